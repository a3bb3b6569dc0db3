//! The cash account as the asset of an option.

use std::f64::consts::FRAC_PI_4;

use super::AffineRate;
use super::affine::Family;
use super::gaussian::Moment;
use crate::{CharacteristicFunction, Complex64, MomentRange, NormalMixture};

/// The law of the cash account `exp(∫r dt)` over its forward, from [`AffineRate::cash_law`].
///
/// An asset whose return in excess of cash is independent of the rate has the sum of this law and its
/// own, which prices its options exactly. With `L(w) = ln E[exp(−w ∫r dt)]` and `w = 1 − iu`, the
/// exponent is `L(w) − w L(1)`. A shift of the rate does not change it.
///
/// ```
/// use jd_core::{Bates, CharacteristicFunction, JumpDiffusion, ShortRate, ShortRateParameters};
///
/// let rate = ShortRate::vasicek(ShortRateParameters { r0: 0.03, kappa: 0.0, theta: 0.0, sigma: 0.01 })?;
/// let cash = rate.affine().expect("the model is affine").cash_law();
/// assert!((cash.cumulants(30.0).variance() - 0.9).abs() < 1e-12); // σ²T³/3
/// let asset_on_random_rates = JumpDiffusion::new(Bates::default(), cash);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CashLaw(pub(super) AffineRate);

impl CashLaw {
    fn add(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64], moment: Moment) {
        let exponent = |w: Complex64| match &self.0.family {
            Family::Gaussian(family) => family.integral_exponent(w, maturity, moment),
            Family::SquareRoot(family) => family.integral_exponent(w, maturity),
        };
        let log_bond = exponent(Complex64::ONE).re;
        for (&u, sum) in u.iter().zip(sums) {
            let w = 1.0 - Complex64::I * u;
            *sum += exponent(w) - w * log_bond;
        }
    }

    /// `None` unless the law is normal.
    fn variance(&self, maturity: f64) -> Option<f64> {
        match &self.0.family {
            Family::Gaussian(family) if family.jumps.is_none() => {
                Some(family.integral_variance(maturity))
            }
            _ => None,
        }
    }
}

impl CharacteristicFunction for CashLaw {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        let mut sum = [Complex64::ZERO];
        self.add_log_cf(&[u], maturity, &mut sum);
        sum[0]
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        match &self.0.family {
            Family::Gaussian(_) => MomentRange::ALL,
            Family::SquareRoot(family) => {
                MomentRange::new(f64::NEG_INFINITY, 1.0 + family.safe_integral_order(maturity))
            }
        }
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.add(u, maturity, sums, Moment::Itself);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.add(u, maturity, sums, Moment::Modulus);
    }

    fn contour_angle(&self) -> f64 {
        self.variance(1.0).map_or(0.0, |_| FRAC_PI_4)
    }

    fn normal_mixture(&self, maturity: f64, _tail: f64) -> Option<NormalMixture<'_>> {
        self.variance(maturity).map(NormalMixture::single)
    }
}
