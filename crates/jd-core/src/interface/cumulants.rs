//! Cumulants of the log price.

use std::f64::consts::TAU;
use std::ops::Add;

use super::characteristic::log_difference;
use crate::{CharacteristicFunction, Complex64};

/// The first four cumulants of `ln(S_T / F_T)`. Those of independent parts add.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cumulants([f64; 4]);

impl Cumulants {
    /// From the cumulants of orders 1 to 4.
    pub fn new(cumulants: [f64; 4]) -> Self {
        Self(cumulants)
    }

    /// The first cumulant.
    pub fn mean(&self) -> f64 {
        self.0[0]
    }

    /// The second cumulant.
    pub fn variance(&self) -> f64 {
        self.0[1]
    }

    /// The third cumulant: the skewness times the standard deviation cubed.
    pub fn third(&self) -> f64 {
        self.0[2]
    }

    /// The fourth cumulant: the excess kurtosis times the variance squared.
    pub fn fourth(&self) -> f64 {
        self.0[3]
    }

    /// From the coefficients of `p` to `p⁴` in `ln E[exp(p X)]`.
    pub(crate) fn from_taylor_coefficients([first, second, third, fourth]: [f64; 4]) -> Self {
        Self([first, 2.0 * second, 6.0 * third, 24.0 * fourth])
    }

    /// The trapezoid rule on a circle about 0.
    pub(super) fn by_cauchy_formula(
        model: &(impl CharacteristicFunction + ?Sized),
        maturity: f64,
    ) -> Self {
        const NODES: u32 = 64;
        let at = |order: Complex64| model.log_cf(-Complex64::I * order, maturity);
        let range = model.moment_range(maturity);
        // Where the function is small on twice the circle, its exponential has no zero there.
        let mut reach = 0.99 * range.upper().min(-range.lower()).min(1e8);
        while reach > 0.0 && ![reach, -reach].iter().all(|&order| at(order.into()).re.abs() < 0.25)
        {
            reach *= 0.7;
        }
        let radius = 0.5 * reach;
        let mut coefficients = [0.0; 4];
        for node in 0..NODES {
            let point = Complex64::from_polar(radius, TAU * f64::from(node) / f64::from(NODES));
            let mut term = log_difference(at(point), Complex64::ZERO) / f64::from(NODES);
            for coefficient in &mut coefficients {
                term /= point;
                *coefficient += term.re;
            }
        }
        // Without any variance, only rounding is left.
        if coefficients[1] < 0.0 {
            coefficients[1] = 0.0;
        }
        Self::from_taylor_coefficients(coefficients)
    }
}

impl Add for Cumulants {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|order| self.0[order] + other.0[order]))
    }
}
