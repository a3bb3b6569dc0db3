//! A robust line through `call − put = D (F − K)`.

use jd_math::statistics::median;

/// The call less the put at one strike, with the half-width of its bid-ask interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) strike: f64,
    pub(super) difference: f64,
    pub(super) half_width: f64,
}

pub(super) struct Line {
    pub(super) forward: f64,
    pub(super) discount: f64,
    /// Whether the discount factor was known, or is that of a rate from −8% to 60%.
    pub(super) has_usual_rate: bool,
    pub(super) stale_pairs: usize,
}

/// The repeated median is quadratic in its points, so it sees an even sample of at most this many.
const MOST_SAMPLED: usize = 100;

/// `pairs` have increasing strikes. `None` if too few of them agree, or they imply a rate outside
/// −8% to 60% by more than the noise of a short expiry.
pub(super) fn fit(pairs: &[Pair], known_discount: Option<f64>, maturity: f64) -> Option<Line> {
    let fewest = if known_discount.is_some() { 1 } else { 3 };
    if pairs.len() < fewest {
        return None;
    }
    // Siegel's repeated median holds with up to half the pairs wrong.
    let sample: Vec<Pair> =
        pairs.iter().copied().step_by(pairs.len().div_ceil(MOST_SAMPLED)).collect();
    let slope_at = |here: &Pair| {
        let others = sample.iter().filter(|other| other.strike != here.strike);
        median(
            others.map(|other| (here.difference - other.difference) / (other.strike - here.strike)),
        )
    };
    let mut discount = known_discount.or_else(|| median(sample.iter().filter_map(slope_at)))?;
    let mut forward = median(pairs.iter().map(|pair| pair.strike + pair.difference / discount))?;

    let mut agreeing = Vec::new();
    for _ in 0..3 {
        let miss = |pair: &Pair| (pair.difference - discount * (forward - pair.strike)).abs();
        // Without spreads, the usual miss sets the scale.
        let least_width = median(pairs.iter().map(miss))?.max(1e-12 * forward.abs());
        agreeing = pairs
            .iter()
            .filter(|pair| miss(pair) <= pair.half_width.max(4.5 * least_width))
            .collect();
        let sum = |term: &dyn Fn(&Pair) -> f64| {
            agreeing
                .iter()
                .map(|pair| term(pair) / pair.half_width.max(least_width).powi(2))
                .sum::<f64>()
        };
        let (strike, difference) = (
            sum(&|pair| pair.strike) / sum(&|_| 1.0),
            sum(&|pair| pair.difference) / sum(&|_| 1.0),
        );
        let slope = sum(&|pair| (strike - pair.strike) * (pair.difference - difference))
            / sum(&|pair| (pair.strike - strike).powi(2));
        discount = known_discount.unwrap_or(slope);
        forward = strike + difference / discount;
    }
    let is_rate_usual = |below: f64, above: f64| {
        known_discount.is_some()
            || (-below - 0.6 * maturity..above + 0.08 * maturity).contains(&libm::log(discount))
    };
    let line = Line {
        forward,
        discount,
        has_usual_rate: is_rate_usual(0.0, 0.0),
        stale_pairs: pairs.len() - agreeing.len(),
    };
    (is_rate_usual(0.02, 0.01) && agreeing.len() >= fewest && forward > 0.0 && forward.is_finite())
        .then_some(line)
}
