//! A model whose type is known only at run time.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::{
    CharacteristicFunction, Complex64, Cumulants, Diagnostic, Error, MomentRange, NormalMixture,
    Parameter, ParameterGradient, Parameters,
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

    fn differentiate(
        &self,
        u: &[Complex64],
        maturity: f64,
        [sums, gradient]: [&mut [Complex64]; 2],
    ) -> Result<(), Error> {
        self.add_log_cf_and_gradient(u, maturity, sums, gradient)
    }
}

impl CharacteristicFunction for AnyModel {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        self.0.log_cf(u, maturity)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.0.moment_range(maturity)
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.0.add_log_cf(u, maturity, sums);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.0.add_log_envelope(u, maturity, sums);
    }

    fn contour_angle(&self) -> f64 {
        self.0.contour_angle()
    }

    fn cumulants(&self, maturity: f64) -> Cumulants {
        self.0.cumulants(maturity)
    }

    fn discount_adjustment(&self, maturity: f64) -> Option<f64> {
        self.0.discount_adjustment(maturity)
    }

    fn normal_mixture(&self, maturity: f64, tail: f64) -> Option<NormalMixture<'_>> {
        self.0.normal_mixture(maturity, tail)
    }
}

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
