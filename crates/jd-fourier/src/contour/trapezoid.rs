//! The trapezoid rule along a path, refined by halving.

use jd_core::{Complex64, Estimate};
use jd_math::simd::{self, Complex, Kernel, LANES, Vector};

use super::path::{Path, Plan, frequency};
use super::saddle::Saddle;
use crate::Error;
use crate::law::{Derivatives, Law};

/// The nodes of the last integral.
#[derive(Clone, Debug, Default)]
pub(super) struct Trapezoid {
    frequencies: Vec<Complex64>,
    /// The integrand at each node; its imaginary part counts.
    terms: Vec<Complex64>,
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

    /// The integral in the saddle's unit, to `aim` if `most_nodes` and rounding allow.
    ///
    /// Each halving about squares the error, so the last change far exceeds the error left. Two
    /// changes must be small, since aliasing can make a single one small by chance.
    pub(super) fn integrate(
        &mut self,
        law: &Law<'_>,
        saddle: &Saddle,
        plan: &Plan,
        aim: f64,
        most_nodes: usize,
    ) -> Estimate {
        self.clear();
        let mut count = (plan.nodes as usize).max(4 * LANES).next_multiple_of(LANES);
        let mut step = plan.end / count as f64;
        let mut noise = self.extend(law, &plan.path, Grid { first: 0.0, step, count });
        self.terms[0] *= 0.5;
        let every = |stride: usize| {
            stride as f64
                * step
                * self.terms.iter().step_by(stride).map(|term| term.im).sum::<f64>()
        };
        let mut levels = [every(4), every(2), every(1)];
        loop {
            let rounding = f64::EPSILON * step * noise;
            let changes = [(levels[1] - levels[0]).abs(), (levels[2] - levels[1]).abs()];
            // The earlier change belongs to a step four times as long, and need only show that
            // convergence has set in.
            let change = changes[1].max(changes[0] * (1e3 * changes[0]).clamp(1e-3, 1.0));
            if change <= 0.5 * aim + rounding
                || 2 * count > most_nodes
                || !(levels[2] + rounding).is_finite()
            {
                self.weight = step * saddle.integral_size();
                return Estimate::new(levels[2], change + rounding + plan.truncation);
            }
            noise += self.extend(law, &plan.path, Grid { first: 0.5 * step, step, count });
            let added: f64 = self.terms[count..].iter().map(|term| term.im).sum();
            levels = [levels[1], levels[2], 0.5 * (levels[2] + step * added)];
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
        simd::run(Weigh { path, frequencies, exponents: &self.exponents, terms })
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

/// Writes each node's frequency, and its factor `z' / (z (z − 1))`.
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
            (tangent * (z * (z - 1.0)).recip()).store(factors);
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
}

impl Kernel for Weigh<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) -> f64 {
        let mut noise = zero;
        let inputs = self.frequencies.chunks_exact(LANES).zip(self.exponents.chunks_exact(LANES));
        for ((frequencies, exponents), terms) in inputs.zip(self.terms.chunks_exact_mut(LANES)) {
            let log_cf = Complex::load(zero, exponents);
            let exponent = self.path.exponent(Complex::load(zero, frequencies).times_i(), log_cf);
            let term = Complex::load(zero, terms) * exponent.exp();
            term.store(terms);
            // An exponent's absolute rounding is the term's relative rounding.
            noise = noise
                + taxicab(term) * ((taxicab(log_cf) + taxicab(exponent - log_cf)) * 4.0 + 16.0);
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
