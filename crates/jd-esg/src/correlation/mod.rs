//! Correlations of shocks, and of the returns that they give.

mod matrix;
mod pilot;
mod solve;
mod sums;

use std::fmt;

use jd_core::Domain;
use jd_math::dense::Matrix;

pub use pilot::ReturnCorrelation;

pub(crate) use matrix::loadings;
pub(crate) use pilot::Pilot;
pub(crate) use solve::solve;
pub(crate) use sums::{GROUPS, ReturnSums, correlation, pairs};

use crate::{Economy, Error, Measure};

/// A Brownian motion that can be correlated with others. A variance's shock cannot: it has its model's
/// `ρ` with its own return's shock, and the rest of it is independent. So are all jumps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shock {
    /// The short rate's.
    Rate,
    /// That of the own return of the asset or factor of this name.
    Return(String),
    /// That of this asset's dividend yield.
    Dividend(String),
}

/// A correlation matrix over some of an economy's [`Shock`]s. The default lists none.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Correlations {
    shocks: Vec<Shock>,
    rows: Vec<Vec<f64>>,
    targets_returns: bool,
}

/// What a program's rounding leaves between entries that should be equal.
const ROUNDING: f64 = 1e-12;

impl Correlations {
    /// A matrix with a row and a column for each shock. [`Economy::with_correlations`] checks that it is
    /// positive semi-definite.
    ///
    /// # Errors
    /// If a shock comes twice; or unless the matrix is square and symmetric, with entries from −1 to 1
    /// and 1 on its diagonal.
    pub fn new(shocks: Vec<Shock>, rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        Error::check_distinct("shock", &shocks)?;
        let size = shocks.len();
        if rows.len() != size || rows.iter().any(|row| row.as_ref().len() != size) {
            return Err(Error::NotSquare { size });
        }
        let mut matrix = Self {
            shocks,
            rows: rows.iter().map(|row| row.as_ref().to_vec()).collect(),
            targets_returns: false,
        };
        for row in 0..size {
            matrix.require([row, row], 1.0, "as on any diagonal")?;
            matrix.rows[row][row] = 1.0;
            for column in 0..row {
                let entry =
                    Domain::between(-1.0, 1.0).check("a correlation", matrix.rows[row][column])?;
                matrix.require([column, row], entry, "as on the other side of the diagonal")?;
                matrix.rows[column][row] = entry;
            }
        }
        Ok(matrix)
    }

    /// Takes each entry between two assets as a target for the correlation of their log excess returns
    /// over one step, factors included. Independent jumps and variances dilute that, so
    /// [`Generator::plan`](crate::Generator::plan) solves for the shocks' correlations that give it.
    pub fn with_return_targets(self, targets_returns: bool) -> Self {
        Self { targets_returns, ..self }
    }

    fn require(
        &self,
        [row, column]: [usize; 2],
        needed: f64,
        reason: &'static str,
    ) -> Result<(), Error> {
        let found = self.rows[row][column];
        if (found - needed).abs() <= ROUNDING {
            return Ok(());
        }
        let between = [row, column].map(|place| self.shocks[place].to_string());
        Err(Error::WrongCorrelation { between, found, needed, reason })
    }

    pub(crate) fn check(&self, economy: &Economy) -> Result<(), Error> {
        let all = economy.shocks();
        if let Some(shock) = self.shocks.iter().find(|shock| !all.contains(shock)) {
            return Err(Error::unknown("shock", &shock.to_string(), all));
        }
        let (places, size) = (self.places(economy), self.shocks.len());
        let listed = |place: usize| places.iter().position(|&own| own == place);
        let mut zeros = Vec::new();
        for pair in independent_pairs(economy) {
            if let [Some(row), Some(column)] = pair.map(listed) {
                self.require([row, column], 0.0, "since both move one asset's return")?;
                zeros.push([row, column]);
            }
        }
        if self.valid_start(economy).is_some() {
            return Ok(());
        }
        let nearest = matrix::nearest(
            &Matrix::from_fn(size, size, |row, column| self.rows[row][column]),
            &zeros,
        );
        let rounded = |row| {
            nearest.column(row).iter().map(|entry| (entry * 1e6).round() / 1e6 + 0.0).collect()
        };
        Err(Error::NotPositiveSemiDefinite { nearest: (0..size).map(rounded).collect() })
    }

    /// A valid matrix from which to solve for any targets. Shared factors may give returns more correlation than
    /// their own shocks could have, so the targets' entries may then start nearer 0.
    pub(crate) fn valid_start(&self, economy: &Economy) -> Option<Matrix> {
        let given = self.over(economy);
        let targets: Vec<usize> = economy
            .asset_numbers()
            .filter(|&asset| self.targets(economy, asset))
            .map(|asset| 1 + asset)
            .collect();
        let block = Matrix::from_fn(targets.len(), targets.len(), |row, column| {
            given[(targets[row], targets[column])]
        });
        let may_shrink =
            !economy.factors().is_empty() && !targets.is_empty() && loadings(&block).is_some();
        let shrunk = |&share: &f64| {
            let is_target = |place| targets.binary_search(&place).is_ok();
            Matrix::from_fn(given.rows(), given.rows(), |row, column| {
                given[(row, column)]
                    * if row != column && is_target(row) && is_target(column) { share } else { 1.0 }
            })
        };
        [1.0, 0.75, 0.5, 0.25, 0.0][..if may_shrink { 5 } else { 1 }]
            .iter()
            .map(shrunk)
            .find(|matrix| loadings(matrix).is_some())
    }

    /// Of each listed shock among the economy's.
    fn places(&self, economy: &Economy) -> Vec<usize> {
        let all = economy.shocks();
        self.shocks.iter().filter_map(|shock| all.iter().position(|own| own == shock)).collect()
    }

    /// The matrix over all of the economy's shocks.
    pub(crate) fn over(&self, economy: &Economy) -> Matrix {
        let (places, size) = (self.places(economy), economy.shocks().len());
        let has_rate = economy.rates().model(Measure::RiskNeutral).is_some();
        let mut matrix = Matrix::from_fn(size, size, |row, column| f64::from(row == column));
        let moving = || places.iter().enumerate().filter(|&(_, &place)| place > 0 || has_rate);
        for (row, &down) in moving() {
            moving().for_each(|(column, &across)| matrix[(down, across)] = self.rows[row][column]);
        }
        matrix
    }

    /// Of the return shock of this name.
    pub(crate) fn with_rate(&self, name: &str) -> f64 {
        let place = |wanted: Shock| self.shocks.iter().position(|shock| *shock == wanted);
        place(Shock::Rate)
            .zip(place(Shock::Return(name.to_owned())))
            .map_or(0.0, |(rate, own)| self.rows[rate][own])
    }

    /// Whether this member's entries with the other listed assets are targets for returns.
    pub(crate) fn targets(&self, economy: &Economy, member: usize) -> bool {
        self.targets_returns
            && self.shocks.contains(&Shock::Return(economy.members()[member].name().to_owned()))
    }
}

/// The places of the shocks that meet in one asset's return, whose product must stay a martingale.
fn independent_pairs(economy: &Economy) -> Vec<[usize; 2]> {
    let mut found = Vec::new();
    for terms in economy.asset_numbers().map(|asset| economy.terms(asset)) {
        found.extend(pairs(terms.len()).map(|pair| pair.map(|term| 1 + terms[term].member)));
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl fmt::Display for Shock {
    /// `rate`, the name, or the name and `.dividend`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rate => formatter.write_str("rate"),
            Self::Return(name) => formatter.write_str(name),
            Self::Dividend(name) => write!(formatter, "{name}.dividend"),
        }
    }
}
