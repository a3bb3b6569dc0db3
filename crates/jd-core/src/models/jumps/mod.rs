//! Jump parts: an arrival process with a law of sizes.

mod compound_poisson;
mod law;
mod normal;

pub use compound_poisson::CompoundPoisson;
pub use law::JumpLaw;
pub use normal::NormalJump;
