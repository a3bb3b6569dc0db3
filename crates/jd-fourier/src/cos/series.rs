//! The coefficients and their sum at many strikes.
//!
//! With `u_j = jπ / (b − a)`, `θ = π (k − a) / (b − a)` and
//! `c_j = (2 / (b − a)) Re[φ(u_j) e^(−i u_j a)] / (1 + u_j²)`, halved at `j = 0`, the put is
//!
//! ```text
//! e^k (c_0 (k − a + e^(a − k) − 1) + Σ (c_j / u_j) sin jθ − Σ c_j cos jθ) + e^a Σ c_j
//! ```
//!
//! in units of the discounted forward, with the sums from `j = 1`. This is equation 10 of the Moody's Analytics SVJD definition
//! (2013) with the sign of its phase corrected. The coefficients do not depend on the strike, so
//! Clenshaw's recurrence sums the series for eight strikes at a time without further cosines.

use std::f64::consts::PI;

use jd_core::Complex64;
use jd_math::simd::{self, Complex, Kernel, LANES, Vector};

use crate::Error;
use crate::law::{Derivatives, Law};

/// `[a, b]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    fn length(&self) -> f64 {
        self.high - self.low
    }

    pub(super) fn frequency_spacing(&self) -> f64 {
        PI / self.length()
    }
}

/// The series at one strike.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Put {
    /// The put less its intrinsic value.
    pub(super) time_value: f64,
    /// `e^k`.
    pub(super) moneyness: f64,
    pub(super) rounding: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    frequencies: Vec<Complex64>,
    /// `ln φ(u_j)`, and then `φ(u_j) e^(−i u_j a)` with the real factors of `c_j`.
    transform: Vec<Complex64>,
    gradient: Vec<Complex64>,
    coefficients: Coefficients,
    /// The derivatives of `c_j`: eight terms for each of a few parameters, then the next eight.
    slopes: Vec<[f64; LANES]>,
    strikes: Vec<Strikes>,
    sums: Vec<[f64; LANES]>,
    puts: Vec<Put>,
}

#[derive(Clone, Debug, Default)]
struct Coefficients {
    cosine: Vec<[f64; LANES]>,
    sine: Vec<[f64; LANES]>,
    /// `1 / u_j`, and 0 for `j = 0`.
    inverse_frequencies: Vec<[f64; LANES]>,
}

#[derive(Clone, Copy)]
struct Constants {
    /// `c_0`.
    first: f64,
    /// `e^a Σ c_j`.
    total: f64,
}

/// What the sum needs from eight strikes.
#[derive(Clone, Copy, Debug)]
struct Strikes {
    /// The factor of `c_0`, which would cancel on a short interval if summed with the rest.
    ramp: [f64; LANES],
    moneyness: [f64; LANES],
    sin: [f64; LANES],
    cos: [f64; LANES],
}

impl Series {
    /// Sums `terms` terms at each log strike, and their derivatives if asked. Results outside the
    /// interval mean nothing.
    pub(super) fn puts(
        &mut self,
        law: &Law<'_>,
        interval: Interval,
        terms: usize,
        log_strikes: &[f64],
        derivatives: Option<&mut Derivatives<'_>>,
    ) -> Result<&[Put], Error> {
        let spacing = interval.frequency_spacing();
        self.frequencies.clear();
        let padded = terms.next_multiple_of(LANES) as i32;
        self.frequencies.extend((0..padded).map(|j| Complex64::from(f64::from(j) * spacing)));
        match &derivatives {
            Some(request) => {
                request.evaluate(&self.frequencies, &mut self.transform, &mut self.gradient)?
            }
            None => law.evaluate(&self.frequencies, &mut self.transform),
        }
        self.transform[terms..].fill(f64::NEG_INFINITY.into());
        simd::run(Sum { series: self, interval, log_strikes, derivatives });
        Ok(&self.puts[..log_strikes.len()])
    }

    #[inline(always)]
    fn prepare_strikes<V: Vector>(&mut self, zero: V, interval: Interval, log_strikes: &[f64]) {
        self.strikes.clear();
        for chunk in log_strikes.chunks(LANES) {
            let log_strike = zero.load(chunk);
            let offset = log_strike - interval.low;
            let (sin, cos) = (offset * interval.frequency_spacing()).sin_cos();
            let moneyness = log_strike.exp().lanes();
            let ramp = (offset + (-offset).exp_m1()).lanes();
            self.strikes.push(Strikes { ramp, moneyness, sin: sin.lanes(), cos: cos.lanes() });
        }
        self.sums.resize(self.strikes.len(), [0.0; LANES]);
    }

    /// Turns the exponents into the weighted transform, whose real part is `c_j`.
    #[inline(always)]
    fn prepare_coefficients<V: Vector>(&mut self, zero: V, interval: Interval) {
        let Coefficients { cosine, sine, inverse_frequencies } = &mut self.coefficients;
        for buffer in [&mut *cosine, &mut *sine, &mut *inverse_frequencies] {
            buffer.resize(self.transform.len() / LANES, [0.0; LANES]);
        }
        let (one, scale) = (zero.splat(1.0), 2.0 / interval.length());
        let chunks =
            self.transform.chunks_exact_mut(LANES).zip(self.frequencies.chunks_exact(LANES));
        for (index, (transform, frequencies)) in chunks.enumerate() {
            let u = Complex::load(zero, frequencies).re;
            let exponent = Complex::load(zero, transform);
            let shifted =
                Complex::new(exponent.re, u.mul_add(zero.splat(-interval.low), exponent.im));
            // One division gives both 1 / u and 1 / (1 + u²).
            let (first, pole) = (u.is_zero(), u.mul_add(u, one));
            let inverse = one / (u * pole);
            let inverse_frequency = V::select(first, zero, inverse * pole);
            let weighted =
                shifted.exp().scale(V::select(first, zero.splat(0.5), inverse * u) * scale);
            weighted.store(transform);
            cosine[index] = weighted.re.lanes();
            sine[index] = (weighted.re * inverse_frequency).lanes();
            inverse_frequencies[index] = inverse_frequency.lanes();
        }
    }

    /// Writes the derivatives with respect to `N` parameters from `first` on.
    ///
    /// The sines and cosines of a strike are the same for every parameter, so here they run forwards
    /// once, and each parameter costs one multiply-add a term.
    #[inline(always)]
    fn differentiate<V: Vector, const N: usize>(
        &mut self,
        zero: V,
        first: usize,
        exp_low: f64,
        derivatives: &mut Derivatives<'_>,
    ) {
        let terms = self.transform.len();
        let count = N.min(derivatives.parameters - first);
        self.slopes.resize(N * terms / LANES, [0.0; LANES]);
        let mut totals = [0.0; N];
        for (parameter, total) in totals.iter_mut().enumerate().take(count) {
            let (row, mut sum) = (&self.gradient[(first + parameter) * terms..][..terms], zero);
            for (chunk, (transform, row)) in
                self.transform.chunks_exact(LANES).zip(row.chunks_exact(LANES)).enumerate()
            {
                let slope = (Complex::load(zero, transform) * Complex::load(zero, row)).re;
                self.slopes[chunk * N + parameter] = slope.lanes();
                sum = sum + slope;
            }
            *total = exp_low * sum.sum();
        }

        let strike_count = derivatives.rows.len() / derivatives.parameters;
        for (vector, strikes) in self.strikes.iter().enumerate() {
            let (sin, cos) = (zero.with_lanes(strikes.sin), zero.with_lanes(strikes.cos));
            let (twice_cos, mut sums) = (cos * 2.0, [zero; N]);
            let (mut before, mut now) = ([-sin, cos], [zero, zero.splat(1.0)]);
            for (slopes, inverses) in
                self.slopes.as_chunks::<N>().0.iter().zip(&self.coefficients.inverse_frequencies)
            {
                for (term, &inverse) in inverses.iter().enumerate() {
                    let basis = now[0].mul_add(zero.splat(inverse), -now[1]);
                    for (sum, slopes) in sums.iter_mut().zip(slopes) {
                        *sum = basis.mul_add(zero.splat(slopes[term]), *sum);
                    }
                    (before, now) = (
                        now,
                        [
                            twice_cos.mul_add(now[0], -before[0]),
                            twice_cos.mul_add(now[1], -before[1]),
                        ],
                    );
                }
            }
            for parameter in 0..count {
                let values = (sums[parameter] * zero.with_lanes(strikes.moneyness)
                    + totals[parameter])
                    .lanes();
                for (strike, value) in (vector * LANES..strike_count).zip(values) {
                    derivatives.row(strike)[first + parameter] = value;
                }
            }
        }
    }

    /// Fills `sums` from the present coefficients.
    #[inline(always)]
    fn sum<V: Vector>(&mut self, zero: V, exp_low: f64) {
        let first = std::mem::take(&mut self.coefficients.cosine[0][0]);
        let mut total = zero;
        for &chunk in &self.coefficients.cosine {
            total = total + zero.with_lanes(chunk);
        }
        let constants = Constants { first, total: exp_low * total.sum() };
        // As many recurrences as the registers hold, to hide the latency of each.
        let group = if V::FITS_ONE_REGISTER { 4 } else { 1 };
        for (strikes, sums) in self.strikes.chunks(group).zip(self.sums.chunks_mut(group)) {
            match if V::FITS_ONE_REGISTER { strikes.len() } else { 1 } {
                1 => self.coefficients.clenshaw::<V, 1>(zero, constants, strikes, sums),
                2 => self.coefficients.clenshaw::<V, 2>(zero, constants, strikes, sums),
                3 => self.coefficients.clenshaw::<V, 3>(zero, constants, strikes, sums),
                _ => self.coefficients.clenshaw::<V, 4>(zero, constants, strikes, sums),
            }
        }
    }

    #[inline(always)]
    fn collect_puts<V: Vector>(&mut self, zero: V, interval: Interval) {
        self.puts.clear();
        let longest = zero.splat(self.transform.len() as f64 / 4.0);
        for (strikes, &sum) in self.strikes.iter().zip(&self.sums) {
            let moneyness = zero.with_lanes(strikes.moneyness);
            let intrinsic = V::select(moneyness.above(1.0), moneyness - 1.0, zero);
            // The recurrence amplifies rounding by 1 / sin θ, but by no more than its length.
            let growth = zero.splat(2.0) / zero.with_lanes(strikes.sin).abs();
            let growth = V::select(growth.less(longest), growth, longest);
            let rounding =
                (moneyness * ((growth + 2.0) * interval.length() + 8.0) * f64::EPSILON).lanes();
            let time_value = (zero.with_lanes(sum) - intrinsic).lanes();
            self.puts.extend((0..LANES).map(|lane| Put {
                time_value: time_value[lane],
                moneyness: strikes.moneyness[lane],
                rounding: rounding[lane],
            }));
        }
    }
}

impl Coefficients {
    /// The put at `N` vectors of strikes.
    #[inline(always)]
    fn clenshaw<V: Vector, const N: usize>(
        &self,
        zero: V,
        constants: Constants,
        strikes: &[Strikes],
        sums: &mut [[f64; LANES]],
    ) {
        let mut twice_cos = [zero; N];
        for (twice_cos, strikes) in twice_cos.iter_mut().zip(strikes) {
            *twice_cos = zero.with_lanes(strikes.cos) * 2.0;
        }
        // The recurrence's last even and last odd value, for the cosine and the sine series.
        let (mut even, mut odd) = ([[zero; 2]; N], [[zero; 2]; N]);
        let cosine = self.cosine.as_flattened().as_chunks::<2>().0;
        let sine = self.sine.as_flattened().as_chunks::<2>().0;
        for (&cosine, &sine) in cosine.iter().zip(sine).rev() {
            for vector in 0..N {
                for (series, pair) in [cosine, sine].into_iter().enumerate() {
                    let (even, odd) = (&mut even[vector][series], &mut odd[vector][series]);
                    *odd = twice_cos[vector].mul_add(*even, zero.splat(pair[1]) - *odd);
                    *even = twice_cos[vector].mul_add(*odd, zero.splat(pair[0]) - *even);
                }
            }
        }
        for vector in 0..N {
            let Strikes { ramp, moneyness, sin, cos } = strikes[vector];
            let cosines = even[vector][0] - odd[vector][0] * zero.with_lanes(cos);
            let sines = odd[vector][1] * zero.with_lanes(sin);
            let bracket = zero.with_lanes(ramp) * constants.first + sines - cosines;
            sums[vector] = (zero.with_lanes(moneyness) * bracket + constants.total).lanes();
        }
    }
}

struct Sum<'a, 'b> {
    series: &'a mut Series,
    interval: Interval,
    log_strikes: &'a [f64],
    derivatives: Option<&'a mut Derivatives<'b>>,
}

impl Kernel for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        let Self { series, interval, log_strikes, derivatives } = self;
        let exp_low = libm::exp(interval.low);
        series.prepare_strikes(zero, interval, log_strikes);
        series.prepare_coefficients(zero, interval);
        series.sum(zero, exp_low);
        series.collect_puts(zero, interval);

        let Some(derivatives) = derivatives else { return };
        let (width, parameters) =
            (if V::FITS_ONE_REGISTER { 8 } else { 4 }, derivatives.parameters);
        for first in (0..parameters).step_by(width) {
            if V::FITS_ONE_REGISTER && parameters - first > 4 {
                series.differentiate::<V, 8>(zero, first, exp_low, derivatives);
            } else {
                series.differentiate::<V, 4>(zero, first, exp_low, derivatives);
            }
        }
    }
}
