//! The traits through which engines see a model, and the values that they exchange.

mod characteristic;
mod cumulants;
mod gradient;
mod mixture;
mod parameters;

pub use characteristic::{CharacteristicFunction, MomentRange};
pub use cumulants::Cumulants;
pub use gradient::ParameterGradient;
pub use mixture::NormalMixture;
pub use parameters::{Diagnostic, Parameter, Parameters, Scaling};

pub(crate) use mixture::NormalTerm;
pub(crate) use parameters::fixed_values;
