//! The coefficients and their sum at many strikes.
//!
//! The nodes below the real axis mirror those above, so the sum is `e^((1−α)k) Re Σ w_j x^j` with
//! `x = e^(−2πi k / L)` and `w_j = (2 / L) M(z_j) / (z_j (z_j − 1))`, halved at `j = 0`. That is a
//! polynomial on the unit circle, where Horner's rule is stable.

use jd_core::Complex64;
use jd_math::simd::{self, Complex, Kernel, LANES, Vector};

use super::line::Line;
use crate::Error;
use crate::law::{Derivatives, Law};

/// The series at one strike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sum {
    pub(super) time_value: f64,
    /// `e^((1−α)k)`.
    pub(super) undamping: f64,
    pub(super) rounding: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    /// `−i z_j`.
    nodes: Vec<Complex64>,
    /// `ln M(z_j)`, and then `w_j`.
    coefficients: Vec<Complex64>,
    /// A row for each parameter: the derivatives of `ln M(z_j)`, and then those of `w_j`.
    gradient: Vec<Complex64>,
    sums: Vec<Sum>,
}

/// What rounding can do to the polynomial, in units of the machine's precision.
#[derive(Clone, Copy)]
struct Sizes {
    /// `Σ |w_j|`.
    plain: f64,
    /// `Σ |w_j| |ln M(z_j)|`, for the error of each exponential.
    by_exponent: f64,
    /// `Σ |w_j| j`, for the error of each power.
    by_power: f64,
}

impl Series {
    /// Sums `terms` terms, a multiple of [`LANES`], at each log strike, and their derivatives if asked.
    pub(super) fn sums(
        &mut self,
        law: &Law<'_>,
        line: &Line,
        terms: usize,
        log_strikes: &[f64],
        derivatives: Option<&mut Derivatives<'_>>,
    ) -> Result<&[Sum], Error> {
        let spacing = line.spacing();
        self.nodes.clear();
        self.nodes
            .extend((0..terms as i32).map(|j| Complex64::new(f64::from(j) * spacing, -line.order)));
        match &derivatives {
            Some(request) => {
                request.evaluate(&self.nodes, &mut self.coefficients, &mut self.gradient)?
            }
            None => law.evaluate(&self.nodes, &mut self.coefficients),
        }
        simd::run(Summation { series: self, line, log_strikes, derivatives });
        Ok(&self.sums[..log_strikes.len()])
    }

    /// Turns the exponents into `w_j`.
    #[inline(always)]
    fn prepare_coefficients<V: Vector>(&mut self, zero: V, line: &Line) -> Sizes {
        let (mut plain, mut by_exponent, mut by_frequency) = (zero, zero, zero);
        for (chunk, nodes) in
            self.coefficients.chunks_exact_mut(LANES).zip(self.nodes.chunks_exact(LANES))
        {
            let (z, exponent) = (Complex::load(zero, nodes).times_i(), Complex::load(zero, chunk));
            let poles = z * (z - 1.0);
            let weight = V::select(z.im.is_zero(), zero.splat(1.0), zero.splat(2.0))
                / (poles.norm_sqr() * line.period);
            let coefficient = exponent.exp() * Complex::new(poles.re, -poles.im).scale(weight);
            coefficient.store(chunk);

            let size = coefficient.re.abs() + coefficient.im.abs();
            plain = plain + size;
            // An exponent of minus infinity leaves no term and no error.
            let exponent_size =
                (exponent.re.abs() + exponent.im.abs()).smaller(zero.splat(f64::MAX));
            by_exponent = size.mul_add(exponent_size, by_exponent);
            by_frequency = size.mul_add(z.im, by_frequency);
        }
        Sizes {
            plain: plain.sum(),
            by_exponent: by_exponent.sum(),
            by_power: by_frequency.sum() / line.spacing(),
        }
    }

    /// Turns the exponents' derivatives into those of `w_j`.
    #[inline(always)]
    fn prepare_gradient<V: Vector>(&mut self, zero: V) {
        for row in self.gradient.chunks_exact_mut(self.nodes.len()) {
            for (slopes, chunk) in
                row.chunks_exact_mut(LANES).zip(self.coefficients.chunks_exact(LANES))
            {
                (Complex::load(zero, slopes) * Complex::load(zero, chunk)).store(slopes);
            }
        }
    }
}

/// `Re Σ coefficients[j] x^j`, for a multiple of four of them. The blocks of four do not wait for each other,
/// which hides their latency.
#[inline(always)]
fn polynomial<V: Vector>(coefficients: &[Complex64], x: Complex<V>) -> V {
    let square = x * x;
    let (fourth, mut sum) = (square * square, x.splat(0.0));
    for [lower @ .., highest] in coefficients.as_chunks::<4>().0.iter().rev() {
        let mut block = Complex::new(x.re.splat(highest.re), x.re.splat(highest.im));
        for next in lower.iter().rev() {
            block = block.mul_add(x, Complex::new(x.re.splat(next.re), x.re.splat(next.im)));
        }
        sum = sum.mul_add(fourth, block);
    }
    sum.re
}

/// The factor that the copies of one pole's residue add up to: `1 / (e^x − 1)` for a call, and that plus 1
/// for a put.
#[derive(Clone, Copy)]
struct Residue {
    call: f64,
    put: f64,
}

impl Residue {
    #[inline(always)]
    fn new(exponent: f64) -> Self {
        let small = 1.0 / libm::expm1(exponent.abs());
        if exponent > 0.0 {
            Self { call: small, put: small + 1.0 }
        } else {
            Self { call: -small - 1.0, put: -small }
        }
    }

    #[inline(always)]
    fn at<V: Vector>(self, log_strike: V) -> V {
        V::select(log_strike.below(0.0), log_strike.splat(self.put), log_strike.splat(self.call))
    }
}

struct Summation<'a, 'b> {
    series: &'a mut Series,
    line: &'a Line,
    log_strikes: &'a [f64],
    derivatives: Option<&'a mut Derivatives<'b>>,
}

impl Kernel for Summation<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let Self { series, line, log_strikes, mut derivatives } = self;
        let sizes = series.prepare_coefficients(zero, line);
        if derivatives.is_some() {
            series.prepare_gradient(zero);
        }
        let by_asset = Residue::new((line.order - 1.0) * line.period);
        let by_cash = Residue::new(line.order * line.period);

        series.sums.clear();
        for (vector, chunk) in log_strikes.chunks(LANES).enumerate() {
            let log_strike = zero.load(chunk);
            let (angle, log_undamping) =
                (log_strike * -line.spacing(), log_strike * (1.0 - line.order));
            let ((sin, cos), undamping, moneyness) =
                (angle.sin_cos(), log_undamping.exp(), log_strike.exp());
            let (x, asset, cash) = (
                Complex::new(cos, sin),
                by_asset.at(log_strike),
                by_cash.at(log_strike) * moneyness,
            );
            let time_value = polynomial(&series.coefficients, x).mul_add(undamping, cash - asset);

            let of_series = (log_undamping.abs() + 8.0) * sizes.plain
                + (angle.abs() + 2.0) * sizes.by_power
                + sizes.by_exponent;
            let of_residues = (asset.abs() + cash.abs() + moneyness.smaller(zero.splat(1.0)))
                * (log_strike.abs() + 4.0);
            let rounding = of_series.mul_add(undamping, of_residues) * f64::EPSILON;
            let [time_values, undampings, roundings] =
                [time_value.lanes(), undamping.lanes(), rounding.lanes()];
            series.sums.extend((0..LANES).map(|lane| Sum {
                time_value: time_values[lane],
                undamping: undampings[lane],
                rounding: roundings[lane],
            }));

            let Some(derivatives) = &mut derivatives else { continue };
            for (parameter, row) in series.gradient.chunks_exact(series.nodes.len()).enumerate() {
                let slopes = (polynomial(row, x) * undamping).lanes();
                for (lane, slope) in slopes.into_iter().enumerate().take(chunk.len()) {
                    derivatives.row(vector * LANES + lane)[parameter] = slope;
                }
            }
        }
    }
}
