//! Jumps of a few known sizes.

use super::law::{JumpLaw, Transform};
use crate::{
    Complex64, CompoundPoisson, Domain, Error, MomentRange, NormalJump, Parameter, Parameters,
    Scaling,
};

/// Jumps of the log price that take one of a few sizes.
///
/// The parameters are the sizes: `jump_size` for [`Self::fixed`], and otherwise `sizes[0]` and so
/// on. The probabilities are part of the law's form.
#[derive(Clone, Debug, PartialEq)]
pub struct DiscreteJump {
    /// Each size with its probability. Only the bands of a Lévy measure have a spread.
    components: Vec<(f64, NormalJump)>,
    is_fixed: bool,
}

/// The pure-jump model of Cox and Ross (1976): the price drifts one way, and jumps the other by a
/// fixed factor. Its law is a lattice, which the series prices exactly.
pub type CoxRoss = CompoundPoisson<DiscreteJump>;

impl CoxRoss {
    /// The model whose price is multiplied by `factor` at each jump, and in between falls behind
    /// its forward at the yearly rate `decline`. In McKean's terms these are `u` and `w + r − q`.
    /// They leave one risk-neutral intensity, `decline / (factor − 1)`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `factor` is above 0 and that intensity is at least 0.
    ///
    /// ```
    /// assert!((jd_core::CoxRoss::from_decline(1.25, 0.1)?.intensity() - 0.4).abs() < 1e-15);
    /// # Ok::<(), jd_core::Error>(())
    /// ```
    pub fn from_decline(factor: f64, decline: f64) -> Result<Self, Error> {
        let size = libm::log(Domain::POSITIVE.check("factor", factor)?);
        Self::new(decline / (factor - 1.0), DiscreteJump::fixed(size)?)
    }
}

const MOST_SIZES: f64 = 1000.0;

fn atom(name: &str, size: f64) -> Result<NormalJump, Error> {
    NormalJump::new(Domain::between(-100.0, 100.0).check(name, size)?, 0.0)
}

impl DiscreteJump {
    /// Every jump of the log price is `size`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `size` is between −100 and 100.
    pub fn fixed(size: f64) -> Result<Self, Error> {
        Ok(Self { components: vec![(1.0, atom("jump_size", size)?)], is_fixed: true })
    }

    /// From 1 to 1,000 sizes of the log jump, with their probabilities.
    ///
    /// # Errors
    /// If the lists differ in length, a size is not between −100 and 100, a probability is
    /// negative, or they do not add up to 1 within 1e-9.
    pub fn new(sizes: &[f64], probabilities: &[f64]) -> Result<Self, Error> {
        Domain::between(1.0, MOST_SIZES).check("the number of sizes", sizes.len() as f64)?;
        Error::check_length("probabilities", sizes.len(), probabilities.len())?;
        let component = |(&size, &probability)| {
            Ok((
                Domain::between(0.0, 1.0).check("probabilities", probability)?,
                atom("sizes", size)?,
            ))
        };
        let components =
            sizes.iter().zip(probabilities).map(component).collect::<Result<_, Error>>()?;
        Domain::between(1.0 - 1e-9, 1.0 + 1e-9)
            .check("the sum of probabilities", probabilities.iter().sum())?;
        Ok(Self { components, is_fixed: false })
    }

    /// Normal laws with probabilities in proportion to their rates.
    pub(crate) fn of_bands(mut components: Vec<(f64, NormalJump)>) -> Self {
        let total: f64 = components.iter().map(|(rate, _)| rate).sum();
        components.iter_mut().for_each(|(rate, _)| *rate /= total);
        Self { components, is_fixed: false }
    }

    /// Each probability with its size, as a normal law whose `vol` is 0 except in a
    /// [`Truncated`](crate::Truncated) measure.
    #[doc(hidden)]
    pub fn components(&self) -> impl Iterator<Item = (f64, &NormalJump)> {
        // A size that never happens may have an infinite transform.
        self.components
            .iter()
            .filter(|(probability, _)| *probability > 0.0)
            .map(|(probability, law)| (*probability, law))
    }
}

impl JumpLaw for DiscreteJump {
    fn mean_relative_jump(&self) -> f64 {
        self.components().map(|(probability, law)| probability * law.mean_relative_jump()).sum()
    }
}

impl Transform for DiscreteJump {
    fn transform(&self, u: Complex64) -> Complex64 {
        self.components().map(|(probability, law)| probability * law.transform(u)).sum()
    }

    fn add_transform(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        self.components()
            .for_each(|(probability, law)| law.add_transform(u, probability * weight, sums));
    }

    fn add_envelope(&self, u: &[Complex64], weight: f64, sums: &mut [Complex64]) {
        self.components()
            .for_each(|(probability, law)| law.add_envelope(u, probability * weight, sums));
    }

    fn add_transform_and_gradient(
        &self,
        u: &[Complex64],
        weight: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) {
        let (transform, by_sizes) = gradient.split_at_mut(u.len());
        transform.fill(Complex64::ZERO);
        let mut rows = vec![Complex64::ZERO; 3 * u.len()];
        for ((probability, law), by_size) in
            self.components.iter().zip(by_sizes.chunks_exact_mut(u.len().max(1)))
        {
            law.add_transform_and_gradient(u, probability * weight, sums, &mut rows);
            transform.iter_mut().zip(&rows).for_each(|(sum, part)| *sum += probability * part);
            by_size.copy_from_slice(&rows[u.len()..][..u.len()]);
        }
    }

    fn moment_range(&self) -> MomentRange {
        MomentRange::ALL
    }

    fn contour_angle(&self) -> f64 {
        NormalJump::default().contour_angle()
    }

    fn raw_moments(&self) -> [f64; 4] {
        std::array::from_fn(|order| {
            self.components().map(|(probability, law)| probability * law.raw_moments()[order]).sum()
        })
    }

    fn normal_components(&self) -> Option<Vec<(f64, NormalJump)>> {
        Some(self.components().map(|(probability, law)| (probability, law.clone())).collect())
    }
}

impl Parameters for DiscreteJump {
    fn parameters(&self) -> Vec<Parameter> {
        let parameter = |(index, (_, law)): (usize, &(f64, NormalJump))| {
            let name =
                if self.is_fixed { "jump_size".to_owned() } else { format!("sizes[{index}]") };
            Parameter::new(name, law.mean(), -5.0..=2.0)
                .with_typical(-0.3..=0.15, Scaling::Volatility)
        };
        self.components.iter().enumerate().map(parameter).collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        Error::check_length("the list of parameters", self.components.len(), values.len())?;
        let name = if self.is_fixed { "jump_size" } else { "sizes" };
        let moved = |((probability, law), &size): (&(f64, NormalJump), &f64)| {
            Ok((*probability, NormalJump::new(atom(name, size)?.mean(), law.vol())?))
        };
        Ok(Self {
            components: self
                .components
                .iter()
                .zip(values)
                .map(moved)
                .collect::<Result<_, Error>>()?,
            ..*self
        })
    }
}
