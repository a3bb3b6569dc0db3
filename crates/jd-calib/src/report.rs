//! What every kind of fit says about its parameters.

use std::fmt;

use jd_core::{Diagnostic, Parameter};
use jd_math::text::{Readable, list};

use crate::StopReason;

/// One parameter of a fitted model.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterFit {
    name: String,
    pub(crate) value: f64,
    pub(crate) status: ParameterStatus,
    pub(crate) standard_error: Option<f64>,
}

/// What decided a parameter's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterStatus {
    /// The data.
    Free,
    /// The caller.
    Fixed,
    /// Its lower bound.
    AtLowerBound,
    /// Its upper bound.
    AtUpperBound,
}

impl ParameterFit {
    pub(crate) fn fixed(parameter: &Parameter) -> Self {
        let (name, value) = (parameter.name().to_owned(), parameter.value());
        Self { name, value, status: ParameterStatus::Fixed, standard_error: None }
    }

    /// The name, as in a model file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The fitted value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// What decided the value.
    pub fn status(&self) -> ParameterStatus {
        self.status
    }

    /// The standard error, in the parameter's own units, from `s² (JᵀJ)⁻¹`, or for a likelihood from
    /// its curvature.
    ///
    /// The first takes the residuals as independent. Those of neighbouring quotes seldom are, so read it
    /// as a lower limit. It is `None` for a parameter that is fixed, on a bound, or not determined
    /// by the data; a [`Warning`] gives the reason for the last two.
    pub fn standard_error(&self) -> Option<f64> {
        self.standard_error
    }
}

impl fmt::Display for ParameterFit {
    /// As `xi = 0.86781 ± 0.2`, or with the status in place of a standard error.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} = {:.5}", self.name, Readable(self.value))?;
        match self.standard_error {
            Some(error) => write!(formatter, " ± {:.2}", Readable(error)),
            None => write!(formatter, " ({})", self.status),
        }
    }
}

impl fmt::Display for ParameterStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Free => "free",
            Self::Fixed => "fixed",
            Self::AtLowerBound => "at its lower bound",
            Self::AtUpperBound => "at its upper bound",
        })
    }
}

/// Something to know before trusting a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The optimiser stopped short of a minimum.
    #[non_exhaustive]
    NotConverged {
        /// Why it stopped.
        reason: StopReason,
    },
    /// A descent towards a slightly better fit ran out of work, so this is the best minimum that was reached.
    #[non_exhaustive]
    DearModelsLeftOut,
    /// A bound, not the data, decided a parameter.
    #[non_exhaustive]
    ActiveBound {
        /// The parameter.
        name: String,
        /// Which bound.
        status: ParameterStatus,
        /// Its value.
        bound: f64,
    },
    /// These parameters do not move the residuals, given the values of the others.
    #[non_exhaustive]
    NoEffect {
        /// The parameters.
        names: Vec<String>,
    },
    /// Other parameters imitate the effect of each of these to 0.3% or better.
    #[non_exhaustive]
    Inseparable {
        /// The parameters.
        names: Vec<String>,
    },
    /// These parameters rest almost wholly on quotes whose forward delta is below 0.05 in size.
    #[non_exhaustive]
    WingsDecide {
        /// The parameters.
        names: Vec<String>,
        /// The number of such quotes.
        quotes: usize,
    },
    /// All quotes share one maturity, which says next to nothing about the variance's path in time.
    #[non_exhaustive]
    SingleExpiry,
    /// There are no more observations than free parameters, so there are no standard errors.
    #[non_exhaustive]
    TooFewObservations {
        /// The number of observations.
        observations: usize,
        /// The number of free parameters.
        parameters: usize,
    },
    /// At these quotes the model's price is too small to measure, and a floor stands in for it.
    #[non_exhaustive]
    PricesUnderflow {
        /// The number of quotes.
        quotes: usize,
    },
    /// The model changes the discount factor, so a call and a put imply different volatilities on the
    /// market's forward. A quoted volatility is taken as that of the out-of-the-money option.
    #[non_exhaustive]
    OwnRates,
    /// The objective is no sum of squares, so least squares gives no standard errors.
    #[non_exhaustive]
    NoStandardErrors,
    /// A yield curve depends on the jumps mostly through their share of the rate's drift and variance.
    #[non_exhaustive]
    JumpsNotIdentified {
        /// The rate's variance per year today, `σ² + h E[J²]`, for a Gaussian diffusion.
        variance: Option<f64>,
    },
    /// The floor, not the data, decided a volatility.
    #[non_exhaustive]
    OnFloor {
        /// The parameter.
        name: String,
        /// The floor.
        floor: f64,
    },
    /// The fitted density of a model without a diffusion has a spike that is narrower than the floor.
    #[non_exhaustive]
    Spike {
        /// The floor.
        floor: f64,
    },
    /// Over a tenth of the steps show no change at all.
    #[non_exhaustive]
    ManyTies {
        /// The number of such steps.
        ties: usize,
        /// The number of all steps.
        observations: usize,
    },
    /// Rates of 0 were raised, since a square-root model has no density there.
    #[non_exhaustive]
    ZeroRates {
        /// How many.
        count: usize,
        /// Their new value.
        taken_as: f64,
    },
    /// A short rate estimated from history reverts to its real-world level.
    #[non_exhaustive]
    RealWorldLevel,
    /// The fitted model breaks a condition that is reported and never enforced.
    Condition(Diagnostic),
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotConverged { reason } => write!(formatter, "the fit did not converge: {reason}"),
            Self::DearModelsLeftOut => formatter.write_str(
                "some extreme models fit slightly better, but take too long to price and were left out; that is usual where no model of this kind can reach the quotes, so check those that fit worst",
            ),
            Self::ActiveBound { name, status, bound } => {
                write!(formatter, "{name} is {status}, {:#}, and has no standard error", Readable(*bound))
            }
            Self::NoEffect { names } => write!(
                formatter,
                "the fit does not depend on {}, so any other value would do and there is no standard error",
                list(names)
            ),
            Self::Inseparable { names } => write!(
                formatter,
                "the data cannot separate {} from the other parameters: quite different values fit as well; fix one, or add data",
                list(names)
            ),
            Self::WingsDecide { names, quotes } => write!(
                formatter,
                "the far wings ({quotes} quotes below 5 delta) decide {}, at the cost of the fit near the money; give --weights vega, or --min-delta 0.05",
                list(names)
            ),
            Self::SingleExpiry => formatter.write_str("a single expiry cannot separate kappa from theta; add expiries, or fix one of them"),
            Self::TooFewObservations { observations, parameters } => write!(
                formatter,
                "too few observations ({observations}) for the free parameters ({parameters}), so there are no standard errors"
            ),
            Self::PricesUnderflow { quotes } => write!(
                formatter,
                "the model's price is too small to measure at {quotes} of the quotes, so their model volatility is only an upper limit, and the errors shown are too small"
            ),
            Self::OwnRates => formatter.write_str(
                "the model's rate spreads add to the quotes' rates, so its forwards differ from theirs; each quoted volatility is read as the price of the out-of-the-money option on the quotes' own forward",
            ),
            Self::NoStandardErrors => formatter.write_str("an objective of absolute errors gives no standard errors"),
            Self::JumpsNotIdentified { variance } => {
                let total = variance.map_or(", with sigma^2 times the rate under CIR".to_owned(), |variance| format!(", here {:.4}", Readable(variance)));
                write!(formatter, "a curve identifies little more than the total variance sigma^2 + h gamma^2 (h is jump_intensity and gamma jump_vol{total}), so it cannot tell jumps from diffusion; take the jumps from options or history")
            }
            Self::OnFloor { name, floor } => write!(formatter, "{name} is on the volatility floor, {:.4}: the likelihood would rise further as it shrinks, often without limit, so the floor decides this fit and not the data", Readable(*floor)),
            Self::Spike { floor } => write!(formatter, "the fitted density has a spike narrower than the volatility floor, {:.4}, so the floor decides this fit and its log-likelihood means little", Readable(*floor)),
            Self::ManyTies { ties, observations } => write!(formatter, "{ties} of the {observations} steps show no change, which a continuous law cannot give; a fit may take them for a low volatility and the other steps for jumps, so try longer steps too"),
            Self::ZeroRates { count, taken_as } => write!(formatter, "a square-root model has no density at a rate of 0, so {count} such {} taken as {:.3}, a quarter of the least change", if *count == 1 { "rate was" } else { "rates were" }, Readable(*taken_as)),
            Self::RealWorldLevel => formatter.write_str("theta is the real-world level; bond prices rest on another, which holds a risk premium, so fit a curve before pricing"),
            Self::Condition(diagnostic) => diagnostic.fmt(formatter),
        }
    }
}
