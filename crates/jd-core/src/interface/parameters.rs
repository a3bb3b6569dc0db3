//! A model as calibrators and model files see it.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use jd_math::text::Readable;

use crate::Error;

/// A model as a list of named numbers.
///
/// ```
/// use jd_core::{Heston, Parameters};
///
/// let model = Heston::default().with_value("rho", -0.9)?;
/// let names: Vec<_> = model.parameters().iter().map(|p| p.name().to_owned()).collect();
/// assert_eq!(names, ["v0", "kappa", "theta", "xi", "rho"]);
/// assert_eq!(model.values()[4], -0.9);
/// assert!(model.with_value("rho", 3.0).is_err());
/// # Ok::<(), jd_core::Error>(())
/// ```
pub trait Parameters: Sized {
    /// The parameters, always in the same order and each with a name of its own.
    fn parameters(&self) -> Vec<Parameter>;

    /// A model of the same form with these values, in the order of [`Self::parameters`].
    ///
    /// # Errors
    /// If a value is outside its domain, or there are too many or too few.
    fn with_values(&self, values: &[f64]) -> Result<Self, Error>;

    /// The values, in the order of [`Self::parameters`].
    fn values(&self) -> Vec<f64> {
        self.parameters().iter().map(Parameter::value).collect()
    }

    /// The place of the parameter called `name`.
    ///
    /// # Errors
    /// [`Error::UnknownParameter`] if there is none.
    fn index_of(&self, name: &str) -> Result<usize, Error> {
        let parameters = self.parameters();
        parameters.iter().position(|parameter| parameter.name() == name).ok_or_else(|| {
            let known = parameters.iter().map(|parameter| parameter.name().to_owned()).collect();
            Error::UnknownParameter { name: name.to_owned(), known }
        })
    }

    /// The model with one value changed.
    ///
    /// # Errors
    /// As [`Self::index_of`] and [`Self::with_values`].
    fn with_value(&self, name: &str, value: f64) -> Result<Self, Error> {
        let mut values = self.values();
        values[self.index_of(name)?] = value;
        self.with_values(&values)
    }

    /// The values of `other`, which is a model of the same form.
    ///
    /// # Errors
    /// [`Error::UnknownParameter`] or [`Error::WrongLength`] unless it has the same parameters.
    #[doc(hidden)]
    fn values_of(&self, other: &[Parameter]) -> Result<Vec<f64>, Error> {
        let mut values = self.values();
        for parameter in other {
            values[self.index_of(parameter.name())?] = parameter.value();
        }
        Error::check_length("the list of parameters", values.len(), other.len())?;
        Ok(values)
    }

    /// Facts about these values that a report should state. The default is none.
    fn diagnostics(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The yearly relative entropy of this model's jump measure to that of the same model with the
    /// values `prior`, split into one term for each parameter. A term is `None`, the default, for a
    /// parameter whose change makes the entropy infinite, such as a volatility.
    #[doc(hidden)]
    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        let _ = prior;
        vec![None; self.parameters().len()]
    }

    /// The model as it will be `elapsed` years from now, in the same state. The default, for a
    /// model that does not depend on the date, is the model itself.
    ///
    /// # Errors
    /// As [`Self::with_values`].
    fn after(&self, elapsed: f64) -> Result<Self, Error> {
        let _ = elapsed;
        self.with_values(&self.values())
    }
}

/// `values` as an array of the length that a model needs.
pub(crate) fn fixed_values<const N: usize>(values: &[f64]) -> Result<[f64; N], Error> {
    Error::check_length("the list of parameters", N, values.len())?;
    Ok(std::array::from_fn(|index| values[index]))
}

/// One parameter of a model: its name, its value, and where a fit should look for it.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Parameter {
    name: Cow<'static, str>,
    value: f64,
    bounds: RangeInclusive<f64>,
    typical: RangeInclusive<f64>,
    scaling: Scaling,
}

/// How a parameter's typical values follow the volatility of the market.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// They do not, like a correlation or a speed.
    None,
    /// In proportion to it, like the size of a jump.
    Volatility,
    /// In proportion to its square.
    Variance,
}

impl Parameter {
    /// The volatility at which typical ranges are stated.
    pub const TYPICAL_VOLATILITY: f64 = 0.2;

    /// A parameter that a fit keeps inside `bounds`, which are finite. The model may accept more.
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        value: f64,
        bounds: RangeInclusive<f64>,
    ) -> Self {
        Self { name: name.into(), value, typical: bounds.clone(), bounds, scaling: Scaling::None }
    }

    /// Sets the range from which fits start in a market with a volatility of
    /// [`Self::TYPICAL_VOLATILITY`], and how it follows the volatility. The default is the bounds.
    pub fn with_typical(self, typical: RangeInclusive<f64>, scaling: Scaling) -> Self {
        Self { typical, scaling, ..self }
    }

    pub(crate) fn prefixed(self, prefix: &str) -> Self {
        Self { name: format!("{prefix}{}", self.name).into(), ..self }
    }

    /// The name, as in a model file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The range that a fit stays inside unless told otherwise.
    pub fn bounds(&self) -> RangeInclusive<f64> {
        self.bounds.clone()
    }

    /// The typical range in a market with this volatility. It may reach past the bounds.
    pub fn typical(&self, volatility: f64) -> RangeInclusive<f64> {
        let ratio = volatility / Self::TYPICAL_VOLATILITY;
        let factor = match self.scaling {
            Scaling::None => 1.0,
            Scaling::Volatility => ratio,
            Scaling::Variance => ratio * ratio,
        };
        factor * self.typical.start()..=factor * self.typical.end()
    }
}

/// A fact about a model's values that is reported and never enforced.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagnostic {
    /// Feller's condition `2κθ ≥ ξ²`, under which a square-root process never reaches 0.
    #[non_exhaustive]
    Feller {
        /// `2κθ − ξ²`.
        margin: f64,
    },
    /// The same for a short rate: `2κθ ≥ σ²`.
    #[non_exhaustive]
    RateFeller {
        /// `2κθ − σ²`.
        margin: f64,
    },
}

impl Diagnostic {
    /// Whether the condition is met.
    pub fn holds(&self) -> bool {
        match self {
            Self::Feller { margin } | Self::RateFeller { margin } => *margin >= 0.0,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (margin, volatility, subject) = match *self {
            Self::Feller { margin } => (Readable(margin), "xi", "variance"),
            Self::RateFeller { margin } => (Readable(margin), "sigma", "rate"),
        };
        let verdict = if self.holds() { "holds" } else { "fails" };
        write!(
            formatter,
            "the Feller condition {verdict}: 2 kappa theta - {volatility}^2 = {margin:.3}"
        )?;
        if self.holds() { Ok(()) } else { write!(formatter, ", so the {subject} can touch 0") }
    }
}
