//! Jump parts with infinitely many small jumps.

mod meixner;
mod tempered_stable;
mod truncated;
mod variance_gamma;

pub use meixner::{Meixner, MeixnerParameters};
pub use tempered_stable::{Cgmy, CgmyParameters, StableSide, TemperedStable};
pub use truncated::{SmallJumps, Truncated};
pub use variance_gamma::{VarianceGamma, VarianceGammaParameters};

use crate::ParameterGradient;

/// A pure-jump Lévy process, known by its Lévy density.
pub trait LevyMeasure: ParameterGradient {
    /// The expected number of jumps a year per unit of log size, at the log size `jump`, which is
    /// not 0.
    fn levy_density(&self, jump: f64) -> f64;

    /// The yearly variance of the jumps smaller than `threshold` in size.
    ///
    /// The default integrates the density, which is accurate if `x³` times it is negligible at 1e-22
    /// of the threshold.
    fn small_jump_variance(&self, threshold: f64) -> f64 {
        let term = |node: jd_math::quadrature::Node| {
            let size = threshold * node.from_start;
            node.weight
                * threshold
                * size
                * size
                * (self.levy_density(size) + self.levy_density(-size))
        };
        jd_math::quadrature::tanh_sinh(16).map(term).sum()
    }
}

/// The engine traits for a model with a field `exponent: Compensated<_, N>` and the methods
/// `range` and `jump_cumulants`, which gives those of orders 1 to 4 a year before compensation.
macro_rules! levy_model {
    ($model:ty) => {
        impl $crate::CharacteristicFunction for $model {
            fn log_cf(&self, u: $crate::Complex64, maturity: f64) -> $crate::Complex64 {
                $crate::models::formula::Formula::at(&self.exponent.times(maturity), u)
            }

            fn moment_range(&self, _maturity: f64) -> $crate::MomentRange {
                self.range()
            }

            fn add_log_cf(
                &self,
                u: &[$crate::Complex64],
                maturity: f64,
                sums: &mut [$crate::Complex64],
            ) {
                $crate::models::formula::Formula::add_to(&self.exponent.times(maturity), u, sums);
            }

            fn contour_angle(&self) -> f64 {
                // The cuts are on the imaginary axis; the limit comes from the Gaussian limit.
                std::f64::consts::FRAC_PI_4
            }

            fn cumulants(&self, maturity: f64) -> $crate::Cumulants {
                let mut yearly = self.jump_cumulants();
                yearly[0] -= self.exponent.compensator();
                $crate::Cumulants::new(yearly.map(|cumulant| cumulant * maturity))
            }

            fn markov(&self) -> Option<$crate::Markov<'_>> {
                Some($crate::Markov::levy(self))
            }
        }

        impl $crate::ParameterGradient for $model {
            fn add_log_cf_and_gradient(
                &self,
                u: &[$crate::Complex64],
                maturity: f64,
                sums: &mut [$crate::Complex64],
                gradient: &mut [$crate::Complex64],
            ) -> Result<(), $crate::Error> {
                $crate::models::formula::GradientFormula::add_with_gradient(
                    &self.exponent.times(maturity),
                    u,
                    sums,
                    gradient,
                );
                Ok(())
            }
        }
    };
}
use levy_model;
