//! The trapezoid rule along a path, refined by halving.

use std::f64::consts::PI;

use jd_core::{Complex64, Estimate};
use jd_math::simd::{self, Complex, Kernel, LANES, Vector};

use super::path::{Path, Plan, frequency};
use super::saddle::Saddle;
use crate::Error;
use crate::law::{Derivatives, Law};

/// The lowest frequency at which the spectrum is tested, as a share of the highest on the grid.
pub(super) const LOWEST_TESTED: f64 = 0.8;

/// The nodes of the last integral.
#[derive(Clone, Debug, Default)]
pub(super) struct Trapezoid {
    frequencies: Vec<Complex64>,
    /// The integrand at each node; its imaginary part counts.
    terms: Vec<Complex64>,
    /// The imaginary parts, in their order along the path.
    samples: Vec<f64>,
    /// The step times the integral's unit.
    weight: f64,
    exponents: Vec<Complex64>,
    gradient: Vec<Complex64>,
}

/// The nodes `first + j step` for `j` below `count`, a multiple of [`LANES`].
#[derive(Clone, Copy)]
struct Grid {
    first: f64,
    step: f64,
    count: usize,
}

impl Trapezoid {
    pub(super) fn clear(&mut self) {
        self.frequencies.clear();
        self.terms.clear();
    }

    pub(super) fn nodes(&self) -> usize {
        self.terms.len()
    }

    /// The integral in the saddle's unit, to `aim` if `most_nodes` and rounding allow.
    ///
    /// The rule's error is the integrand's spectrum at the sampling frequency. It is estimated by
    /// the largest of eight values at just under half that frequency. The usual test, the change
    /// on halving the step, is only one of them: rare jumps of nearly one size add a faint, fast
    /// ripple that can make a single value small by chance. A guessed step may miss such a ripple
    /// altogether, so there two grids in a row must pass.
    pub(super) fn integrate(
        &mut self,
        law: &Law<'_>,
        saddle: &Saddle,
        plan: &Plan,
        aim: f64,
        most_nodes: usize,
    ) -> Estimate {
        const SAFETY: f64 = 4.0;
        self.clear();
        let mut count = (plan.nodes as usize).max(4 * LANES).next_multiple_of(LANES);
        let mut step = plan.end / count as f64;
        let mut noise = self.extend(law, &plan.path, Grid { first: 0.0, step, count });
        self.terms[0] *= 0.5;
        self.samples.clear();
        self.samples.extend(self.terms.iter().map(|term| term.im));
        let mut needs_confirming = plan.is_guess;
        loop {
            let rounding = f64::EPSILON * step * noise;
            let aliasing = SAFETY * step * simd::run(HighFrequencies(&self.samples));
            let passes = aliasing <= 0.5 * aim + rounding;
            if (passes && !needs_confirming) || 2 * count > most_nodes || !rounding.is_finite() {
                self.weight = step * saddle.integral_size();
                let sum: f64 = self.samples.iter().rev().sum();
                return Estimate::new(step * sum, aliasing + rounding + plan.truncation);
            }
            needs_confirming &= !passes;
            noise += self.extend(law, &plan.path, Grid { first: 0.5 * step, step, count });
            self.samples.resize(2 * count, 0.0);
            for index in (0..count).rev() {
                self.samples[2 * index] = self.samples[index];
                self.samples[2 * index + 1] = self.terms[count + index].im;
            }
            (count, step) = (2 * count, 0.5 * step);
        }
    }

    /// Appends the integrand on a grid. Returns its total rounding error, in units of epsilon.
    fn extend(&mut self, law: &Law<'_>, path: &Path, grid: Grid) -> f64 {
        let start = self.terms.len();
        self.frequencies.resize(start + grid.count, Complex64::ZERO);
        self.terms.resize(start + grid.count, Complex64::ZERO);
        let (frequencies, terms) = (&mut self.frequencies[start..], &mut self.terms[start..]);
        simd::run(Place { path, grid, frequencies, factors: terms });
        law.evaluate(frequencies, &mut self.exponents);
        let strike_rounding = path.strike_rounding() / f64::EPSILON;
        simd::run(Weigh { path, frequencies, exponents: &self.exponents, terms, strike_rounding })
    }

    /// Differentiates the last integral under the integral sign, on the same nodes.
    pub(super) fn differentiate(
        &mut self,
        derivatives: &mut Derivatives<'_>,
        strike: usize,
    ) -> Result<(), Error> {
        derivatives.row(strike).fill(0.0);
        if self.terms.is_empty() {
            return Ok(());
        }
        derivatives.evaluate(&self.frequencies, &mut self.exponents, &mut self.gradient)?;
        for (derivative, row) in
            derivatives.row(strike).iter_mut().zip(self.gradient.chunks_exact(self.terms.len()))
        {
            *derivative = self.weight * simd::run(Project { terms: &self.terms, row });
        }
        Ok(())
    }
}

/// Writes each node's frequency, and its tangent times the kernel.
struct Place<'a> {
    path: &'a Path,
    grid: Grid,
    frequencies: &'a mut [Complex64],
    factors: &'a mut [Complex64],
}

impl Kernel for Place<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let mut index = zero.with_lanes(std::array::from_fn(|lane| lane as f64));
        for (frequencies, factors) in
            self.frequencies.chunks_exact_mut(LANES).zip(self.factors.chunks_exact_mut(LANES))
        {
            let (z, tangent) = self.path.point((index * self.grid.step + self.grid.first).exp());
            frequency(z).store(frequencies);
            (tangent * self.path.kernel(z)).store(factors);
            index = index + LANES as f64;
        }
    }
}

/// Multiplies the factors by the exponentials, and returns the rounding error.
struct Weigh<'a> {
    path: &'a Path,
    frequencies: &'a [Complex64],
    exponents: &'a [Complex64],
    terms: &'a mut [Complex64],
    /// The error of the log strike, in units of epsilon.
    strike_rounding: f64,
}

impl Kernel for Weigh<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) -> f64 {
        let mut noise = zero;
        let inputs = self.frequencies.chunks_exact(LANES).zip(self.exponents.chunks_exact(LANES));
        for ((frequencies, exponents), terms) in inputs.zip(self.terms.chunks_exact_mut(LANES)) {
            let log_cf = Complex::load(zero, exponents);
            let z = Complex::load(zero, frequencies).times_i();
            let exponent = self.path.exponent(z, log_cf);
            let term = Complex::load(zero, terms) * exponent.exp();
            term.store(terms);
            // An exponent's absolute rounding is the term's relative rounding.
            let own = (taxicab(log_cf) + taxicab(exponent - log_cf)) * 4.0 + 16.0;
            noise = noise + taxicab(term) * (own + taxicab(z) * self.strike_rounding);
        }
        noise.sum()
    }
}

#[inline(always)]
fn taxicab<V: Vector>(value: Complex<V>) -> V {
    value.re.abs() + value.im.abs()
}

/// `Σ Im(terms × row)`.
struct Project<'a> {
    terms: &'a [Complex64],
    row: &'a [Complex64],
}

impl Kernel for Project<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) -> f64 {
        let mut sum = zero;
        for (terms, row) in self.terms.chunks_exact(LANES).zip(self.row.chunks_exact(LANES)) {
            sum = sum + (Complex::load(zero, terms) * Complex::load(zero, row)).im;
        }
        sum.sum()
    }
}

/// The largest `|Σ sample_j cos(j ν)|` over eight frequencies `ν` from 0.8π to π.
struct HighFrequencies<'a>(&'a [f64]);

impl Kernel for HighFrequencies<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) -> f64 {
        let (sin, cos) =
            (zero.with_lanes([LOWEST_TESTED, 0.83, 0.857, 0.889, 0.914, 0.946, 0.971, 1.0]) * PI)
                .sin_cos();
        let mut sum = Complex::new(zero, zero);
        for &sample in self.0.iter().rev() {
            sum = sum.mul_add(Complex::new(cos, sin), sum.splat(sample));
        }
        sum.re.abs().lanes().into_iter().fold(0.0, f64::max)
    }
}
