//! A checked plan.

use std::sync::OnceLock;

use jd_core::Domain;
use jd_math::dense::Matrix;
use jd_mc::joint::{Joint, JointSettings};

use super::columns::{self, Column};
use super::state::Needs;
use super::{Generator, Layout, Output};
use crate::correlation::{Pilot, loadings, solve};
use crate::{Economy, Error, ReturnCorrelation};

/// The plan of a run, from [`Generator::plan`]. It holds no trial: each is made when it is asked for.
#[derive(Debug)]
pub struct Scenarios {
    pub(super) economy: Economy,
    pub(super) layout: Layout,
    pub(super) joint: Joint,
    pub(super) needs: Needs,
    pub(super) columns: Vec<Column>,
    /// The integral of the rate's shift, up to each time.
    pub(super) shift_integrals: Vec<f64>,
    titles: Vec<String>,
    times: Vec<f64>,
    bond_maturities: Vec<f64>,
    /// Of all shocks.
    matrix: Matrix,
    returns: OnceLock<Vec<ReturnCorrelation>>,
}

/// The most numbers in one trial. A thread holds 64 trials.
const MOST_VALUES: f64 = (1 << 19) as f64;

impl Scenarios {
    pub(super) fn new(
        generator: &Generator,
        economy: &Economy,
        layout: Layout,
        settings: JointSettings,
        steps_per_year: u32,
    ) -> Result<Self, Error> {
        let times: Vec<f64> =
            (0..=settings.steps).map(|step| step as f64 / f64::from(steps_per_year)).collect();
        let chosen = columns::choices(generator, economy)?;
        let outputs = || chosen.iter().map(|&(_, output)| output);
        let width: usize = outputs()
            .map(
                |output| {
                    if output == Output::NumberOfMicroJumps { settings.subdivisions } else { 1 }
                },
            )
            .sum();
        Domain::between(0.0, MOST_VALUES).check(
            "the number of times, multiplied by that of columns,",
            (times.len() * (1 + width)) as f64,
        )?;
        let (titles, columns) = columns::columns(&chosen, economy, &times, settings.subdivisions)?;
        let counted = |output| match output {
            Output::NumberOfMicroJumps => settings.subdivisions,
            _ => usize::from(output == Output::NumberOfJumps),
        };
        let needs = Needs {
            shocks: outputs().any(Output::needs_shocks),
            dividends: outputs().any(Output::needs_dividends),
            counts: outputs().map(counted).max().unwrap_or(0),
        };

        let shift = economy.rates().shift(times[settings.steps])?;
        let integral = |&time: &f64| {
            if time > 0.0 { shift.zero_rate(time).map(|rate| rate * time) } else { Ok(0.0) }
        };
        let (matrix, returns) = match solve(&Pilot::new(economy, &layout, settings))? {
            Some((matrix, returns)) => (matrix, OnceLock::from(returns)),
            None => (economy.correlation_matrix(), OnceLock::new()),
        };
        let mut rows =
            loadings(&matrix).ok_or(Error::NotPositiveSemiDefinite { nearest: Vec::new() })?;
        rows.truncate(if needs.dividends { usize::MAX } else { 1 + layout.members.len() });
        let bond =
            |output| if let Output::BondPrice(maturity) = output { Some(maturity) } else { None };
        Ok(Self {
            economy: economy.clone(),
            joint: Joint::new(&layout.model(rows), settings)?,
            shift_integrals: times.iter().map(integral).collect::<Result<_, _>>()?,
            bond_maturities: outputs().filter_map(bond).collect(),
            layout,
            needs,
            columns,
            titles,
            times,
            matrix,
            returns,
        })
    }

    /// What is simulated.
    pub fn economy(&self) -> &Economy {
        &self.economy
    }

    /// The titles of the columns: `cash_index`, the rates' outputs, each asset's, and each factor's.
    pub fn columns(&self) -> &[String] {
        &self.titles
    }

    /// The times of a trial's rows, in years from 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The parts into which each step is cut.
    pub fn subdivisions(&self) -> usize {
        self.joint.settings().subdivisions
    }

    /// Whether each odd trial mirrors the one before.
    pub fn is_antithetic(&self) -> bool {
        self.joint.settings().is_antithetic
    }

    /// Of every pair of assets whose returns vary. Unless some were targets, the first call takes a pilot
    /// run of up to a few seconds.
    ///
    /// # Errors
    /// None that [`Generator::plan`] would not have given.
    pub fn return_correlations(&self) -> Result<&[ReturnCorrelation], Error> {
        if let Some(known) = self.returns.get() {
            return Ok(known);
        }
        let found = Pilot::new(&self.economy, &self.layout, *self.joint.settings())
            .correlations(&self.matrix)?;
        Ok(self.returns.get_or_init(|| found))
    }

    /// Those of [`Self::return_correlations`] that were targets, which takes no further run.
    pub fn solved_correlations(&self) -> impl Iterator<Item = &ReturnCorrelation> {
        self.returns.get().into_iter().flatten().filter(|own| own.is_target())
    }

    /// Of the columns of bond prices.
    pub(crate) fn bond_maturities(&self) -> &[f64] {
        &self.bond_maturities
    }
}
