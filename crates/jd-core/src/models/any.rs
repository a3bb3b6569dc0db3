//! A model whose type is known only at run time.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use super::delegate_characteristic_function;
use crate::{
    CharacteristicFunction, Complex64, Diagnostic, Error, Parameter, ParameterGradient, Parameters,
};

/// Any model with a characteristic function, such as one read from a file. It prices and fits as
/// fast as the model inside, and is cheap to clone.
///
/// ```
/// use jd_core::{AnyModel, BlackScholes, Parameters};
///
/// let model = AnyModel::new(BlackScholes::default()).with_value("sigma", 0.3)?;
/// assert_eq!(model.downcast_ref(), Some(&BlackScholes::new(0.3)?));
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyModel(Arc<dyn Erased>);

impl AnyModel {
    /// Hides the type of `model`.
    pub fn new(model: impl ParameterGradient + Debug + Send + Sync + 'static) -> Self {
        Self(Arc::new(model))
    }

    /// The model inside, if it is an `M`.
    pub fn downcast_ref<M: 'static>(&self) -> Option<&M> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

/// The methods of [`Parameters`] and [`ParameterGradient`] in a form that a trait object can have.
trait Erased: CharacteristicFunction + Any + Debug + Send + Sync {
    fn list(&self) -> Vec<Parameter>;
    fn rebuild(&self, values: &[f64]) -> Result<AnyModel, Error>;
    fn diagnose(&self) -> Vec<Diagnostic>;
    fn entropy(&self, prior: &[f64]) -> Vec<Option<f64>>;
    fn age(&self, elapsed: f64) -> Result<AnyModel, Error>;
    fn differentiate(
        &self,
        u: &[Complex64],
        maturity: f64,
        outputs: [&mut [Complex64]; 2],
    ) -> Result<(), Error>;
}

impl<M: ParameterGradient + Debug + Send + Sync + 'static> Erased for M {
    fn list(&self) -> Vec<Parameter> {
        self.parameters()
    }

    fn rebuild(&self, values: &[f64]) -> Result<AnyModel, Error> {
        self.with_values(values).map(AnyModel::new)
    }

    fn diagnose(&self) -> Vec<Diagnostic> {
        self.diagnostics()
    }

    fn entropy(&self, prior: &[f64]) -> Vec<Option<f64>> {
        self.relative_entropy_terms(prior)
    }

    fn age(&self, elapsed: f64) -> Result<AnyModel, Error> {
        self.after(elapsed).map(AnyModel::new)
    }

    fn differentiate(
        &self,
        u: &[Complex64],
        maturity: f64,
        [sums, gradient]: [&mut [Complex64]; 2],
    ) -> Result<(), Error> {
        self.add_log_cf_and_gradient(u, maturity, sums, gradient)
    }
}

delegate_characteristic_function!([] AnyModel, |model| model.0);

impl Parameters for AnyModel {
    fn parameters(&self) -> Vec<Parameter> {
        (*self.0).list()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        (*self.0).rebuild(values)
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        (*self.0).diagnose()
    }

    fn relative_entropy_terms(&self, prior: &[f64]) -> Vec<Option<f64>> {
        (*self.0).entropy(prior)
    }

    fn after(&self, elapsed: f64) -> Result<Self, Error> {
        (*self.0).age(elapsed)
    }
}

impl ParameterGradient for AnyModel {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        (*self.0).differentiate(u, maturity, [sums, gradient])
    }
}
