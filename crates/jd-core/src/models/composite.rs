//! Any number of independent parts.

use std::ops::Range;

use crate::{
    CharacteristicFunction, Complex64, Cumulants, Diagnostic, Domain, Error, Markov, MomentRange,
    NormalMixture, Parameter, ParameterGradient, Parameters,
};

/// A sum of independent parts whose number is known only at run time: a continuous part with any
/// number of jump parts, or jump parts that each act in one bucket of time.
///
/// A parameter's name is its path in a model file: `continuous.v0`, `jumps[1].jump_mean`,
/// `buckets[0].jump_intensity`. Use [`AnyModel`](crate::AnyModel) for parts of different types.
///
/// ```
/// use jd_core::{AnyModel, CharacteristicFunction, Composite, CompoundPoisson, Heston, NormalJump, VarianceGamma};
///
/// // Many small jumps throughout, and large ones only in the first quarter.
/// let large = |intensity| CompoundPoisson::new(intensity, NormalJump::new(-0.3, 0.1)?);
/// let by_time = Composite::by_time(vec![large(2.0)?, large(0.0)?], &[0.25])?;
/// assert!((by_time.cumulants(1.0).variance() - 0.05).abs() < 1e-16);
/// let jumps = vec![AnyModel::new(VarianceGamma::default()), AnyModel::new(by_time)];
/// let model = Composite::new(Some(AnyModel::new(Heston::default())), jumps)?;
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Composite<P> {
    parts: Vec<Part<P>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Part<P> {
    model: P,
    prefix: String,
    /// The years from today in which it acts.
    window: Range<f64>,
}

const ALWAYS: Range<f64> = 0.0..f64::INFINITY;
const PART_COUNT: Domain = Domain::between(1.0, 100.0);

impl<P> Part<P> {
    /// How long the part acts up to `maturity`, if at all.
    fn time(&self, maturity: f64) -> Option<f64> {
        Some(maturity.min(self.window.end) - self.window.start).filter(|&time| time > 0.0)
    }

    fn with_model(&self, model: P) -> Self {
        Self { model, prefix: self.prefix.clone(), window: self.window.clone() }
    }
}

impl<P: CharacteristicFunction> Composite<P> {
    /// A continuous part, if any, plus jump parts.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless there are from 1 to 100 parts.
    pub fn new(continuous: Option<P>, jumps: Vec<P>) -> Result<Self, Error> {
        let continuous = continuous.map(|model| Part {
            model,
            prefix: "continuous.".to_owned(),
            window: ALWAYS,
        });
        let jumps = jumps.into_iter().enumerate().map(|(index, model)| Part {
            model,
            prefix: format!("jumps[{index}]."),
            window: ALWAYS,
        });
        let parts: Vec<_> = continuous.into_iter().chain(jumps).collect();
        PART_COUNT.check("the number of parts", parts.len() as f64)?;
        Ok(Self { parts })
    }

    /// Each of `buckets` in turn, changing at `change_times` in years from today. The last goes on
    /// for ever.
    ///
    /// # Errors
    /// Unless there are from 1 to 100 buckets and one time fewer, the times increase from above 0,
    /// and each bucket is a Lévy process ([`Error::NotLevy`]).
    pub fn by_time(buckets: Vec<P>, change_times: &[f64]) -> Result<Self, Error> {
        PART_COUNT.check("the number of buckets", buckets.len() as f64)?;
        Error::check_length("change_times", buckets.len() - 1, change_times.len())?;
        let mut start = 0.0;
        let part = |(index, model): (usize, P)| {
            model.markov().filter(Markov::is_levy).ok_or(Error::NotLevy)?;
            let later = Domain::strictly_between(start, f64::INFINITY);
            let end = change_times
                .get(index)
                .map_or(Ok(f64::INFINITY), |&end| later.check("the next change time", end))?;
            Ok(Part {
                model,
                prefix: format!("buckets[{index}]."),
                window: std::mem::replace(&mut start, end)..end,
            })
        };
        Ok(Self { parts: buckets.into_iter().enumerate().map(part).collect::<Result<_, Error>>()? })
    }

    /// Each part, with the years from today in which it acts.
    pub fn parts(&self) -> impl Iterator<Item = (&P, Range<f64>)> {
        self.parts.iter().map(|part| (&part.model, part.window.clone()))
    }

    /// The parts that act before `maturity`, each with how long.
    fn active(&self, maturity: f64) -> impl Iterator<Item = (&P, f64)> {
        self.parts.iter().filter_map(move |part| Some((&part.model, part.time(maturity)?)))
    }
}

impl<P: CharacteristicFunction> CharacteristicFunction for Composite<P> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.active(maturity).map(|(part, time)| part.log_cf(u, time)).sum()
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.active(maturity)
            .map(|(part, time)| part.moment_range(time))
            .fold(MomentRange::ALL, MomentRange::intersection)
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.active(maturity).for_each(|(part, time)| part.add_log_cf(u, time, sums));
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.active(maturity).for_each(|(part, time)| part.add_log_envelope(u, time, sums));
    }

    fn contour_angle(&self) -> f64 {
        self.parts.iter().map(|part| part.model.contour_angle()).fold(f64::INFINITY, f64::min)
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        self.active(maturity)
            .fold(Cumulants::new([0.0; 4]), |sum, (part, time)| sum + part.cumulants(time))
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        self.active(maturity)
            .filter_map(|(part, time)| part.discount_adjustment(time))
            .reduce(|left, right| left * right)
    }

    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        NormalMixture::of_sum(
            self.active(maturity).map(|(part, time)| (part as _, time)).collect(),
            tail,
        )
    }

    fn markov(&self) -> Option<Markov<'_>> {
        Markov::of_sum(
            self.parts.iter().map(|part| part.model.markov().filter(|_| part.window == ALWAYS)),
        )
    }
}

impl<P: Parameters> Composite<P> {
    /// Each part with its share of a list that has an entry for each parameter.
    fn shares<'a>(
        &'a self,
        mut values: &'a [f64],
    ) -> impl Iterator<Item = (&'a Part<P>, &'a [f64])> {
        self.parts.iter().map(move |part| {
            (part, values.split_off(..part.model.parameters().len()).unwrap_or_default())
        })
    }
}

impl<P: Parameters> Parameters for Composite<P> {
    fn parameters(&self) -> Vec<Parameter> {
        self.parts
            .iter()
            .flat_map(|part| {
                part.model
                    .parameters()
                    .into_iter()
                    .map(|parameter| parameter.prefixed(&part.prefix))
            })
            .collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        Error::check_length(
            "the list of parameters",
            self.parts.iter().map(|part| part.model.parameters().len()).sum(),
            values.len(),
        )?;
        let parts = self
            .shares(values)
            .map(|(part, values)| Ok(part.with_model(part.model.with_values(values)?)));
        Ok(Self { parts: parts.collect::<Result<_, Error>>()? })
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        self.parts.iter().flat_map(|part| part.model.diagnostics()).collect()
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        self.shares(prior)
            .flat_map(|(part, prior)| part.model.relative_entropy_terms(prior))
            .collect()
    }

    fn after(&self, elapsed: f64) -> Result<Self, Error> {
        let part = |part: &Part<P>| {
            let window = (part.window.start - elapsed).max(0.0)..part.window.end - elapsed;
            Ok(Part { window, ..part.with_model(part.model.after(elapsed)?) })
        };
        Ok(Self { parts: self.parts.iter().map(part).collect::<Result<_, Error>>()? })
    }
}

impl<P: ParameterGradient> ParameterGradient for Composite<P> {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        mut gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        for part in &self.parts {
            let rows;
            (rows, gradient) = gradient.split_at_mut(part.model.parameters().len() * u.len());
            match part.time(maturity) {
                Some(time) => part.model.add_log_cf_and_gradient(u, time, sums, rows)?,
                None => rows.fill(Complex64::ZERO),
            }
        }
        Ok(())
    }
}
