//! The error type.

use jd_math::text::{Readable, list, suggestion};

/// Why an economy could not be built, calibrated, simulated or tested.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is invalid.
    #[error(transparent)]
    Core(#[from] jd_core::Error),

    /// The steps are too many or too long.
    #[error(transparent)]
    Simulation(#[from] jd_mc::Error),

    /// The short rate's bonds cannot be priced.
    #[error(transparent)]
    Rates(#[from] jd_rates::Error),

    /// An option cannot be priced.
    #[error(transparent)]
    Pricing(#[from] jd_fourier::Error),

    /// A fit cannot start.
    #[error(transparent)]
    Calibration(#[from] jd_calib::Error),

    /// A name cannot head a column.
    #[error("the name `{}` cannot be used: it needs 1 to 100 characters, no control character and no space at either end, and `rate` is taken", name.escape_debug())]
    #[non_exhaustive]
    InvalidName {
        /// The name.
        name: String,
    },

    /// Two things have one name. Case does not count, since it does not in SQL.
    #[error("the {what} `{name}` comes twice")]
    #[non_exhaustive]
    Repeated {
        /// What they are.
        what: &'static str,
        /// The name.
        name: String,
    },

    /// Nothing has this name.
    #[error("there is no {what} `{}`{}; {}", name.escape_debug(), suggestion(name, known), choices(known))]
    #[non_exhaustive]
    Unknown {
        /// What was looked for.
        what: &'static str,
        /// The name given.
        name: String,
        /// The names that exist.
        known: Vec<String>,
    },

    /// A factor was given what only an asset can have.
    #[error("the factor `{name}` cannot have exposures or dividends")]
    #[non_exhaustive]
    NotForFactors {
        /// The factor.
        name: String,
    },

    /// An output of the rates was asked of one asset.
    #[error("{output} is an output of the rates, not of `{name}`")]
    #[non_exhaustive]
    NotOfAsset {
        /// The output.
        output: String,
        /// The asset.
        name: String,
    },

    /// A fixed curve was given the parameters of a model.
    #[error("real-world rate parameters need a short-rate model")]
    #[non_exhaustive]
    NoRateModel,

    /// [`Rates::unshifted`](crate::Rates::unshifted) got a model with a shift.
    #[error("the short-rate model has a shift; give its curve with it, as shifted rates")]
    #[non_exhaustive]
    ShiftedModel,

    /// Earnings were asked of an asset with dividends but no payout ratio.
    #[error("the earnings of `{name}` need its payout_ratio")]
    #[non_exhaustive]
    NoPayoutRatio {
        /// The asset.
        name: String,
    },

    /// A correlation matrix has the wrong shape.
    #[error("the correlation matrix must have {size} rows of {size} entries, one for each shock")]
    #[non_exhaustive]
    NotSquare {
        /// The number of shocks.
        size: usize,
    },

    /// An entry of a correlation matrix is not the one that its place requires.
    #[error("the correlation of `{}` with `{}` must be {}, {reason}; got {}", between[0], between[1], Readable(*needed), Readable(*found))]
    #[non_exhaustive]
    WrongCorrelation {
        /// The two shocks.
        between: [String; 2],
        /// The entry given.
        found: f64,
        /// The entry needed.
        needed: f64,
        /// Why.
        reason: &'static str,
    },

    /// No shocks have these correlations.
    #[error(
        "the correlation matrix is not positive semi-definite; {} valid one is\n{}", if nearest.len() > 150 { "a nearby" } else { "the nearest" },
        rows(nearest)
    )]
    #[non_exhaustive]
    NotPositiveSemiDefinite {
        /// The valid matrix that is nearest in the sum of squares (Higham 2002), to six decimals. For over
        /// 150 shocks the search stops early, at one that is only near.
        nearest: Vec<Vec<f64>>,
    },

    /// No correlation of the shocks gives a target for the returns.
    #[error(
        "the return correlation {} of `{}` and `{}` is out of reach{}: independent jumps and variances leave about {reachable:.3}",
        Readable(*target), between[0], between[1], if *alone { "" } else { " beside the other correlations" }
    )]
    #[non_exhaustive]
    OutOfReach {
        /// The two assets.
        between: [String; 2],
        /// The target.
        target: f64,
        /// How far the correlation can go towards it.
        reachable: f64,
        /// Whether it is out of reach whatever the other entries are.
        alone: bool,
    },

    /// The horizon falls between two steps.
    #[error("{} years are not a whole number of steps at {steps_per_year} a year", Readable(*years))]
    #[non_exhaustive]
    BrokenStep {
        /// The horizon.
        years: f64,
        /// The steps in a year.
        steps_per_year: u32,
    },

    /// The scheme is not one for a square-root variance.
    #[error("the scheme must be euler or qe, got {scheme}")]
    #[non_exhaustive]
    WrongScheme {
        /// The scheme.
        scheme: jd_mc::Scheme,
    },

    /// An output overflowed, or cannot be computed to its tolerance.
    #[error("{column} has no finite, accurate value in trial {trial} at {:#} years; check the parameters", Readable(*time))]
    #[non_exhaustive]
    NoValue {
        /// The column.
        column: String,
        /// The trial.
        trial: u64,
        /// The time, in years.
        time: f64,
    },

    /// A trial given to a [`Validation`](crate::Validation) cannot be one of these scenarios.
    #[error("trial {trial} {problem}")]
    #[non_exhaustive]
    InvalidTrial {
        /// Its number.
        trial: u64,
        /// What is wrong.
        problem: String,
    },

    /// There are too few trials for an error bar.
    #[error(
        "a verdict needs at least {least} independent samples, got {samples}; an antithetic pair is one"
    )]
    #[non_exhaustive]
    TooFewSamples {
        /// The trials or whole pairs.
        samples: u64,
        /// The fewest that would do.
        least: u64,
    },
}

impl Error {
    pub(crate) fn unknown<S: ToString>(
        what: &'static str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known = known.into_iter().map(|name| name.to_string()).collect();
        Self::Unknown { what, name: name.chars().take(120).collect(), known }
    }

    /// Refuses the first name that comes twice.
    pub(crate) fn check_distinct<S: ToString>(
        what: &'static str,
        names: impl IntoIterator<Item = S>,
    ) -> Result<(), Self> {
        let mut seen = std::collections::HashSet::new();
        match names
            .into_iter()
            .map(|name| name.to_string())
            .find(|name| !seen.insert(name.to_lowercase()))
        {
            Some(name) => Err(Self::Repeated { what, name }),
            None => Ok(()),
        }
    }
}

fn choices(known: &[String]) -> String {
    match known.len() {
        0 => "there are none".to_owned(),
        1..=40 => format!("the choices are {}", list(known)),
        _ => format!("the choices start with {}", list(&known[..40])),
    }
}

fn rows(matrix: &[Vec<f64>]) -> String {
    let rows: String = matrix.iter().map(|row| format!("  {row:?},\n")).collect();
    format!("matrix = [\n{rows}]")
}
