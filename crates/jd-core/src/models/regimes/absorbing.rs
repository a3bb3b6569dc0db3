//! The two-state absorbing chain of Radnev (2012).
//!
//! With `a = (ψ₁ − λ)T` and `b = ψ₂T`, the transform is `eᵃ + λT (eᵃ − eᵇ) / (a − b)`. The larger
//! exponential is factored out, and the quotient has no pole at `a = b`.

use jd_math::quadrature::tanh_sinh;
use jd_math::simd::{Complex, Real};

use super::RegimeSwitching;
use crate::interface::NormalTerm;
use crate::models::formula::{Formula, GradientFormula, brownian};
use crate::{CharacteristicFunction, NormalMixture};

pub(super) struct Absorbing<'a, const ENVELOPE: bool> {
    pub(super) chain: &'a RegimeSwitching,
    pub(super) maturity: f64,
}

impl<const ENVELOPE: bool> Formula for Absorbing<'_, ENVELOPE> {
    #[inline(always)]
    fn value<R: Real>(&self, z: Complex<R>) -> Complex<R> {
        self.value_and_gradient(z).0
    }
}

impl<const ENVELOPE: bool> GradientFormula<3> for Absorbing<'_, ENVELOPE> {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 3]) {
        let Self { chain, maturity } = *self;
        let switches = chain.rate(0, 1) * maturity;
        let (mut a, mut b) =
            (chain.exponent(0, z) * maturity - switches, chain.exponent(1, z) * maturity);
        if ENVELOPE {
            (a.im, b.im) = (z.re.splat(0.0), z.re.splat(0.0));
        }
        let b_leads = a.re.less(b.re);
        let [exp, mean, leading] = Complex::select(b_leads, a - b, b - a).exp_remainders();
        let unswitched = Complex::select(b_leads, exp, z.splat(1.0));
        let total = mean * switches + unswitched;

        // `mean` averages over the time of the switch. Its derivative by the larger exponent is
        // `leading`, and by the smaller one the rest.
        let inverse = total.recip();
        let by_a =
            (Complex::select(b_leads, mean - leading, leading) * switches + unswitched) * inverse;
        let by_b = Complex::select(b_leads, leading, mean - leading) * inverse * switches;
        let by_variance = brownian(z) * maturity;
        let gradient = [
            by_a * by_variance * chain.sigmas[0],
            by_b * by_variance * chain.sigmas[1],
            (mean * inverse - by_a) * maturity,
        ];
        (Complex::select(b_leads, b, a) + total.ln(), gradient)
    }
}

/// Proposition 1, corrected: given the time spent in the first regime, the log price is normal.
/// `None` if the chain can switch more than once, or to more than one regime.
pub(super) fn mixture(chain: &RegimeSwitching, maturity: f64) -> Option<NormalMixture<'_>> {
    let (first, second) = match chain.reachable[..] {
        [only] => (only, only),
        [first, second] if chain.rate(second, second) == 0.0 => (first, second),
        _ => return None,
    };
    let rate = -chain.rate(first, first);
    let log_discount = libm::log(chain.discount_adjustment(maturity).unwrap_or(1.0));
    let term = |log_probability: f64, [before, after]: [f64; 2], coarse_share| {
        let log_growth =
            chain.spreads[first] * before + chain.spreads[second] * after + log_discount;
        let variance = chain.sigmas[first].powi(2) * before + chain.sigmas[second].powi(2) * after;
        let log_weight = log_probability - log_growth;
        let log_growth = log_growth + chain.drifts[first] * before + chain.drifts[second] * after;
        NormalTerm { log_weight, log_growth, variance, coarse_share }
    };
    let switched = tanh_sinh(32).filter(|_| rate > 0.0).map(|node| {
        let times = [node.from_start, node.from_end].map(|share| share * maturity);
        term(
            libm::log(node.weight * rate * maturity) - rate * times[0],
            times,
            if node.is_coarse { 2.0 } else { 0.0 },
        )
    });
    Some(NormalMixture::new(
        switched.chain([term(-rate * maturity, [maturity, 0.0], 1.0)]).collect(),
        0.0,
    ))
}
