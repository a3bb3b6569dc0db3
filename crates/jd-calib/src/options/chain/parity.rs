//! Put-call parity at one expiry: `call − put = D (F − K)` is a line in the strike.

use jd_math::statistics::median;

use super::BidAsk;

/// The call and the put of one strike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) strike: f64,
    /// The two mid prices.
    pub(super) call: f64,
    pub(super) put: f64,
    /// Half the width of the bid-ask interval of their difference.
    pub(super) half_width: f64,
}

impl Pair {
    pub(super) fn new(call: &BidAsk, put: &BidAsk) -> Self {
        let half_width = call.half_spread() + put.half_spread();
        Self { strike: call.strike(), call: call.mid(), put: put.mid(), half_width }
    }

    pub(super) fn difference(&self) -> f64 {
        self.call - self.put
    }

    /// The forward that this pair alone implies.
    pub(super) fn forward(&self, discount: f64) -> f64 {
        self.strike + self.difference() / discount
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) forward: f64,
    pub(super) discount: f64,
}

/// Fewer pairs cannot show which of them is off the line.
pub(super) const FEWEST_FOR_A_SLOPE: usize = 3;
/// The repeated median is quadratic in its points, so it sees an even sample of at most this many.
const MOST_SAMPLED: usize = 100;
/// A pair is stale if it misses the line by this many times the median miss, which is three standard
/// deviations of a normal law.
const STALE_MISS: f64 = 4.5;

/// The line through most of the pairs. `None` if they are too few, or give no positive forward and discount factor.
pub(super) fn robust_line(pairs: &[Pair]) -> Option<Line> {
    let points: Vec<[f64; 2]> = pairs.iter().map(|pair| [pair.strike, pair.difference()]).collect();
    let discount = -repeated_median(&points).filter(|_| pairs.len() >= FEWEST_FOR_A_SLOPE)?;
    let forward = robust_forward(pairs, discount)?;
    (discount > 0.0).then_some(Line { forward, discount })
}

/// The median forward of the pairs nearest the money, which depend least on the discount factor and on early exercise.
pub(super) fn robust_forward(pairs: &[Pair], discount: f64) -> Option<f64> {
    const NEAREST: usize = 9;
    let rough = median(pairs.iter().map(|pair| pair.forward(discount)))?;
    let mut pairs = pairs.to_vec();
    pairs.sort_by(|left, right| {
        (left.strike - rough).abs().total_cmp(&(right.strike - rough).abs())
    });
    median(pairs.iter().take(NEAREST).map(|pair| pair.forward(discount)))
        .filter(|&forward| forward > 0.0 && forward.is_finite())
}

pub(super) fn even_sample<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    items.iter().copied().step_by(items.len().div_ceil(most).max(1)).collect()
}

/// How one pair misses a forward and a discount factor, to first order in both.
#[derive(Clone, Copy)]
pub(super) struct Miss {
    /// The market's difference less the model's.
    pub(super) size: f64,
    /// The derivative of the model's difference by the log of the forward.
    pub(super) by_forward: f64,
    /// That by the interest `−ln D`, at a fixed forward.
    pub(super) by_interest: f64,
    pub(super) half_width: f64,
}

impl Miss {
    pub(super) fn european(pair: &Pair, Line { forward, discount }: Line) -> Self {
        let model = discount * (forward - pair.strike);
        Self {
            size: pair.difference() - model,
            by_forward: discount * forward,
            by_interest: -model,
            half_width: pair.half_width,
        }
    }
}

/// Weighted least squares over the pairs that are not stale.
#[derive(Clone, Copy)]
pub(super) struct Regression {
    pub(super) agreeing: usize,
    /// The best change of the log of the forward, if the interest stays.
    forward_change: f64,
    /// Its standard error, if each difference were off by its half-width.
    pub(super) forward_error: f64,
    /// How that change moves with a change of the interest.
    forward_per_interest: f64,
    /// The best change of the interest.
    pub(super) interest_change: f64,
    /// One over its variance, if each difference were off by its half-width.
    pub(super) information: f64,
    /// The sum of the squared misses that remain, in half-widths.
    pub(super) scatter: f64,
}

impl Regression {
    /// `None` without a pair.
    pub(super) fn new(misses: &[Miss]) -> Option<Self> {
        const REFINEMENTS: usize = 3;
        // The start is a robust line in the space of the misses, so that stale pairs cannot choose who agrees.
        let mut remaining = robust_residuals(misses)?;
        let mut fit = None;
        for _ in 0..REFINEMENTS {
            // Where the spreads are 0 or too tight to believe, the usual miss sets the scale.
            let usual = median(remaining.iter().map(|size| size.abs()))?
                .max(1e-12 * misses[0].by_forward.abs());
            let agreeing: Vec<Miss> = (misses.iter().zip(&remaining))
                .filter(|(miss, size)| size.abs() <= miss.half_width.max(STALE_MISS * usual))
                .map(|(miss, _)| Miss { half_width: miss.half_width.max(usual), ..*miss })
                .collect();
            let found = Self::through(&agreeing);
            remaining = misses.iter().map(|miss| found.residual(miss)).collect();
            fit = Some(found);
        }
        fit.filter(|fit| fit.forward_change.is_finite())
    }

    fn through(misses: &[Miss]) -> Self {
        let sum = |term: &dyn Fn(&Miss) -> f64| -> f64 {
            misses.iter().map(|miss| term(miss) / miss.half_width.powi(2)).sum()
        };
        let on_forward = sum(&|miss| miss.by_forward.powi(2));
        let forward_change = sum(&|miss| miss.by_forward * miss.size) / on_forward;
        let forward_per_interest = -sum(&|miss| miss.by_forward * miss.by_interest) / on_forward;

        // Only what a change of the forward cannot imitate speaks of the interest.
        let slope = |miss: &Miss| miss.by_interest + forward_per_interest * miss.by_forward;
        let information = sum(&|miss| slope(miss).powi(2));
        let has_slope = misses.len() >= FEWEST_FOR_A_SLOPE && information.is_normal();
        let mut fit = Self {
            agreeing: misses.len(),
            forward_change,
            forward_error: on_forward.sqrt().recip(),
            forward_per_interest,
            interest_change: 0.0,
            information: 0.0,
            scatter: 0.0,
        };
        if has_slope {
            fit.interest_change = sum(&|miss| slope(miss) * miss.size) / information;
            fit.information = information;
        }
        Self { scatter: sum(&|miss| fit.residual(miss).powi(2)), ..fit }
    }

    fn residual(&self, miss: &Miss) -> f64 {
        miss.size
            - miss.by_forward * self.forward_change(self.interest_change)
            - miss.by_interest * self.interest_change
    }

    /// The best change of the log of the forward, given this change of the interest.
    pub(super) fn forward_change(&self, interest_change: f64) -> f64 {
        self.forward_change + self.forward_per_interest * interest_change
    }
}

/// What is left of each miss after a repeated median through them all.
fn robust_residuals(misses: &[Miss]) -> Option<Vec<f64>> {
    let point = |miss: &Miss| [miss.by_interest / miss.by_forward, miss.size / miss.by_forward];
    let points: Vec<[f64; 2]> = misses.iter().map(point).collect();
    let slope = if points.len() >= FEWEST_FOR_A_SLOPE { repeated_median(&points) } else { None }
        .unwrap_or(0.0);
    let level = median(points.iter().map(|[x, y]| y - slope * x))?;
    Some(
        misses
            .iter()
            .map(|miss| miss.size - slope * miss.by_interest - level * miss.by_forward)
            .collect(),
    )
}

/// The slope of Siegel's (1982) line through points `[x, y]`, which up to half of them can miss.
pub(super) fn repeated_median(points: &[[f64; 2]]) -> Option<f64> {
    let sample = even_sample(points, MOST_SAMPLED);
    let slope_from = |&[x, y]: &[f64; 2]| {
        median(
            sample
                .iter()
                .filter(|other| other[0] != x)
                .map(|other| (other[1] - y) / (other[0] - x)),
        )
    };
    median(sample.iter().filter_map(slope_from))
}
