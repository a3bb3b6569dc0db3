//! What an arrival process needs from the law of its jumps.

use crate::{Complex64, MomentRange, Parameters};

/// The law of one jump `J` of the log price.
///
/// The trait is sealed. For jumps of another kind, implement
/// [`CharacteristicFunction`](crate::CharacteristicFunction) for them and add them to a continuous
/// part in a [`JumpDiffusion`](crate::JumpDiffusion).
pub trait JumpLaw: Parameters + Transform {
    /// `E[e^J − 1]`: the expected relative change of the price at a jump.
    fn mean_relative_jump(&self) -> f64;
}

/// The compensated transform `ψ(u) = E[e^(iuJ) − 1 − iu (e^J − 1)]`, and what goes with it. The
/// methods mirror those of `CharacteristicFunction`, for `weight` expected jumps.
#[allow(unreachable_pub, reason = "unreachable from outside, it seals JumpLaw")]
pub trait Transform {
    fn transform(&self, u: Complex64) -> Complex64;

    fn add_transform(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]);

    fn add_envelope(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]);

    /// The gradient's first row is `ψ` itself, the derivative with respect to `weight`.
    fn add_transform_and_gradient(
        &self,
        u: &[Complex64],
        weight: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    );

    fn moment_range(&self) -> MomentRange;

    fn contour_angle(&self) -> f64;

    /// `E[J]` to `E[J⁴]`.
    fn raw_moments(&self) -> [f64; 4];

    /// The law as normal laws with their probabilities, if it is such a mixture.
    fn normal_components(&self) -> Option<Vec<(f64, super::NormalJump)>>;
}

/// `x ln(x / prior) − x + prior`: the relative entropy of two Poisson counts with these means. The
/// entropies of the jump laws are sums of it.
pub(super) fn divergence(x: f64, prior: f64) -> f64 {
    if x == 0.0 { prior } else { (x * libm::log1p((x - prior) / prior) - (x - prior)).max(0.0) }
}
