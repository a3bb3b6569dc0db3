//! The parameters of an estimate, with ranges that follow the data.

use std::ops::RangeInclusive;

use jd_core::{Parameter, Parameters, Scaling};

use super::series::Scale;

/// A parameter whose value is moved inside its bounds, so that no start can widen them.
pub(super) fn unknown(
    name: &str,
    value: f64,
    bounds: RangeInclusive<f64>,
    typical: RangeInclusive<f64>,
) -> Parameter {
    let value = value.max(*bounds.start()).min(*bounds.end());
    Parameter::new(name.to_owned(), value, bounds).with_typical(typical, Scaling::None)
}

/// The same parameter with another value and bounds.
pub(super) fn changed(parameter: &Parameter, value: f64, bounds: RangeInclusive<f64>) -> Parameter {
    unknown(parameter.name(), value, bounds, parameter.typical(Parameter::TYPICAL_VOLATILITY))
}

/// An expected growth rate a year. Its coordinate moves by 1 for about a standard error.
pub(super) fn drift(name: &str, value: f64, scale: &Scale, step: f64) -> Parameter {
    let error = scale.deviation / (step * (scale.count as f64).sqrt());
    // No move is farther than this from the mean, so no regime's own mean can be.
    let farthest = scale.deviation * (10.0 + (scale.count as f64).sqrt());
    let reach = (scale.mean.abs() + farthest + farthest * farthest) / step;
    unknown(name, value, -reach..=reach, -2.0 * error..=2.0 * error)
}

/// `jump_intensity`, `jump_mean` and `jump_vol`, with sizes of at most `largest`.
///
/// The lower bounds stand for 0, where the likelihood would have no slope to leave by.
pub(super) fn normal_jumps(
    values: &[f64],
    scale: &Scale,
    step: f64,
    largest: f64,
) -> [Parameter; 3] {
    const MOST_IN_A_STEP: f64 = 10.0;
    let (once, size) = (1.0 / (step * scale.count as f64), scale.deviation);
    let largest = largest.min(4.0 * size * (scale.count as f64).sqrt());
    [
        unknown(
            "jump_intensity",
            values[0],
            0.01 * once..=MOST_IN_A_STEP / step,
            once.min(0.1 / step)..=1.0 / step,
        ),
        unknown("jump_mean", values[1], -largest..=largest, -size..=size),
        unknown(
            "jump_vol",
            values[2],
            0.01 * scale.ordinary.min(largest)..=largest,
            0.5 * scale.ordinary..=4.0 * size,
        ),
    ]
}

/// Starts for a step's diffusion and jumps: the diffusion's deviation, and the three of the jumps.
pub(super) fn jump_starts(scale: &Scale, step: f64) -> [(f64, [f64; 3]); 4] {
    let variance = scale.deviation.powi(2);
    let rare = (2.0 / scale.count as f64).clamp(0.002, 0.05);
    [(0.1, 0.9), (0.02f64.max(2.0 * rare), 0.97), (0.7, 0.55), (rare, 1.0)].map(
        |(expected, share): (f64, f64)| {
            let diffusion = share * scale.ordinary;
            let left = (variance - diffusion * diffusion).max(0.15 * variance);
            (diffusion, [expected / step, 0.0, (left / expected).sqrt()])
        },
    )
}

/// A list of parameters, and the check of the model that they stand for.
#[derive(Clone)]
pub(super) struct Unknowns<'a> {
    pub(super) parameters: Vec<Parameter>,
    pub(super) check: &'a dyn Fn(&[f64]) -> Result<(), jd_core::Error>,
}

impl Parameters for Unknowns<'_> {
    fn parameters(&self) -> Vec<Parameter> {
        self.parameters.clone()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, jd_core::Error> {
        (self.check)(values)?;
        let with_value = |(parameter, &value): (&Parameter, &f64)| {
            jd_core::Domain::FINITE.check(parameter.name(), value)?;
            let (low, high) = parameter.bounds().into_inner();
            Ok(changed(parameter, value, low.min(value)..=high.max(value)))
        };
        let parameters = self
            .parameters
            .iter()
            .zip(values)
            .map(with_value)
            .collect::<Result<_, jd_core::Error>>()?;
        Ok(Self { parameters, check: self.check })
    }
}
