//! A continuous part as a stochastic differential equation.

/// A variance driven by one factor `y`:
///
/// ```text
/// dS/S = (r − q) dt + √variance(y) dW,    dy = drift(y) dt + volatility(y) dZ,    d⟨W, Z⟩ = ρ dt
/// ```
///
/// This is all that a path scheme needs. It implies no characteristic function.
pub trait VarianceSde {
    /// Today's `y`.
    fn initial_factor(&self) -> f64;
    /// The price's variance per year.
    fn variance(&self, factor: f64) -> f64;
    /// The factor's drift per year.
    fn factor_drift(&self, factor: f64) -> f64;
    /// The factor's volatility per √year.
    fn factor_volatility(&self, factor: f64) -> f64;
    /// `ρ`.
    fn correlation(&self) -> f64;
}
