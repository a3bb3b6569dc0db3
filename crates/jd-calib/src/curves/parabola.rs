//! A parabola through zero-coupon prices, with its regression statistics.

use jd_core::Domain;
use jd_math::dense::dot;
use statrs::function::beta::beta_reg;

use super::ErrorSummary;
use crate::Error;

/// McKean's discount function `P(t) = c + b (t − d)²`, fitted by least squares.
///
/// It is an ordinary quadratic regression, solved in polynomials that are orthogonal on the maturities.
/// It describes the prices and is no model: `P(0)` need not be 1, and far enough out `P` is negative or
/// rises. Statistics that need a scatter are `None` if the fit is exact to rounding.
///
/// ```
/// let prices = [0.985, 0.962, 0.932, 0.855, 0.769, 0.660];
/// let parabola = jd_calib::Parabola::fit(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0], &prices)?;
/// assert!((parabola.coefficients()[1].value() + 0.000533393939393939).abs() < 1e-16);
/// assert!(parabola.r_squared() > Some(0.997));
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parabola {
    /// With `x = t − centre`, the basis is 1, `x`, and `x² − skew x − spread`.
    centre: f64,
    skew: f64,
    spread: f64,
    weights: [f64; 3],
    /// The sum of squares of each basis function.
    squares: [f64; 3],
    residuals: Vec<f64>,
}

/// One number of a regression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficient {
    name: &'static str,
    value: f64,
    standard_error: Option<f64>,
    freedom: f64,
}

impl Coefficient {
    /// `c`, `b` or `d`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its standard error, by the delta method.
    pub fn standard_error(&self) -> Option<f64> {
        self.standard_error
    }

    /// The estimate over its standard error.
    pub fn t_statistic(&self) -> Option<f64> {
        Some(self.value / self.standard_error?)
    }

    /// The two-sided probability of such a statistic under Student's law, if the truth were 0.
    pub fn p_value(&self) -> Option<f64> {
        Some(beta_reg(
            0.5 * self.freedom,
            0.5,
            self.freedom / (self.freedom + self.t_statistic()?.powi(2)),
        ))
    }
}

impl Parabola {
    /// Fits prices at maturities in years.
    ///
    /// # Errors
    /// Unless the lists have one length, of 4 to 10,000, the maturities increase from above 0, and the
    /// prices are at most 1e100 in size.
    pub fn fit(maturities: &[f64], prices: &[f64]) -> Result<Self, Error> {
        jd_core::Error::check_length("the list of prices", maturities.len(), prices.len())?;
        if prices.len() < 4 {
            return Err(Error::TooFewPoints { points: prices.len() });
        }
        Domain::between(1e-9, 1e9).check("maturity", jd_core::Schedule::new(maturities)?.last())?;
        prices.iter().try_for_each(|&price| {
            Domain::between(-1e100, 1e100).check("price", price).map(drop)
        })?;
        let mean = |value: &dyn Fn(f64) -> f64| {
            maturities.iter().map(|&time| value(time)).sum::<f64>() / prices.len() as f64
        };
        let centre = mean(&|time| time);
        let spread = mean(&|time| (time - centre).powi(2));
        let skew = mean(&|time| (time - centre).powi(3)) / spread;
        let mut parabola = Self {
            centre,
            skew,
            spread,
            weights: [0.0; 3],
            squares: [0.0; 3],
            residuals: prices.to_vec(),
        };
        for degree in 0..3 {
            let column: Vec<f64> =
                maturities.iter().map(|&time| parabola.basis(time)[degree]).collect();
            parabola.squares[degree] = dot(&column, &column);
            parabola.weights[degree] = dot(&column, &parabola.residuals) / parabola.squares[degree];
            jd_math::dense::add_multiple(
                &mut parabola.residuals,
                -parabola.weights[degree],
                &column,
            );
        }
        Ok(parabola)
    }

    fn basis(&self, time: f64) -> [f64; 3] {
        let x = time - self.centre;
        [1.0, x, x * (x - self.skew) - self.spread]
    }

    /// The fitted price at this maturity.
    pub fn price(&self, maturity: f64) -> f64 {
        dot(&self.weights, &self.basis(maturity))
    }

    /// `c`, `b` and `d`. A straight line has no vertex, and gives only `b`.
    pub fn coefficients(&self) -> Vec<Coefficient> {
        let [_, slope, b] = self.weights;
        let d = self.centre + 0.5 * (self.skew - slope / b);
        let coefficient = |name, value, gradient: [f64; 3]| {
            let leverage: f64 = gradient
                .iter()
                .zip(self.squares)
                .map(|(slope, square)| slope * slope / square)
                .sum();
            let standard_error = self.scatter().map(|variance| (variance * leverage).sqrt());
            Coefficient { name, value, standard_error, freedom: self.degrees_of_freedom() as f64 }
        };
        let curvature = coefficient("b", b, [0.0, 0.0, 1.0]);
        if b * b * self.squares[2] <= self.rounding() {
            return vec![curvature];
        }
        // The price is flat at the vertex, so the vertex's own error does not reach `c`.
        vec![
            coefficient("c", self.price(d), self.basis(d)),
            curvature,
            coefficient("d", d, [0.0, -0.5 / b, 0.5 * slope / (b * b)]),
        ]
    }

    /// Each price less its fitted value.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The size of the residuals.
    pub fn errors(&self) -> Option<ErrorSummary> {
        ErrorSummary::of(&self.residuals)
    }

    /// The number of prices, less three.
    pub fn degrees_of_freedom(&self) -> usize {
        self.residuals.len() - 3
    }

    /// The sum of squares about the mean that the parabola explains, on two degrees of freedom.
    pub fn regression_sum_of_squares(&self) -> f64 {
        (1..3).map(|degree| self.weights[degree].powi(2) * self.squares[degree]).sum()
    }

    /// The sum of squares that it leaves.
    pub fn error_sum_of_squares(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// The residuals' standard deviation, on their degrees of freedom.
    pub fn standard_error(&self) -> f64 {
        (self.error_sum_of_squares() / self.degrees_of_freedom() as f64).sqrt()
    }

    /// The share of the sum of squares explained; `None` if the prices are all the same.
    pub fn r_squared(&self) -> Option<f64> {
        let total = self.regression_sum_of_squares() + self.error_sum_of_squares();
        (total > self.rounding()).then(|| self.regression_sum_of_squares() / total)
    }

    /// The same, adjusted for the degrees of freedom.
    pub fn adjusted_r_squared(&self) -> Option<f64> {
        let freedom = self.degrees_of_freedom() as f64;
        Some(1.0 - (1.0 - self.r_squared()?) * (freedom + 2.0) / freedom)
    }

    /// Fisher's statistic against a constant price.
    pub fn f_statistic(&self) -> Option<f64> {
        Some(0.5 * self.regression_sum_of_squares() / self.scatter()?)
    }

    /// The probability of a larger one, if the price were constant.
    pub fn f_p_value(&self) -> Option<f64> {
        let freedom = self.degrees_of_freedom() as f64;
        Some(libm::pow(1.0 + 2.0 * self.f_statistic()? / freedom, -0.5 * freedom))
    }

    /// Durbin and Watson's statistic: near 2 if neighbouring residuals are unrelated.
    pub fn durbin_watson(&self) -> Option<f64> {
        let steps: f64 = self.residuals.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        self.scatter().map(|_| steps / self.error_sum_of_squares())
    }

    /// The residuals' variance, unless it is rounding.
    fn scatter(&self) -> Option<f64> {
        (self.error_sum_of_squares() > self.rounding()).then(|| self.standard_error().powi(2))
    }

    fn rounding(&self) -> f64 {
        1e-29 * (self.squares[0] * self.weights[0].powi(2) + self.regression_sum_of_squares())
    }
}
