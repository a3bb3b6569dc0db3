//! Derivatives of a characteristic function with respect to the model's parameters.

use super::characteristic::log_difference;
use crate::{CharacteristicFunction, Complex64, Error, Parameter, Parameters};

/// A model that can be fitted by gradient methods.
///
/// An empty `impl` is enough: the default takes differences. The built-in models are analytic.
pub trait ParameterGradient: CharacteristicFunction + Parameters {
    /// Does what [`CharacteristicFunction::add_log_cf`] does, and writes the derivative of
    /// `log_cf(u[j])` with respect to parameter `i` to `gradient[i * u.len() + j]`.
    ///
    /// The default is good to about 1e-9 of the function, per typical change of the parameter.
    ///
    /// # Errors
    /// If the default cannot build a model on either side of this one.
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        let exponents = |model: &Self| {
            let mut exponents = vec![Complex64::ZERO; u.len()];
            model.add_log_cf(u, maturity, &mut exponents);
            exponents
        };
        let here = exponents(self);
        sums.iter_mut().zip(&here).for_each(|(sum, exponent)| *sum += exponent);
        gradient.fill(Complex64::ZERO);
        for (index, row) in gradient.chunks_exact_mut(u.len().max(1)).enumerate() {
            for (moved, weight) in self.difference_stencil(index)? {
                for ((derivative, there), &here) in row.iter_mut().zip(exponents(&moved)).zip(&here)
                {
                    *derivative += log_difference(there, here) * weight;
                }
            }
        }
        Ok(())
    }

    /// Two nearby models with weights, such that `Σ weight (f(model) − f(self))` is the derivative
    /// of a smooth `f` with respect to parameter `index`, to second order. The difference is
    /// central where the domain allows it, and one-sided at its edge.
    ///
    /// # Errors
    /// If no model can be built on either side of this one.
    #[doc(hidden)]
    fn difference_stencil(&self, index: usize) -> Result<[(Self, f64); 2], Error> {
        let parameter = &self.parameters()[index];
        let typical = parameter.typical(Parameter::TYPICAL_VOLATILITY);
        let step = 1e-5 * parameter.value().abs().max(0.01 * (typical.end() - typical.start()));
        let moved = |steps: f64, weight: f64| {
            let mut values = self.values();
            values[index] += steps * step;
            self.with_values(&values).map(|model| (model, weight / step))
        };
        match (moved(1.0, 0.5), moved(-1.0, -0.5)) {
            (Ok(above), Ok(below)) => Ok([above, below]),
            (Ok(_), Err(_)) => Ok([moved(1.0, 2.0)?, moved(2.0, -0.5)?]),
            (Err(_), _) => Ok([moved(-1.0, -2.0)?, moved(-2.0, 0.5)?]),
        }
    }
}
