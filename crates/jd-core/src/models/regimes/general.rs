//! Any chain, by the matrix exponential.

use jd_math::simd::{self, Complex, Kernel, LANES, MatrixExponential, Real, Vector};

use super::RegimeSwitching;
use crate::Complex64;
use crate::models::formula::brownian;

pub(super) enum Output<'a> {
    Value,
    Envelope,
    Gradient(&'a mut [Complex64]),
}

/// `T (Q + diag ψ)` on some regimes, with room for its exponential.
struct Evolution<'a, R> {
    chain: &'a RegimeSwitching,
    regimes: &'a [usize],
    maturity: f64,
    exponential: MatrixExponential<R>,
}

impl<'a, R: Real> Evolution<'a, R> {
    #[inline(always)]
    fn new(
        zero: R,
        chain: &'a RegimeSwitching,
        regimes: &'a [usize],
        maturity: f64,
        with_gradient: bool,
    ) -> Self {
        let mut exponential = MatrixExponential::new(zero, regimes.len(), with_gradient);
        // In the direction 1 e₀ᵀ, entry (j, i) of the derivative is that of e₀ᵀ exp(A) 1 by Aᵢⱼ.
        for entry in exponential.direction.iter_mut().step_by(regimes.len()) {
            *entry = entry.splat(1.0);
        }
        Self { chain, regimes, maturity, exponential }
    }

    /// Computes the exponential, and returns the logarithm of its scale.
    #[inline(always)]
    fn compute(&mut self, z: Complex<R>, without_phases: bool) -> Complex<R> {
        for (row, &from) in self.regimes.iter().enumerate() {
            let mut exponent = self.chain.exponent(from, z);
            if without_phases {
                exponent.im = z.re.splat(0.0);
            }
            for (column, &to) in self.regimes.iter().enumerate() {
                let entry =
                    if from == to { exponent } else { z.splat(0.0) } + self.chain.rate(from, to);
                self.exponential.matrix[row * self.regimes.len() + column] = entry * self.maturity;
            }
        }
        self.exponential.compute()
    }

    /// The sum of the first row, divided by the scale.
    #[inline(always)]
    fn total(&self) -> Complex<R> {
        let mut total = self.exponential.value[0];
        for &entry in &self.exponential.value[1..self.regimes.len()] {
            total = total + entry;
        }
        total
    }

    /// The derivative of [`Self::total`] by one entry of `Q + diag ψ`, over the maturity.
    #[inline(always)]
    fn slope(&self, from: usize, to: usize) -> Complex<R> {
        let place = |regime| self.regimes.iter().position(|&known| known == regime);
        match place(from).zip(place(to)) {
            Some((row, column)) => self.exponential.derivative[column * self.regimes.len() + row],
            None => self.exponential.value[0].splat(0.0),
        }
    }
}

pub(super) fn log_transform(chain: &RegimeSwitching, u: Complex64, maturity: f64) -> Complex64 {
    let mut evolution = Evolution::new(0.0, chain, &chain.reachable, maturity, false);
    (evolution.compute(Complex::from(u).times_i(), false) + evolution.total().ln()).into()
}

/// For each of `u`, the whole exponential times `exp(common)`.
pub(super) fn transitions(
    chain: &RegimeSwitching,
    u: &[Complex64],
    step: f64,
    common: &[Complex64],
) -> Vec<Complex64> {
    let regimes: Vec<usize> = (0..chain.count()).collect();
    let mut evolution = Evolution::new(0.0, chain, &regimes, step, false);
    let mut matrices = Vec::with_capacity(u.len() * regimes.len().pow(2));
    for (&u, &common) in u.iter().zip(common) {
        let scale =
            (evolution.compute(Complex::from(u).times_i(), false) + Complex::from(common)).exp();
        matrices.extend(
            evolution.exponential.value.iter().map(|&entry| Complex64::from(entry * scale)),
        );
    }
    matrices
}

pub(super) fn add(
    chain: &RegimeSwitching,
    u: &[Complex64],
    maturity: f64,
    sums: &mut [Complex64],
    output: Output<'_>,
) {
    let mut regimes = chain.reachable.clone();
    if matches!(output, Output::Gradient(_)) {
        // A rate of 0 has a derivative too, which depends on the regime that it would lead to.
        regimes.extend((0..chain.count()).filter(|regime| !chain.reachable.contains(regime)));
    }
    simd::run(Add { chain, regimes: &regimes, u, maturity, sums, output });
}

struct Add<'a, 'b> {
    chain: &'a RegimeSwitching,
    regimes: &'a [usize],
    u: &'a [Complex64],
    maturity: f64,
    sums: &'a mut [Complex64],
    output: Output<'b>,
}

impl Kernel for Add<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let Self { chain, regimes, u: all, maturity, sums, mut output } = self;
        let mut evolution =
            Evolution::new(zero, chain, regimes, maturity, matches!(output, Output::Gradient(_)));
        for (chunk, (u, sums)) in all.chunks(LANES).zip(sums.chunks_mut(LANES)).enumerate() {
            let z = Complex::load(zero, u).times_i();
            let log_scale = evolution.compute(z, matches!(output, Output::Envelope));
            let total = evolution.total();
            (Complex::load(zero, sums) + log_scale + total.ln()).store(sums);

            let Output::Gradient(gradient) = &mut output else { continue };
            let factor = total.recip() * maturity;
            let place = |row: usize| {
                row * all.len() + chunk * LANES..row * all.len() + chunk * LANES + u.len()
            };
            for (regime, &sigma) in chain.sigmas.iter().enumerate() {
                (evolution.slope(regime, regime) * factor * brownian(z) * sigma)
                    .store(&mut gradient[place(regime)]);
            }
            for (index, (from, to)) in chain.free_rates().enumerate() {
                ((evolution.slope(from, to) - evolution.slope(from, from)) * factor)
                    .store(&mut gradient[place(chain.count() + index)]);
            }
        }
    }
}
