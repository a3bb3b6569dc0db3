//! Regularisation towards a prior model (after Cont and Tankov 2004).

use jd_core::Parameters;

use super::Space;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prior {
    pub(crate) values: Vec<f64>,
    pub(crate) weight: f64,
}

impl Prior {
    /// For each free parameter, the signed root of its penalty: its term of the relative entropy
    /// where that is finite, and otherwise half its squared distance in unit-free coordinates. Signed
    /// roots are smooth at the prior, as least squares needs.
    pub(crate) fn residuals(
        &self,
        model: &impl Parameters,
        space: &Space,
        point: &[f64],
    ) -> Vec<f64> {
        let entropy = model.relative_entropy_terms(&self.values);
        let residual = |(axis, x): (&super::space::Axis, &f64)| {
            let distance = x - axis.unbounded_coordinate(self.values[axis.index]);
            (self.weight * entropy[axis.index].unwrap_or(0.5 * distance * distance))
                .sqrt()
                .copysign(distance)
        };
        space.axes.iter().zip(point).map(residual).collect()
    }
}
