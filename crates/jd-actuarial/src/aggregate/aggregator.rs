//! The settings of a law on a grid.

use jd_core::Domain;

use super::ladder::Ladder;
use super::transform::Plans;
use super::{AggregateLoss, AggregateModel};
use crate::{Error, PROBABILITY};

/// Finds the law of an [`AggregateModel`] on a grid.
///
/// Each claim is shared between its two neighbouring nodes so as to keep its mean. The grid's length comes from the
/// moments and the tail, and is then checked against the mass beyond it. Values on a lattice, such as whole
/// numbers, get that lattice as their grid, and so are exact to rounding.
///
/// An aggregator keeps the plans of its transforms, so reuse one for many models.
///
/// ```
/// use jd_actuarial::{AggregateModel, Aggregator, ClaimCount, Severity};
///
/// let severity = Severity::discrete(&[1.0, 2.0, 3.0], &[0.25, 0.5, 0.25])?;
/// let model = AggregateModel::new(ClaimCount::poisson(1000.0)?, severity);
/// let total = Aggregator::default().distribution(&model)?;
/// assert!((total.cdf(2000.0)?.value() - 0.5053959927).abs() < 1e-10);
/// assert_eq!(total.quantile(0.995)?.value(), 2175.0);
/// assert!(Aggregator::default().with_grid(1.0, 2048)?.distribution(&model).is_err());
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Aggregator {
    pub(super) method: GridMethod,
    pub(super) tolerance: f64,
    pub(super) grid: Option<FixedGrid>,
    pub(super) most_lost: f64,
    pub(super) plans: Plans,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FixedGrid {
    pub(super) step: f64,
    pub(super) buckets: usize,
}

/// How the claims on a grid are added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GridMethod {
    /// The fast Fourier transform, with exponential tilting against mass that would wrap round (Grübel and
    /// Hermesmeier 1999).
    #[default]
    Fft,
    /// Panjer's (1981) recursion, rescaled so that it starts however many claims there are. Its work grows with
    /// the square of the grid, so it serves best as a check.
    Panjer,
}

impl Default for Aggregator {
    /// The FFT, to 1e-4.
    fn default() -> Self {
        Self {
            method: GridMethod::Fft,
            tolerance: 1e-4,
            grid: None,
            most_lost: 1e-6,
            plans: Plans::default(),
        }
    }
}

impl Aggregator {
    /// The most buckets of a grid.
    pub const MOST_BUCKETS: usize = 1 << 24;

    /// Sets the method.
    pub fn with_method(self, method: GridMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the relative error of the values of an [`AggregateLoss`].
    ///
    /// # Errors
    /// Unless it is between 1e-6 and 0.01.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self {
            tolerance: Domain::between(1e-6, 0.01).check("the tolerance", tolerance)?,
            ..self
        })
    }

    /// Uses only the nodes `0, step, …, (buckets − 1) step`, as to match another system. Values then come with
    /// whatever error that grid leaves, and the tolerance is not used.
    ///
    /// # Errors
    /// Unless the step is between 1e-60 and 1e90, and the buckets from 16 to [`Self::MOST_BUCKETS`].
    pub fn with_grid(self, step: f64, buckets: usize) -> Result<Self, Error> {
        Domain::between(16.0, Self::MOST_BUCKETS as f64)
            .check("the number of buckets", buckets as f64)?;
        Ok(Self {
            grid: Some(FixedGrid {
                step: Domain::between(1e-60, 1e90).check("the step", step)?,
                buckets,
            }),
            ..self
        })
    }

    /// Sets the most probability that may lie beyond such a grid. The default is 1e-6.
    ///
    /// # Errors
    /// Unless it is between 0 and 1.
    pub fn with_most_mass_lost(self, mass: f64) -> Result<Self, Error> {
        Ok(Self { most_lost: PROBABILITY.check("the mass that may be lost", mass)?, ..self })
    }

    /// The law of the model's loss.
    ///
    /// # Errors
    /// [`Error::GridTooShort`] for the caller's own grid; [`Error::NoRecursion`]; [`Error::GridTooLarge`];
    /// [`Error::Overflow`]; [`Error::Core`] for an urn that may give over 20,000 claims.
    pub fn distribution(&self, model: &AggregateModel) -> Result<AggregateLoss, Error> {
        Ladder::new(self.clone(), model.clone()).map(AggregateLoss::new)
    }
}
