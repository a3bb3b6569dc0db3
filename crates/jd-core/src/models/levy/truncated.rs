//! A compound Poisson approximation of a Lévy measure.

use jd_math::quadrature::tanh_sinh;

use super::LevyMeasure;
use crate::models::delegate_characteristic_function;
use crate::{
    BlackScholes, CompoundPoisson, DiscreteJump, Domain, Error, JumpDiffusion, NormalJump,
    Parameter, ParameterGradient, Parameters,
};

/// What becomes of the jumps below the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SmallJumps {
    /// They are left out, as McKean proposes.
    Dropped,
    /// A Brownian motion with their variance replaces them (Asmussen and Rosiński 2001), which is
    /// far more accurate.
    Diffusion,
}

/// A Lévy measure with only the jumps above a threshold, which are finitely many.
///
/// Those jumps are cut into bands 10% wide, and upwards at most 0.1 wide, and each band becomes a normal law with the band's own
/// rate, mean and variance. The drift keeps the price a martingale. The parameters are those of the
/// measure.
///
/// ```
/// use jd_core::{CharacteristicFunction, Cgmy, SmallJumps, Truncated};
///
/// let exact = Cgmy::default();
/// let finite = Truncated::new(exact.clone(), 0.01, SmallJumps::Diffusion)?;
/// assert!((finite.cumulants(1.0).variance() / exact.cumulants(1.0).variance() - 1.0).abs() < 1e-10);
/// println!("{} jumps a year", finite.approximation().jumps().intensity());
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Truncated<L> {
    measure: L,
    threshold: f64,
    small_jumps: SmallJumps,
    approximation: JumpDiffusion<BlackScholes, CompoundPoisson<DiscreteJump>>,
}

/// The width of a band over its start.
const BAND_WIDTH: f64 = 0.1;
/// The bands end here, or earlier where they add nothing to the variance or the expected price.
const LARGEST_JUMP: f64 = 90.0;

impl<L: LevyMeasure> Truncated<L> {
    /// Keeps the jumps of the log price that are at least `threshold` in size.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `threshold` is between 1e-6 and 1, or if the density is
    /// not finite.
    pub fn new(measure: L, threshold: f64, small_jumps: SmallJumps) -> Result<Self, Error> {
        Domain::between(1e-6, 1.0).check("threshold", threshold)?;
        Self::at_any_threshold(measure, threshold, small_jumps)
    }

    /// As [`Self::new`], for a caller that limits the rate of jumps itself: at a vast rate the exponent cancels.
    #[doc(hidden)]
    pub fn at_any_threshold(
        measure: L,
        threshold: f64,
        small_jumps: SmallJumps,
    ) -> Result<Self, Error> {
        let mut bands = Vec::new();
        for sign in [-1.0, 1.0] {
            let (mut start, mut total) = (sign * threshold, 0.0);
            while start.abs() < LARGEST_JUMP {
                // A normal law gives the mean of `e^J` only over a narrow band, and upwards that mean counts.
                let width = BAND_WIDTH * start.min(1.0);
                let Some((rate, law)) = band(&measure, start, width)? else { break };
                let importance = rate * start * start * libm::exp(law.mean().max(0.0));
                total += importance;
                bands.push((rate, law));
                if importance < 1e-16 * total {
                    break;
                }
                start += width;
            }
        }
        let variance = if small_jumps == SmallJumps::Diffusion {
            measure.small_jump_variance(threshold)
        } else {
            0.0
        };
        let jumps = CompoundPoisson::new(
            bands.iter().map(|(rate, _)| rate).sum(),
            DiscreteJump::of_bands(bands),
        )?;
        Ok(Self {
            measure,
            threshold,
            small_jumps,
            approximation: JumpDiffusion::new(BlackScholes::new(variance.sqrt())?, jumps),
        })
    }
}

impl<L> Truncated<L> {
    /// The measure that is approximated.
    pub fn measure(&self) -> &L {
        &self.measure
    }

    /// The diffusion that stands for the small jumps, and the large jumps.
    #[doc(hidden)]
    pub fn approximation(&self) -> &JumpDiffusion<BlackScholes, CompoundPoisson<DiscreteJump>> {
        &self.approximation
    }
}

/// The yearly rate and the law of the jumps from `start` outwards; `None` if there are none.
fn band(
    measure: &impl LevyMeasure,
    start: f64,
    width: f64,
) -> Result<Option<(f64, NormalJump)>, Error> {
    let [mass, first, second] = tanh_sinh(8).fold([0.0; 3], |[mass, first, second], node| {
        let weight = node.weight * measure.levy_density(start + width * node.from_start);
        [
            mass + weight,
            first + weight * node.from_start,
            second + weight * node.from_start * node.from_start,
        ]
    });
    if Domain::NON_NEGATIVE.check("the Lévy density", mass)? < 1e-300 {
        return Ok(None);
    }
    let (mean, variance) = (first / mass, second / mass - (first / mass).powi(2));
    Ok(Some((
        mass * width.abs(),
        NormalJump::new(start + width * mean, width.abs() * variance.max(0.0).sqrt())?,
    )))
}

delegate_characteristic_function!([L] Truncated<L>, |model| model.approximation);

impl<L: LevyMeasure> Parameters for Truncated<L> {
    fn parameters(&self) -> Vec<Parameter> {
        self.measure.parameters()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        Self::new(self.measure.with_values(values)?, self.threshold, self.small_jumps)
    }
}

impl<L: LevyMeasure> ParameterGradient for Truncated<L> {}
