//! Which forwards of a chain belong to one asset: those on the longest path of steps that carry can explain.

use jd_math::statistics::median;

use super::parity::repeated_median;

/// Two forwards may differ by this much at once, for a dividend or for quotes of different minutes.
const STEP: f64 = 0.02;
/// And by this much more a year, for carry that the trend does not show.
const CARRY: f64 = 0.1;
/// The largest special dividend, as a fall of the log forward.
const SPECIAL_DIVIDEND: f64 = 0.25;
/// A path can pass over fewer forwards in a row than this.
const REACH: usize = 16;
/// The forwards that predict another.
const NEIGHBOURS: usize = 4;

/// A forward. The spot is that for a maturity of 0.
#[derive(Clone, Copy)]
pub(super) struct Point {
    maturity: f64,
    log_forward: f64,
}

impl Point {
    pub(super) fn new(maturity: f64, forward: f64) -> Self {
        Self { maturity, log_forward: libm::log(forward) }
    }

    /// How far `later` is above this point, if the log forward grows by `growth` a year.
    fn gap_to(self, later: Self, growth: f64) -> f64 {
        later.log_forward - self.log_forward - growth * (later.maturity - self.maturity)
    }
}

pub(super) struct TermStructure {
    /// In order of maturity.
    points: Vec<Point>,
    /// The yearly growth of the log forward by the rates and any dividends that are known.
    carry: f64,
    /// That which the points themselves show, where they are enough to tell.
    trend: f64,
}

/// How a path began, which decides whether it may still fall by a special dividend.
#[derive(Clone, Copy, PartialEq)]
enum Course {
    /// At some later point than the first.
    Late,
    FromFirst,
    /// It has just fallen, and must go on to count: one low forward alone is no dividend.
    AtDividend,
    AfterDividend,
}

/// A path, by its last point.
#[derive(Clone, Copy)]
struct Path {
    end: usize,
    course: Course,
    /// About the number of its points.
    weight: f64,
    /// The place, among all paths, of this one without its last point.
    before: Option<usize>,
}

impl TermStructure {
    pub(super) fn new(points: Vec<Point>, carry: f64) -> Self {
        let plain: Vec<[f64; 2]> =
            points.iter().map(|point| [point.maturity, point.log_forward]).collect();
        let mut terms = Self { trend: repeated_median(&plain).unwrap_or(carry), points, carry };
        // A few wild forwards can tilt even a median, so a trend must also explain most single steps.
        let steps = terms.points.len().saturating_sub(1);
        let explained = terms
            .points
            .windows(2)
            .filter(|pair| terms.follow_trend(pair[0], pair[1], STEP))
            .count();
        if steps < 4 || 4 * explained <= 3 * steps {
            terms.trend = carry;
        }
        terms
    }

    /// The forward that the points nearest to a maturity predict, if there are any.
    pub(super) fn expected(&self, maturity: f64) -> Option<f64> {
        let next = self.points.partition_point(|point| point.maturity < maturity);
        let first =
            next.saturating_sub(NEIGHBOURS / 2).min(self.points.len().saturating_sub(NEIGHBOURS));
        let neighbours = self.points[first..].iter().take(NEIGHBOURS);
        median(neighbours.map(|point| point.log_forward + self.trend * (maturity - point.maturity)))
            .map(libm::exp)
    }

    /// Whether two points are within `step` of each other, beyond the carry or the trend and the doubt in those.
    pub(super) fn agree(&self, earlier: Point, later: Point, step: f64) -> bool {
        let time = later.maturity - earlier.maturity;
        earlier.gap_to(later, self.carry).abs() <= step + CARRY * time
            || self.follow_trend(earlier, later, step)
    }

    fn follow_trend(&self, earlier: Point, later: Point, step: f64) -> bool {
        // A share that is hard to borrow has a steep trend, which seldom holds for long.
        let doubt = CARRY + 0.5 * (self.trend - self.carry).abs();
        earlier.gap_to(later, self.trend).abs()
            <= step + doubt * (later.maturity - earlier.maturity)
    }

    /// The maturities of the points off the longest path, in order. `None` if that holds under half of them,
    /// so that no forward can be judged by the others.
    pub(super) fn odd_maturities(&self) -> Option<Vec<f64>> {
        let paths = self.paths();
        let is_whole = |path: Path| path.before.is_some() && path.course != Course::AtDividend;
        let longest = (0..paths.len()).filter(|&place| is_whole(paths[place]));
        let longest =
            longest.max_by(|&left, &right| paths[left].weight.total_cmp(&paths[right].weight));
        let mut is_on_path = vec![false; self.points.len()];
        for place in std::iter::successors(longest, |&place| paths[place].before) {
            is_on_path[paths[place].end] = true;
        }
        let odd = self.points.iter().zip(is_on_path).filter(|(_, is_on_path)| !is_on_path);
        let odd: Vec<f64> = odd.map(|(point, _)| point.maturity).collect();
        (2 * odd.len() <= self.points.len()).then_some(odd)
    }

    /// The heaviest path of each course to each point, by dynamic programming.
    fn paths(&self) -> Vec<Path> {
        let mut paths: Vec<Path> = Vec::new();
        for end in 0..self.points.len() {
            let course = if end == 0 { Course::FromFirst } else { Course::Late };
            let mut best = vec![Path { end, course, weight: 1.0, before: None }];
            let first = paths.partition_point(|path| path.end + REACH < end);
            for longer in (first..paths.len()).filter_map(|place| self.extended(&paths, place, end))
            {
                match best.iter_mut().find(|rival| rival.course == longer.course) {
                    Some(rival) if rival.weight < longer.weight => *rival = longer,
                    Some(_) => {}
                    None => best.push(longer),
                }
            }
            paths.extend(best);
        }
        paths
    }

    fn extended(&self, paths: &[Path], place: usize, end: usize) -> Option<Path> {
        let path = paths[place];
        let (last, next) = (self.points[path.end], self.points[end]);
        let course =
            if path.course == Course::AtDividend { Course::AfterDividend } else { path.course };
        let longer = Path { end, course, weight: path.weight + 1.0, before: Some(place) };
        if self.agree(last, next, STEP) {
            // The spot vouches strongly for a near forward, and hardly for a far one, which any spot would suit.
            let by_spot = 1.0 + 1.5 * STEP / (STEP + CARRY * next.maturity);
            return Some(if last.maturity == 0.0 {
                Path { weight: by_spot, ..longer }
            } else {
                longer
            });
        }
        // A special dividend needs two points on each side. Of two paths that are as long, that without one is the likelier.
        let may_fall = path.course == Course::FromFirst && path.before.is_some();
        (may_fall && (-SPECIAL_DIVIDEND..0.0).contains(&last.gap_to(next, self.carry)))
            .then_some(Path { course: Course::AtDividend, weight: longer.weight - 0.5, ..longer })
    }

    /// Whether the forwards grow or fall far faster than interest and usual dividends explain.
    pub(super) fn is_steep(&self) -> bool {
        (self.trend - self.carry).abs() > 2.0 * CARRY
    }
}
