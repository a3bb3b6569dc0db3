//! Regularisation towards a prior model (after Cont and Tankov 2004).

use jd_core::{Parameter, Parameters};

use super::Space;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prior {
    pub(crate) parameters: Vec<Parameter>,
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
    ) -> Result<Vec<f64>, jd_core::Error> {
        let values = model.values_of(&self.parameters)?;
        let entropy = model.relative_entropy_terms(&values);
        let residual = |(axis, x): (&super::space::Axis, &f64)| {
            let distance = x - axis.unbounded_coordinate(values[axis.index]);
            (self.weight * entropy[axis.index].unwrap_or(0.5 * distance * distance))
                .sqrt()
                .copysign(distance)
        };
        Ok(space.axes.iter().zip(point).map(residual).collect())
    }
}
