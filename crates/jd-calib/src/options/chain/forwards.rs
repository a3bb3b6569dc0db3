//! Whether the forwards of a chain belong to one asset.

use jd_math::statistics::median;

use super::parity::repeated_median;

/// Two forwards may differ by this much at once, for a dividend or for quotes of different minutes.
const STEP: f64 = 0.02;
/// And by this much more a year, for carry that the trend does not show.
const CARRY: f64 = 0.1;
/// No special dividend explains a forward this far from the trend, apart from that carry.
const GROSS: f64 = 0.25;
/// The forwards on each side that one is compared with.
const NEIGHBOURS: usize = 2;

/// The spot and the forwards, as a term structure.
pub(super) struct TermStructure {
    /// Each maturity with the log of its forward, in order. The spot has a maturity of 0.
    points: Vec<[f64; 2]>,
    /// The usual growth of the log forward in a year.
    trend: f64,
}

impl TermStructure {
    /// `forwards` holds each maturity with its forward. With too few for a trend, `rate` stands in.
    pub(super) fn new(spot: Option<f64>, forwards: &[(f64, f64)], rate: f64) -> Self {
        let points = spot.map(|spot| (0.0, spot)).into_iter().chain(forwards.iter().copied());
        let points: Vec<[f64; 2]> =
            points.map(|(maturity, forward)| [maturity, libm::log(forward)]).collect();
        let trend = repeated_median(&points).filter(|_| points.len() >= 5).unwrap_or(rate);
        Self { points, trend }
    }

    /// The points nearest to `maturity`, without its own.
    fn neighbours(&self, maturity: f64) -> Vec<[f64; 2]> {
        let before = self.points.partition_point(|point| point[0] < maturity);
        let after = self.points.partition_point(|point| point[0] <= maturity);
        // Near an end, the other side makes up the number.
        let [room_before, room_after] = [before, self.points.len() - after];
        let earlier = (2 * NEIGHBOURS - room_after.min(NEIGHBOURS)).min(room_before);
        let later = (2 * NEIGHBOURS - earlier).min(room_after);
        [&self.points[before - earlier..before], &self.points[after..after + later]].concat()
    }

    fn agree(&self, [first, second]: [[f64; 2]; 2], trend: f64) -> bool {
        let time = second[0] - first[0];
        (second[1] - first[1] - trend * time).abs() <= STEP + CARRY * time.abs()
    }

    /// The forward that the neighbours of a maturity predict, if it has any.
    pub(super) fn expected(&self, maturity: f64) -> Option<f64> {
        let predictions = self
            .neighbours(maturity)
            .into_iter()
            .map(|[time, log]| log + self.trend * (maturity - time));
        median(predictions).map(libm::exp)
    }

    /// Whether a forward disagrees with neighbours that agree among themselves, or grossly with most forwards.
    pub(super) fn is_odd(&self, maturity: f64, forward: f64) -> bool {
        let (own, neighbours) = ([maturity, libm::log(forward)], self.neighbours(maturity));
        let have_consensus =
            neighbours.windows(2).any(|pair| self.agree([pair[0], pair[1]], self.trend));
        let is_alone = !neighbours.iter().any(|&other| self.agree([own, other], self.trend));
        let level =
            median(self.points.iter().map(|[time, log]| log - self.trend * time)).unwrap_or(own[1]);
        let is_gross = (own[1] - level - self.trend * maturity).abs() > GROSS + CARRY * maturity;
        (have_consensus && is_alone) || (is_gross && self.points.len() > 2)
    }

    /// Whether most steps from one point to the next are beyond interest at `rate` and any usual dividend.
    pub(super) fn is_scattered(&self, rate: f64) -> bool {
        let steps = self.points.len().saturating_sub(1);
        let odd =
            self.points.windows(2).filter(|pair| !self.agree([pair[0], pair[1]], rate)).count();
        steps >= 3 && 3 * odd > 2 * steps
    }
}
