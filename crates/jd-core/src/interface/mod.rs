//! The traits through which engines see a model, and the values that they exchange.

mod characteristic;
mod cumulants;
mod gradient;
mod markov;
mod mixture;
mod parameters;
mod sde;

pub use characteristic::{CharacteristicFunction, MomentRange};
pub use cumulants::Cumulants;
pub use gradient::ParameterGradient;
pub use markov::Markov;
pub use mixture::{NormalMixture, Quantity};
pub use parameters::{Diagnostic, Parameter, Parameters, Scaling};
pub use sde::VarianceSde;

pub(crate) use mixture::NormalTerm;
pub(crate) use parameters::fixed_values;
