//! Tests of scenarios against the economy that should have made them.

mod bands;
mod claims;
mod test;
mod verdict;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use jd_core::Domain;
use ndarray::{ArrayView2, Axis};

pub use test::{Test, TestKind};
pub use verdict::Verdict;

use bands::Tally;
use claims::Claims;

use crate::correlation::{GROUPS, ReturnSums};
use crate::{Error, ReturnCorrelation, Scenarios};

/// The tests of one set of scenarios, which take its trials one at a time and in any order.
///
/// At each whole year and at the horizon, the mean of `1 / cash` must be today's bond, and that of each
/// bond or asset over cash its price today. Options at about a dozen dates must have their Fourier
/// volatilities, and returns their correlations. In a real-world run the same holds once the premiums are
/// taken out, under the real-world speeds and levels.
///
/// ```
/// use jd_esg::{Asset, Economy, Generator, Rates, Validation};
///
/// let asset = Asset::new("equity", jd_core::Bates::default())?;
/// let economy = Economy::new(Rates::fixed(jd_core::Curve::flat(0.02)?), vec![asset])?;
/// let scenarios = Generator::default().with_years(2.0).with_antithetic(true).plan(&economy)?;
/// let mut validation = Validation::new(&scenarios, Validation::DEFAULT_STRIKES)?;
/// for (trial, mut values) in (0..).zip(scenarios.values(0..10_000)?.outer_iter_mut()) {
///     values[[24, 1]] *= 1.02; // a fault
///     validation.add_trial(trial, values.view())?;
/// }
/// assert!(!validation.verdict()?.passed());
/// # Ok::<(), jd_esg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Validation {
    claims: Claims,
    correlations: Vec<ReturnCorrelation>,
    is_antithetic: bool,
    tallies: Vec<Tally>,
    groups: Vec<ReturnSums>,
    /// The ends of the runs of trials seen, by their starts.
    seen: BTreeMap<u64, u64>,
    /// The claims' values on each trial whose mirror has not come.
    waiting: HashMap<u64, Vec<f64>>,
    samples: u64,
}

/// For the numbers of the trials that wait for their mirrors.
const MOST_WAITING: usize = 1 << 26;

impl Validation {
    /// The strikes of the options, as multiples of the forward.
    pub const DEFAULT_STRIKES: &[f64] = &[0.8, 1.0, 1.2];
    /// The fewest trials or antithetic pairs that give a verdict.
    pub const FEWEST_SAMPLES: u64 = 50;

    /// Prices what the tests expect. `strikes` are multiples of the forward.
    ///
    /// # Errors
    /// Unless there are at most 50 strikes, each from 0.01 to 10; or if an option cannot be priced.
    pub fn new(scenarios: &Scenarios, strikes: &[f64]) -> Result<Self, Error> {
        Domain::between(0.0, 50.0).check("the number of strikes", strikes.len() as f64)?;
        for &strike in strikes {
            Domain::between(0.01, 10.0).check("a strike, as a multiple of the forward,", strike)?;
        }
        let claims = Claims::new(scenarios, strikes)?;
        Ok(Self {
            tallies: vec![Tally::EMPTY; claims.list.len()],
            groups: vec![ReturnSums::new(scenarios.economy().assets().len()); GROUPS],
            claims,
            correlations: scenarios.return_correlations()?.to_vec(),
            is_antithetic: scenarios.is_antithetic(),
            seen: BTreeMap::new(),
            waiting: HashMap::new(),
            samples: 0,
        })
    }

    /// The titles of the columns that a trial must bring, in order: the cash index, each asset's total
    /// return index, and the bond prices.
    pub fn columns(&self) -> &[String] {
        &self.claims.titles
    }

    /// The times of a trial's rows, in years.
    pub fn times(&self) -> &[f64] {
        &self.claims.times
    }

    /// Adds the trial of this number, which has a row for each of [`Self::times`] and a column for each
    /// of [`Self::columns`].
    ///
    /// # Errors
    /// [`Error::InvalidTrial`] if it has come before, has another shape, holds a number that is not finite
    /// and above 0, or has an index that does not start at 1. Nothing is then added.
    pub fn add_trial(&mut self, trial: u64, values: ArrayView2<'_, f64>) -> Result<(), Error> {
        self.check(trial, values).map_err(|problem| Error::InvalidTrial { trial, problem })?;
        self.note(trial);
        let sample = if self.is_antithetic { trial / 2 } else { trial };
        self.claims.add_returns(values, &mut self.groups[sample as usize % GROUPS]);
        let mut paid = self.claims.values(values);
        self.tallies.iter_mut().zip(&paid).for_each(|(tally, &value)| tally.note_trial(value));
        if self.is_antithetic {
            let Some(mirror) = self.waiting.remove(&sample) else {
                self.waiting.insert(sample, paid);
                return Ok(());
            };
            paid.iter_mut().zip(mirror).for_each(|(own, mirror)| *own = 0.5 * (*own + mirror));
        }
        self.tallies.iter_mut().zip(paid).for_each(|(tally, value)| tally.add(value));
        self.samples += 1;
        Ok(())
    }

    /// The verdict on the trials so far.
    ///
    /// # Errors
    /// [`Error::TooFewSamples`].
    pub fn verdict(&self) -> Result<Verdict, Error> {
        if self.samples < Self::FEWEST_SAMPLES {
            return Err(Error::TooFewSamples {
                samples: self.samples,
                least: Self::FEWEST_SAMPLES,
            });
        }
        Ok(Verdict::new(self))
    }

    fn check(&self, trial: u64, values: ArrayView2<'_, f64>) -> Result<(), String> {
        let (titles, times) = (self.columns(), self.times());
        if values.dim() != (times.len(), titles.len()) {
            return Err(format!(
                "has {} rows of {} numbers, and needs {} of {}",
                values.nrows(),
                values.ncols(),
                times.len(),
                titles.len()
            ));
        }
        if trial >= Scenarios::MOST_TRIALS {
            return Err("is past the last trial that can be".to_owned());
        }
        if self.seen.range(..=trial).next_back().is_some_and(|(_, &end)| trial < end) {
            return Err("comes twice; shards must not overlap".to_owned());
        }
        if self.waiting.len() * self.tallies.len() > MOST_WAITING {
            return Err("follows too many trials whose antithetic mirrors are missing".to_owned());
        }
        let is_wrong = |&((time, column), &value): &((usize, usize), &f64)| {
            let is_start = time == 0 && column <= self.claims.assets.len();
            !(value > 0.0 && value.is_finite()) || (is_start && (value - 1.0).abs() > 1e-9)
        };
        match values.indexed_iter().find(is_wrong) {
            Some(((time, column), value)) => Err(format!(
                "has {} = {value} at {} years; an index starts at 1, and every price stays above 0",
                titles[column], times[time]
            )),
            None => Ok(()),
        }
    }

    fn note(&mut self, trial: u64) {
        let end = self.seen.remove(&(trial + 1)).unwrap_or(trial + 1);
        let before = self.seen.range(..trial).next_back().filter(|&(_, &end)| end == trial);
        self.seen.insert(before.map_or(trial, |(&start, _)| start), end);
    }
}

impl Scenarios {
    /// Makes these trials and tests them, at the [default strikes](Validation::DEFAULT_STRIKES).
    ///
    /// # Errors
    /// As [`Self::for_each_block`], and the methods of [`Validation`].
    pub fn validate(&self, trials: Range<u64>) -> Result<Verdict, Error> {
        let mut validation = Validation::new(self, Validation::DEFAULT_STRIKES)?;
        validation.add_generated(self, trials)?;
        validation.verdict()
    }
}

impl Validation {
    /// Makes trials of some scenarios, which need not be those that are expected, and adds them.
    ///
    /// # Errors
    /// [`Error::Unknown`] if they lack a column; or as [`Scenarios::for_each_block`] and [`Self::add_trial`].
    pub fn add_generated(
        &mut self,
        scenarios: &Scenarios,
        trials: Range<u64>,
    ) -> Result<(), Error> {
        let place = |title: &String| {
            scenarios
                .columns()
                .iter()
                .position(|own| own == title)
                .ok_or_else(|| Error::unknown("column", title, scenarios.columns()))
        };
        let places = self.columns().iter().map(place).collect::<Result<Vec<_>, _>>()?;
        scenarios.for_each_block(trials, |block| {
            let chosen = block.values().select(Axis(2), &places);
            block
                .trials()
                .zip(chosen.outer_iter())
                .try_for_each(|(trial, values)| self.add_trial(trial, values))
        })
    }
}
