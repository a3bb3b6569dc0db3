//! Derivatives by a parameter at the edge of its range.
//!
//! A rate of jumps near 0 hides the jumps from every bound that chooses the nodes, yet the derivative by that
//! rate is made of them. So the nodes are chosen for an equal mixture of the model and one moved inwards, which
//! shows them. On those nodes the derivative is still that of the model itself.

use jd_core::{CharacteristicFunction, Complex64, MomentRange, Parameter, ParameterGradient};
use jd_math::simd::Complex;

/// How near an edge is near, and how far the model is moved, as a share of the typical range. A
/// derivative's error is about the price's over that distance.
const MARGIN: f64 = 2e-3;

/// The move away from the edge that a parameter is near, if any.
pub(crate) fn inward_move(parameter: &Parameter) -> Option<f64> {
    let (typical, bounds) = (parameter.typical(Parameter::TYPICAL_VOLATILITY), parameter.bounds());
    let margin = MARGIN * (typical.end() - typical.start());
    if parameter.value() < bounds.start() + margin {
        Some(margin)
    } else {
        (parameter.value() > bounds.end() - margin).then_some(-margin)
    }
}

/// The equal mixture of two laws.
pub(crate) struct Mixture<'a>(pub(crate) [&'a dyn CharacteristicFunction; 2]);

/// `model` with the parameters at `places` moved away from their edges, as far as the model allows.
pub(crate) fn moved_inwards<M: ParameterGradient>(
    model: &M,
    places: &[usize],
) -> Result<M, jd_core::Error> {
    let (mut moved, parameters) = (model.with_values(&model.values())?, model.parameters());
    for parameter in places.iter().map(|&place| &parameters[place]) {
        if let Some(change) = inward_move(parameter) {
            moved = moved.with_value(parameter.name(), parameter.value() + change).unwrap_or(moved);
        }
    }
    Ok(moved)
}

/// A parameter on an edge: its place, and two nearby models with their weights in a derivative.
pub(crate) struct Edge<'a> {
    pub(crate) place: usize,
    pub(crate) stencil: [(&'a dyn CharacteristicFunction, f64); 2],
}

impl Mixture<'_> {
    /// Adds the mixture's exponent to `sums`, and writes a row to `gradient` for each edge: the derivative of the
    /// first law's transform over the mixture's transform. `own` is the first law's exponent, and `slopes` has a row
    /// of its derivatives for every parameter. Where one of those overflows, a difference of transforms stands in.
    pub(crate) fn differentiate(
        &self,
        edges: &[Edge<'_>],
        (own, slopes): (&[Complex64], &[Complex64]),
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) {
        let moved = exponents(self.0[1], u, maturity);
        let mixed: Vec<_> =
            own.iter().zip(moved).map(|(&own, moved)| log_mean(own, moved)).collect();
        sums.iter_mut().zip(&mixed).for_each(|(sum, exponent)| *sum += exponent);
        let here: Vec<_> = own.iter().zip(&mixed).map(|(&own, &mixed)| ratio(own, mixed)).collect();
        for (row, edge) in gradient.chunks_exact_mut(u.len().max(1)).zip(edges) {
            for (node, derivative) in row.iter_mut().enumerate() {
                let slope = slopes[edge.place * u.len() + node];
                *derivative = if slope.norm_sqr().is_finite() {
                    slope * here[node]
                } else {
                    let there = |model: &dyn CharacteristicFunction| {
                        ratio(model.log_cf(u[node], maturity), mixed[node])
                    };
                    (edge.stencil.iter())
                        .map(|&(model, weight)| (there(model) - here[node]) * weight)
                        .sum()
                };
            }
        }
    }
}

impl CharacteristicFunction for Mixture<'_> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        log_mean(self.0[0].log_cf(u, maturity), self.0[1].log_cf(u, maturity))
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.0[0].moment_range(maturity).intersection(self.0[1].moment_range(maturity))
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        let [first, second] = self.0.map(|model| exponents(model, u, maturity));
        for ((sum, first), second) in sums.iter_mut().zip(first).zip(second) {
            *sum += log_mean(first, second);
        }
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        let [first, second] = self.0.map(|model| {
            let mut envelope = vec![Complex64::ZERO; u.len()];
            model.add_log_envelope(u, maturity, &mut envelope);
            envelope
        });
        for ((sum, first), second) in sums.iter_mut().zip(first).zip(second) {
            *sum += log_mean(first.re.into(), second.re.into());
        }
    }

    fn contour_angle(&self) -> f64 {
        self.0[0].contour_angle().min(self.0[1].contour_angle())
    }
}

fn exponents(model: &dyn CharacteristicFunction, u: &[Complex64], maturity: f64) -> Vec<Complex64> {
    let mut exponents = vec![Complex64::ZERO; u.len()];
    model.add_log_cf(u, maturity, &mut exponents);
    exponents
}

/// `exp(above − below)`, and 0 where both transforms vanish.
fn ratio(above: Complex64, below: Complex64) -> Complex64 {
    if above.re == f64::NEG_INFINITY {
        Complex64::ZERO
    } else {
        Complex::from(above - below).exp().into()
    }
}

/// `ln((e^first + e^second) / 2)`.
fn log_mean(first: Complex64, second: Complex64) -> Complex64 {
    let (larger, smaller) = if first.re > second.re { (first, second) } else { (second, first) };
    larger + Complex64::from(Complex::from((ratio(smaller, larger) + 1.0) * 0.5).ln())
}
