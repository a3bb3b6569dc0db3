//! The settings of a run.

use jd_core::{Domain, ShortRate};
use jd_mc::Scheme;
use jd_mc::joint::JointSettings;

use super::{Layout, Output, Scenarios};
use crate::{Economy, Error};

/// The times, the way of sampling, and the outputs. The [crate's first example](crate) shows its use.
///
/// # Reproducibility
/// A trial depends on the economy, the times, the subdivisions, the scheme, the pairing and the seed. It
/// has the same bits whatever the outputs, the number of threads and the range in which it is run.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Generator {
    years: f64,
    steps_per_year: u32,
    subdivisions: Option<usize>,
    scheme: Scheme,
    is_antithetic: bool,
    seed: u64,
    /// Each with the name of its asset, or none for all.
    pub(super) outputs: Vec<(Option<String>, Output)>,
}

impl Default for Generator {
    /// Thirty years of monthly QE steps, independent trials, the seed 0, and no further outputs.
    fn default() -> Self {
        Self {
            years: 30.0,
            steps_per_year: 12,
            subdivisions: None,
            scheme: Scheme::Qe,
            is_antithetic: false,
            seed: 0,
            outputs: Vec::new(),
        }
    }
}

const MOST_STEPS: f64 = 1e5;

impl Generator {
    /// Sets the horizon, which is a whole number of steps, up to 500 years.
    pub fn with_years(self, years: f64) -> Self {
        Self { years, ..self }
    }

    /// Sets how many times a year the outputs are recorded.
    pub fn with_steps_per_year(self, steps_per_year: u32) -> Self {
        Self { steps_per_year, ..self }
    }

    /// Cuts each step into this many, by a Brownian bridge: a step's total shocks and its jumps stay as
    /// they were. The default keeps the bias of an option of a year or more below the standard error of
    /// about 10,000 trials. A trial may have 100,000 subdivisions in all.
    pub fn with_subdivisions(self, subdivisions: usize) -> Self {
        Self { subdivisions: Some(subdivisions), ..self }
    }

    /// Sets the scheme of the variances: [`Scheme::Qe`] or, as in the paper, [`Scheme::Euler`]. A
    /// Gaussian rate always takes exact steps, and a square-root rate QE.
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Makes each odd trial the mirror of the one before: the opposite shocks, and jumps at the same times
    /// from the other side of their law.
    pub fn with_antithetic(self, is_antithetic: bool) -> Self {
        Self { is_antithetic, ..self }
    }

    /// Sets the seed. Different seeds give independent trials.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds an output of the rates, or of every asset.
    pub fn with_output(mut self, output: Output) -> Self {
        self.outputs.push((None, output));
        self
    }

    /// Adds an output of the asset or factor of this name.
    pub fn with_asset_output(mut self, name: &str, output: Output) -> Self {
        self.outputs.push((Some(name.to_owned()), output));
        self
    }

    /// Checks the settings, and solves for any [targets](crate::Correlations::with_return_targets).
    ///
    /// # Errors
    /// If a setting or an output is invalid; if a trial would have over 2¹⁹ numbers; if a subdivision is
    /// too long for the scheme; [`Error::OutOfReach`].
    pub fn plan(&self, economy: &Economy) -> Result<Scenarios, Error> {
        let layout = Layout::new(economy)?;
        let settings = self.settings(&layout)?;
        Scenarios::new(self, economy, layout, settings, self.steps_per_year)
    }

    fn settings(&self, layout: &Layout) -> Result<JointSettings, Error> {
        let Self { years, steps_per_year, scheme, is_antithetic, seed, .. } = *self;
        if ![Scheme::Euler, Scheme::Qe].contains(&scheme) {
            return Err(Error::WrongScheme { scheme });
        }
        Domain::between(1e-4, 0.5 * ShortRate::LONGEST_MATURITY).check("years", years)?;
        let per_year = Domain::between(1.0, 1e4).check("steps_per_year", steps_per_year.into())?;
        let steps = (years * per_year).round();
        if (years * per_year - steps).abs() > 1e-6 {
            return Err(Error::BrokenStep { years, steps_per_year });
        }
        Domain::between(1.0, MOST_STEPS).check("the number of steps", steps)?;
        let most = (MOST_STEPS / steps).floor();
        let subdivisions = match self.subdivisions {
            Some(count) => Domain::between(1.0, most).check("subdivisions", count as f64)?,
            None => {
                // The bias is in proportion to the step, and a tenth of the paths have √10 times the error.
                let longest = 10_f64.sqrt()
                    * layout.model(Vec::new()).default_step(scheme, years.min(1.0), years);
                (1.0 / (per_year * longest)).ceil().clamp(1.0, most)
            }
        };
        Ok(JointSettings {
            steps: steps as usize,
            step_length: 1.0 / per_year,
            subdivisions: subdivisions as usize,
            scheme,
            is_antithetic,
            seed,
        })
    }
}
