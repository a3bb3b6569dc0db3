//! The unit-free coordinates in which a fit moves.
//!
//! A free parameter is `scale × sinh(x)`. That is logarithmic far from 0, which straightens valleys
//! such as `κθ = constant`, and linear near 0, so a parameter can change sign or reach a bound of 0.

use std::ops::RangeInclusive;

use jd_core::Parameters;
use jd_math::halton;

use crate::{Error, ParameterStatus};

/// What the caller says about one parameter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constraint {
    Fixed(f64),
    Bounds(RangeInclusive<f64>),
}

/// One free parameter.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// Its place among the model's parameters.
    pub(crate) index: usize,
    bounds: RangeInclusive<f64>,
    typical: RangeInclusive<f64>,
    scale: f64,
    /// Whether the square of the value is `scale² × sinh(x)` instead.
    is_squared: bool,
}

impl Axis {
    fn clamp(&self, value: f64) -> f64 {
        value.clamp(*self.bounds.start(), *self.bounds.end())
    }

    /// The coordinate of the nearest value inside the bounds.
    fn coordinate(&self, value: f64) -> f64 {
        self.unbounded_coordinate(self.clamp(value))
    }

    pub(super) fn unbounded_coordinate(&self, value: f64) -> f64 {
        libm::asinh((value / self.scale).powi(1 + i32::from(self.is_squared)))
    }

    fn coordinates(&self, range: &RangeInclusive<f64>) -> RangeInclusive<f64> {
        self.coordinate(*range.start())..=self.coordinate(*range.end())
    }

    pub(crate) fn status(&self, x: f64) -> ParameterStatus {
        match self.coordinates(&self.bounds) {
            limits if x <= *limits.start() => ParameterStatus::AtLowerBound,
            limits if x >= *limits.end() => ParameterStatus::AtUpperBound,
            _ => ParameterStatus::Free,
        }
    }

    fn value(&self, x: f64) -> f64 {
        match self.status(x) {
            ParameterStatus::AtLowerBound => *self.bounds.start(),
            ParameterStatus::AtUpperBound => *self.bounds.end(),
            _ if self.is_squared => self.clamp(self.scale * libm::sinh(x).sqrt()),
            _ => self.clamp(self.scale * libm::sinh(x)),
        }
    }

    /// The derivative of the value with respect to the coordinate.
    pub(crate) fn slope(&self, x: f64) -> f64 {
        self.scale * libm::cosh(x) * if self.is_squared { 0.5 / libm::sinh(x).sqrt() } else { 1.0 }
    }

    /// The coordinate `share` of the way through the typical range, or through the bounds if they
    /// exclude it.
    pub(super) fn typical_coordinate(&self, share: f64) -> f64 {
        let typical = self.coordinates(&self.typical);
        let range =
            if typical.start() < typical.end() { typical } else { self.coordinates(&self.bounds) };
        range.start() + share * (range.end() - range.start())
    }
}

/// The free parameters of a model, and the values of the fixed ones.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    values: Vec<f64>,
    pub(crate) axes: Vec<Axis>,
}

impl Space {
    /// Of differences, for smooth residuals.
    pub(crate) const STEP: f64 = 1e-4;

    /// The last constraint on a parameter counts. Default bounds widen to hold the model's values.
    pub(crate) fn new(
        model: &impl Parameters,
        constraints: &[(String, Constraint)],
        volatility: f64,
    ) -> Result<Self, Error> {
        let parameters = model.parameters();
        let mut chosen = vec![None; parameters.len()];
        for (name, constraint) in constraints {
            chosen[model.index_of(name)?] = Some(constraint);
        }
        let mut space = Self { values: model.values(), axes: Vec::new() };
        for (index, (parameter, constraint)) in parameters.iter().zip(chosen).enumerate() {
            let (low, high) = match constraint {
                Some(&Constraint::Fixed(value)) => {
                    space.values[index] = value;
                    continue;
                }
                Some(Constraint::Bounds(bounds)) => {
                    model.with_value(parameter.name(), *bounds.start())?;
                    model.with_value(parameter.name(), *bounds.end())?;
                    bounds.clone().into_inner()
                }
                None => {
                    let (low, high) = parameter.bounds().into_inner();
                    (low.min(parameter.value()), high.max(parameter.value()))
                }
            };
            if !(low < high && (high - low).is_finite()) {
                return Err(Error::InvalidBounds { name: parameter.name().to_owned(), low, high });
            }
            let typical = parameter.typical(volatility);
            let (start, end) = (*typical.start(), *typical.end());
            let scale = if start > 0.0 { 0.5 * start } else { 0.5 * (end - start) };
            let scale = if scale.is_normal() && scale > 0.0 { scale } else { high - low };
            space.axes.push(Axis { index, bounds: low..=high, typical, scale, is_squared: false });
        }
        model.with_values(&space.values)?;
        Ok(space)
    }

    /// Moves in the squares of the parameters at these places, which are never negative. A model that
    /// depends on a square has no slope at 0, and damping its overshoots there slows every other
    /// parameter.
    pub(crate) fn squaring(mut self, places: &[usize]) -> Self {
        for axis in self.axes.iter_mut().filter(|axis| places.contains(&axis.index)) {
            (axis.is_squared, axis.scale) = (true, 4.0 * axis.scale);
        }
        self
    }

    /// The box that the coordinates stay inside.
    pub(crate) fn limits(&self) -> Vec<RangeInclusive<f64>> {
        self.axes.iter().map(|axis| axis.coordinates(&axis.bounds)).collect()
    }

    /// The box of a global search: the typical ranges and a factor of 4.5 more each way.
    pub(crate) fn search_box(&self) -> Vec<RangeInclusive<f64>> {
        const MARGIN: f64 = 1.5;
        let widened = |(axis, limits): (&Axis, RangeInclusive<f64>)| {
            (axis.typical_coordinate(0.0) - MARGIN).max(*limits.start())
                ..=(axis.typical_coordinate(1.0) + MARGIN).min(*limits.end())
        };
        self.axes.iter().zip(self.limits()).map(widened).collect()
    }

    /// The points just below and just above along one axis, within the limits.
    pub(crate) fn neighbours(&self, point: &[f64], column: usize) -> [Vec<f64>; 2] {
        self.neighbours_at(point, column, Self::STEP)
    }

    /// The same at another distance.
    pub(crate) fn neighbours_at(&self, point: &[f64], column: usize, step: f64) -> [Vec<f64>; 2] {
        let (low, high) = self.axes[column].coordinates(&self.axes[column].bounds).into_inner();
        [-step, step].map(|step| {
            let mut moved = point.to_vec();
            moved[column] = (moved[column] + step).clamp(low, high);
            moved
        })
    }

    /// The values of all parameters at a point.
    pub(crate) fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.values.clone();
        for (axis, &x) in self.axes.iter().zip(point) {
            values[axis.index] = axis.value(x);
        }
        values
    }

    /// The allowed value of one parameter that is nearest to `value`.
    pub(crate) fn nearest(&self, index: usize, value: f64) -> f64 {
        self.axes
            .iter()
            .find(|axis| axis.index == index)
            .map_or(self.values[index], |axis| axis.clamp(value))
    }

    /// The point of the model's own values.
    pub(crate) fn given_start(&self) -> Vec<f64> {
        self.point_of(&self.values)
    }

    /// The point inside the bounds that is nearest to these values of all parameters.
    pub(crate) fn point_of(&self, values: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.coordinate(values[axis.index])).collect()
    }

    /// The centre of the typical ranges, and then points spread evenly over them.
    pub(crate) fn typical_starts(&self) -> impl Iterator<Item = Vec<f64>> {
        let shares =
            std::iter::once(vec![0.5; self.axes.len()]).chain(halton::points(self.axes.len()));
        shares.map(|shares| {
            self.axes
                .iter()
                .zip(shares)
                .map(|(axis, share)| axis.typical_coordinate(share))
                .collect()
        })
    }
}
