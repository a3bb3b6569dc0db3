//! Jump parts: an arrival process with a law of sizes.

mod compound_poisson;
mod contagion;
mod discrete;
mod double_exponential;
mod law;
mod normal;

pub use compound_poisson::CompoundPoisson;
pub use contagion::Contagion;
pub use discrete::{CoxRoss, DiscreteJump};
pub use double_exponential::{DoubleExponential, DoubleExponentialParameters};
pub use law::JumpLaw;
pub use normal::NormalJump;
