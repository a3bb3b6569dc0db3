//! The size of one claim.

mod continuous;
mod discrete;
mod laws;
mod quadrature;
mod unit;
mod weight;

use std::sync::Arc;

use jd_core::{Domain, Estimate};
use rand::Rng;
use rand::distr::{Distribution, Open01};

use continuous::Continuous;
use discrete::Discrete;
use laws::{Custom, Gamma, Law, Lognormal};
pub(crate) use unit::{ROUNDING, Unit, node_at};
pub(crate) use weight::Weight;

use crate::error::finite;
use crate::{AMOUNT, Error, Layer, PROBABILITY, Pareto, SCALE};

/// The law of what is paid on one claim, which is at least 0. A [`Pareto`] becomes one by `into()`.
///
/// # Accuracy
/// Moments are integrals of the two tails, good to about 1e-12 of themselves, or to 1e-16 of the mean over the
/// deviation if that is more. Those of the caller's own function are
/// within 1e-7 or are an error.
///
/// ```
/// use jd_actuarial::{Layer, Severity};
///
/// let excess = Severity::exponential(2.0)?.in_layer(Layer::above(1.0)?);
/// assert!((excess.mean()? - 2.0 * (-0.5f64).exp()).abs() < 1e-14);
///
/// let weibull = Severity::from_cdf(|loss| 1.0 - (-loss.sqrt()).exp())?;
/// assert!((weibull.variance()? - 20.0).abs() < 1e-7);
/// # Ok::<(), jd_actuarial::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Severity(Form);

#[derive(Clone, Debug)]
enum Form {
    Discrete(Arc<Discrete>),
    Continuous(Continuous),
}

impl From<Pareto> for Severity {
    fn from(pareto: Pareto) -> Self {
        Self::of(Arc::new(pareto), Layer::default())
    }
}

impl Severity {
    fn of(law: Arc<dyn Law>, layer: Layer) -> Self {
        let least = layer.payment(*law.support().start());
        if law.tails(layer.attachment)[1] < 1e-290 || least == layer.limit {
            return Self::weighted([(least, 1.0)].into_iter());
        }
        Self(Form::Continuous(Continuous::new(law, layer)))
    }

    fn weighted(outcomes: impl Iterator<Item = (f64, f64)>) -> Self {
        Self(Form::Discrete(Arc::new(Discrete::new(outcomes))))
    }

    /// Losses whose logarithm is normal with mean `mu` and deviation `sigma`.
    ///
    /// # Errors
    /// Unless `mu` is at most 100 in size, and `sigma` between 1e-6 and 5.
    pub fn lognormal(mu: f64, sigma: f64) -> Result<Self, Error> {
        let (mu, sigma) = (
            Domain::between(-100.0, 100.0).check("mu, the mean of the log loss,", mu)?,
            Domain::between(1e-6, 5.0).check("sigma, the deviation of the log loss,", sigma)?,
        );
        Ok(Self::of(Arc::new(Lognormal { mu, sigma }), Layer::default()))
    }

    /// The lognormal law with this mean and standard deviation, in money.
    ///
    /// # Errors
    /// As [`Self::lognormal`]; or unless both are between 1e-50 and 1e50, and their ratio between 2e-6 and 10⁵.
    pub fn lognormal_with_moments(mean: f64, standard_deviation: f64) -> Result<Self, Error> {
        let ratio = SCALE.check("sd", standard_deviation)? / SCALE.check("mean", mean)?;
        let variance =
            libm::log1p(Domain::between(2e-6, 1e5).check("sd over mean", ratio)?.powi(2));
        Self::lognormal(libm::log(mean) - 0.5 * variance, variance.sqrt())
    }

    /// The gamma law, whose mean is `shape × scale`.
    ///
    /// # Errors
    /// Unless the shape is between 0.01 and 10⁵, and the scale between 1e-50 and 1e50.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, Error> {
        let shape = Domain::between(0.01, 1e5).check("shape", shape)?;
        Ok(Self::of(
            Arc::new(Gamma { shape, scale: SCALE.check("scale", scale)? }),
            Layer::default(),
        ))
    }

    /// The exponential law.
    ///
    /// # Errors
    /// Unless the mean is between 1e-50 and 1e50.
    pub fn exponential(mean: f64) -> Result<Self, Error> {
        Self::gamma(1.0, SCALE.check("mean", mean)?)
    }

    /// Each of these losses with the same probability.
    ///
    /// # Errors
    /// If there is none, or one is neither 0 nor between 1e-50 and 1e50.
    pub fn empirical(losses: &[f64]) -> Result<Self, Error> {
        check_values(losses)?;
        Ok(Self::weighted(losses.iter().map(|&loss| (loss, 1.0))))
    }

    /// These values with these probabilities.
    ///
    /// # Errors
    /// As [`Self::empirical`]; or unless each has a probability, and these add up to 1 within 1e-9.
    pub fn discrete(values: &[f64], probabilities: &[f64]) -> Result<Self, Error> {
        check_values(values)?;
        jd_core::Error::check_length(
            "the list of probabilities",
            values.len(),
            probabilities.len(),
        )?;
        let total = probabilities
            .iter()
            .map(|&one| PROBABILITY.check("a probability", one))
            .sum::<Result<f64, _>>()?;
        Domain::between(0.999_999_999, 1.000_000_001)
            .check("the sum of the probabilities", total)?;
        Ok(Self::weighted(values.iter().copied().zip(probabilities.iter().copied())))
    }

    /// The caller's own law. The function is called from 0 up to where it first reaches 1, and may jump.
    ///
    /// A cdf cannot show a tail below 1e-16, on which the moments of a heavy law rest. They are then an error:
    /// use [`Self::from_survival`], or a layer with a limit.
    ///
    /// # Errors
    /// [`Error::NotADistribution`] if it falls, is NaN, or has not reached 1 by 1e100. That is checked at the
    /// powers of 2.
    pub fn from_cdf(cdf: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self, Error> {
        let law = Custom::new(
            move |amount| {
                let below = cdf(amount);
                [below, 1.0 - below]
            },
            f64::EPSILON,
        )?;
        Ok(Self::of(Arc::new(law), Layer::default()))
    }

    /// The same from `P(X > x)`, which should keep its relative accuracy.
    ///
    /// # Errors
    /// As [`Self::from_cdf`].
    pub fn from_survival(
        survival: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let law = Custom::new(
            move |amount| {
                let above = survival(amount);
                [1.0 - above, above]
            },
            0.0,
        )?;
        Ok(Self::of(Arc::new(law), Layer::default()))
    }

    /// What a layer pays of each claim. A claim below it pays 0, and still counts as a claim.
    pub fn in_layer(&self, layer: Layer) -> Self {
        match &self.0 {
            Form::Discrete(own) => Self::weighted(
                own.outcomes().map(|(value, probability)| (layer.payment(value), probability)),
            ),
            Form::Continuous(own) => Self::of(own.law.clone(), own.layer.then(layer)),
        }
    }

    fn tails(&self, amount: f64) -> [f64; 2] {
        match &self.0 {
            _ if amount.is_nan() => [amount; 2],
            Form::Discrete(own) => own.tails(amount),
            Form::Continuous(own) => own.tails(amount),
        }
    }

    /// `P(X ≤ amount)`.
    pub fn cdf(&self, amount: f64) -> f64 {
        self.tails(amount)[0]
    }

    /// `P(X > amount)`.
    pub fn survival(&self, amount: f64) -> f64 {
        self.tails(amount)[1]
    }

    /// The least amount at which the cdf reaches `level`.
    ///
    /// # Errors
    /// Unless the level is above 0 and below 1; [`Error::Overflow`].
    pub fn quantile(&self, level: f64) -> Result<f64, Error> {
        crate::LEVEL.check("the level", level)?;
        finite(
            "quantile",
            match &self.0 {
                Form::Discrete(own) => own.quantile(level),
                Form::Continuous(own) => own.layer.payment(own.law.quantile([level, 1.0 - level])),
            },
        )
    }

    /// `E[X]`.
    ///
    /// # Errors
    /// [`Error::UnresolvedTail`], only for the caller's own function.
    pub fn mean(&self) -> Result<f64, Error> {
        resolved("mean", self.estimated_mean()).map(|mean| mean.value())
    }

    /// The variance.
    ///
    /// # Errors
    /// As [`Self::mean`].
    pub fn variance(&self) -> Result<f64, Error> {
        resolved("variance", self.estimated_variance()).map(|variance| variance.value())
    }

    /// The square root of [`Self::variance`].
    ///
    /// # Errors
    /// As [`Self::mean`].
    pub fn standard_deviation(&self) -> Result<f64, Error> {
        self.variance().map(f64::sqrt)
    }

    /// `E[min(X, limit)]`.
    ///
    /// # Errors
    /// As [`Self::mean`], or unless the limit is between 0 and 1e100.
    pub fn limited_expected_value(&self, limit: f64) -> Result<f64, Error> {
        resolved("limited mean", self.integral(Weight::One, 0.0, AMOUNT.check("the limit", limit)?))
            .map(|mean| mean.value())
    }

    pub(crate) fn estimated_mean(&self) -> Estimate {
        self.integral(Weight::One, 0.0, f64::INFINITY)
    }

    /// As the two sides of the mean, so that nothing cancels.
    pub(crate) fn estimated_variance(&self) -> Estimate {
        let mean = self.estimated_mean();
        let lower = match &self.0 {
            _ if mean.value().is_infinite() => return mean,
            Form::Discrete(own) => own
                .outcomes()
                .map(|(value, probability)| probability * (mean.value() - value).max(0.0).powi(2))
                .sum(),
            Form::Continuous(own) => own.lower_variance(mean.value()),
        };
        let upper = self.integral(Weight::TwiceFrom(mean.value()), mean.value(), f64::INFINITY);
        Estimate::new(lower + upper.value(), upper.error() + 1e-14 * lower)
    }

    /// The integral of the weight times the survival, over a range from 0 whose end may be infinite.
    pub(crate) fn integral(&self, weight: Weight, from: f64, to: f64) -> Estimate {
        match &self.0 {
            Form::Discrete(own) => Estimate::new(1.0, 1e-14).scaled(own.integral(weight, from, to)),
            Form::Continuous(own) => own.integral(weight, from, to),
        }
    }

    /// The average survival over each of the first buckets `[jh, (j + 1)h]`, until it is negligible.
    ///
    /// That is `P(X > jh)` once each payment is shared between its two neighbouring nodes so as to keep its mean.
    pub(crate) fn bucket_survivals(&self, step: f64, most: usize) -> Vec<f64> {
        match &self.0 {
            Form::Discrete(own) => own.bucket_survivals(step, most),
            Form::Continuous(own) => own.bucket_survivals(step, most),
        }
    }

    pub(crate) fn unit(&self) -> Unit {
        match &self.0 {
            Form::Discrete(own) => own.unit.map_or(Unit::Scattered(own.highest()), Unit::Lattice),
            Form::Continuous(own)
                if own.highest() == own.layer.limit && own.layer.limit.is_finite() =>
            {
                Unit::Limit(own.layer.limit)
            }
            Form::Continuous(own) if own.law.may_jump() => Unit::Scattered(own.scale),
            Form::Continuous(own) => Unit::Smooth(own.scale),
        }
    }

    /// The step that resolves its payments, if they are so alike that their sums may have a ripple.
    pub(crate) fn spread(&self) -> f64 {
        match &self.0 {
            Form::Discrete(_) => 0.0,
            Form::Continuous(own) => own.spread(),
        }
    }

    /// A bound on the period of any ripple on the law of this many claims. It is not sought below `shortest`.
    pub(crate) fn longest_ripple(&self, claims: f64, shortest: f64) -> f64 {
        match &self.0 {
            Form::Discrete(own) => own.longest_ripple(claims, shortest),
            Form::Continuous(_) => f64::INFINITY,
        }
    }

    /// The order from which it has no moments, if its tail is that of a Pareto law without an upper point.
    pub(crate) fn tail_index(&self) -> Option<f64> {
        match &self.0 {
            Form::Continuous(own) if own.highest().is_infinite() => own.law.power(),
            _ => None,
        }
    }

    /// Whether no grid can hold all of its mean.
    pub(crate) fn is_heavy(&self) -> bool {
        self.tail_index().is_some() || self.mean().is_err()
    }
}

fn check_values(values: &[f64]) -> Result<(), Error> {
    Domain::POSITIVE.check("the number of losses", values.len() as f64)?;
    Ok(values
        .iter()
        .filter(|&&value| value != 0.0)
        .try_for_each(|&value| SCALE.check("a loss other than 0", value).map(drop))?)
}

/// A moment, unless too much of it is out of sight.
pub(crate) fn resolved(quantity: &'static str, moment: Estimate) -> Result<Estimate, Error> {
    (moment.error() <= 1e-7 * moment.value())
        .then_some(moment)
        .ok_or(Error::UnresolvedTail { quantity })
}

impl Distribution<f64> for Severity {
    fn sample<R: Rng + ?Sized>(&self, mut generator: &mut R) -> f64 {
        match &self.0 {
            Form::Discrete(own) => own.quantile(generator.sample(Open01)),
            Form::Continuous(own) => {
                own.layer.payment(own.law.sample(&mut generator).min(f64::MAX))
            }
        }
    }
}
