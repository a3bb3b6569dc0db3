//! The problem in unit-free variables.
//!
//! Each payoff `g` becomes `x = (g − its prior mean) / its range`. The dual to minimise is
//!
//! ```text
//! W(λ) = ln Σᵢ qᵢ exp(λ·xᵢ) + Σⱼ (−λⱼ centreⱼ + half_widthⱼ |λⱼ| + softnessⱼ λⱼ² / 2)
//! ```
//!
//! which is McKean's equation 36 with a band. Her equation 40 has the residual for the price, and so
//! no minimum at the solution.

use std::borrow::Cow;

use jd_core::Domain;

use super::Target;
use super::sums::summaries;
use super::target::AMOUNT;
use crate::Error;

#[derive(Clone, Debug)]
pub(super) struct Problem<'a> {
    /// By rows, a row for each path.
    pub(super) payoffs: Cow<'a, [f64]>,
    /// The logarithm of each path's prior probability, which may be −∞.
    pub(super) log_prior: &'a [f64],
    pub(super) columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    /// The place of its target among the caller's.
    pub(super) target: usize,
    /// The prior mean, and the least and the most on the paths of the prior, in money.
    pub(super) mean: f64,
    pub(super) least: f64,
    pub(super) most: f64,
    /// The money that `x = 1` stands for.
    pub(super) unit: f64,
    /// `1 / unit`, or 0 for a payoff that is constant but for rounding.
    pub(super) factor: f64,
    pub(super) centre: f64,
    pub(super) half_width: f64,
    pub(super) softness: f64,
    /// Whether its multiplier is an unknown.
    pub(super) is_free: bool,
}

impl Column {
    pub(super) fn is_hard(&self) -> bool {
        self.is_free && self.softness == 0.0
    }

    /// Its terms of `W`.
    pub(super) fn cost(&self, multiplier: f64) -> f64 {
        (0.5 * self.softness * multiplier - self.centre) * multiplier
            + self.half_width * multiplier.abs()
    }
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        payoffs: &'a [f64],
        log_prior: &'a [f64],
        targets: &[Target],
    ) -> Result<Self, Error> {
        let mut columns = Vec::new();
        for (place, (target, [mean, least, most])) in
            targets.iter().zip(summaries(payoffs, log_prior)).enumerate()
        {
            let name = format!("each payoff of `{}`", target.name().escape_debug());
            if !(mean.is_finite() && least.abs().max(most.abs()) < 1e100) {
                let mut values = payoffs.iter().skip(place).step_by(targets.len());
                values.try_for_each(|&value| AMOUNT.check(&name, value).map(drop))?;
            }
            let size = least.abs().max(most.abs());
            let varies = most - least > (1e-14 * size).max(1e-200);
            let unit = if varies { most - least } else { if size > 1e-100 { size } else { 1.0 } };
            let mean = if varies { mean } else { least };
            let (bid, ask) = target.band().into_inner();
            let scaled = |value: f64| {
                Domain::FINITE.check(&format!("the target over the range of {name}"), value / unit)
            };
            columns.push(Column {
                target: place,
                mean,
                least,
                most,
                unit,
                factor: if varies { 1.0 / unit } else { 0.0 },
                centre: scaled(0.5 * (bid + ask) + target.shift() - mean)?,
                half_width: scaled(0.5 * (ask - bid))?,
                softness: scaled(target.softness() / unit)?,
                is_free: true,
            });
        }
        Ok(Self { payoffs: payoffs.into(), log_prior, columns })
    }

    /// The problem with these columns alone.
    pub(super) fn subset(&self, places: &[usize]) -> Self {
        let rows = self.payoffs.chunks(self.columns.len());
        Self {
            payoffs: rows.flat_map(|row| places.iter().map(|&place| row[place])).collect(),
            log_prior: self.log_prior,
            columns: places.iter().map(|&place| self.columns[place]).collect(),
        }
    }
}
