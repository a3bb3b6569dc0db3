//! One step on shocks that the caller supplies, as it must when they are tied to other assets' shocks.

use jd_core::HestonParameters;

use super::euler;
use super::quadratic_exponential::{self, Coefficients, Scratch};
use crate::grid::Grid;
use crate::random::mix;
use crate::samplers::Totals;
use crate::tile::Row;
use crate::{Error, Scheme};

#[derive(Debug)]
pub(crate) struct VarianceStep {
    model: HestonParameters,
    length: f64,
    /// `None` for Euler's steps.
    coefficients: Option<Coefficients>,
}

/// Room for one step's work, which all variances share.
#[derive(Debug)]
pub(crate) struct StepScratch {
    turned: [Row; 2],
    scratch: Scratch,
}

impl StepScratch {
    pub(crate) const EMPTY: Self = Self { turned: [Row::ZERO; 2], scratch: Scratch::EMPTY };
}

impl VarianceStep {
    /// For a grid of equal steps.
    pub(crate) fn new(scheme: Scheme, model: HestonParameters, grid: &Grid) -> Result<Self, Error> {
        let (length, is_euler) = (grid.steps()[0].length, scheme == Scheme::Euler);
        if is_euler {
            euler::check(model, grid)?
        } else {
            quadratic_exponential::check(model, grid)?
        }
        Ok(Self {
            model,
            length,
            coefficients: (!is_euler).then(|| Coefficients::new(model, length)),
        })
    }

    /// Moves the variances on, and adds to the log price's changes. The shocks are that of the price
    /// and an independent one.
    pub(crate) fn advance(
        &self,
        shocks: &[Row; 2],
        variances: &mut Row,
        scratch: &mut StepScratch,
        changes: &mut Row,
    ) {
        let totals = &mut Totals { changes, variances: None, spreads: None };
        let Some(coefficients) = &self.coefficients else {
            return euler::advance(&self.model, self.length, shocks, variances, totals);
        };
        // This scheme takes the variance's own shock second, and first what that leaves of the price's.
        let rho = if self.model.xi == 0.0 { 0.0 } else { self.model.rho };
        let (rest, StepScratch { turned, scratch }) = (((1.0 - rho) * (1.0 + rho)).sqrt(), scratch);
        mix(shocks, [[rest, -rho], [rho, rest]], turned);
        quadratic_exponential::advance(coefficients, turned, variances, scratch, totals);
    }
}
