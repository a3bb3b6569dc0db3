//! The built-in models and their parts.

mod any;
mod black_scholes;
mod composite;
mod formula;
mod heston;
mod jump_diffusion;
mod jumps;
mod levy;
mod log_variance;
mod regimes;

pub use any::AnyModel;
pub use black_scholes::BlackScholes;
pub use composite::Composite;
pub use heston::{Heston, HestonParameters};
pub use jump_diffusion::{Bates, JumpDiffusion, Kou, Merton, Rsjd};
pub use jumps::{
    CompoundPoisson, Contagion, CoxRoss, DiscreteJump, DoubleExponential,
    DoubleExponentialParameters, JumpLaw, NormalJump,
};
pub use levy::{
    Cgmy, CgmyParameters, LevyMeasure, Meixner, MeixnerParameters, SmallJumps, StableSide,
    TemperedStable, Truncated, VarianceGamma, VarianceGammaParameters,
};
pub use log_variance::{LogVariance, LogVarianceParameters};
pub use regimes::{RealWorldRsjd, RegimeSwitching};

/// Implements `CharacteristicFunction` by passing every method on to a field.
#[doc(hidden)]
#[macro_export]
macro_rules! delegate_characteristic_function {
    ([$($generics:tt)*] $type:ty, |$model:ident| $field:expr) => {
        impl<$($generics)*> $crate::CharacteristicFunction for $type {
            $crate::delegate_characteristic_function! { $model, $field;
                log_cf(u: $crate::Complex64, maturity: f64) -> $crate::Complex64;
                moment_range(maturity: f64) -> $crate::MomentRange;
                add_log_cf(u: &[$crate::Complex64], maturity: f64, sums: &mut [$crate::Complex64]) -> ();
                add_log_envelope(u: &[$crate::Complex64], maturity: f64, sums: &mut [$crate::Complex64]) -> ();
                contour_angle() -> f64;
                cumulants(maturity: f64) -> $crate::Cumulants;
                discount_adjustment(maturity: f64) -> Option<f64>;
                normal_mixture(maturity: f64, tail: f64) -> Option<$crate::NormalMixture<'_>>;
                markov() -> Option<$crate::Markov<'_>>;
            }
        }
    };
    ($model:ident, $field:expr; $($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        fn $name(&self, $($argument: $type),*) -> $output {
            let $model = self;
            $field.$name($($argument),*)
        }
    )*};
}
use delegate_characteristic_function;

delegate_characteristic_function!([M: crate::CharacteristicFunction + ?Sized] &M, |model| (**model));
