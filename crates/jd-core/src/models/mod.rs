//! The built-in models and their parts.

mod any;
mod black_scholes;
mod formula;
mod heston;
mod jump_diffusion;
mod jumps;

pub use any::AnyModel;
pub use black_scholes::BlackScholes;
pub use heston::{Heston, HestonParameters};
pub use jump_diffusion::{Bates, JumpDiffusion, Merton};
pub use jumps::{CompoundPoisson, JumpLaw, NormalJump};
