//! The survival of the sum of the claims, by FFT.
//!
//! Let `T(z) = Σ P(X > j) zʲ` for a claim on the grid. Its generating function is `1 + (z − 1) T(z)`, and if `G` is
//! that of the sum, then
//!
//! ```text
//! Σ P(S > j) zʲ = (G(z) − 1) / (z − 1).
//! ```
//!
//! Transforming tails and not masses keeps `G − 1` accurate for any number of claims, and the rounding of a far
//! tail small beside it. On the circle `|z| = e^(−tilt/n)`, what wraps round is damped by `e^(−tilt)`.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use jd_core::Complex64;
use jd_math::simd::{Complex, LANES, Mask, Vector, store};
use realfft::RealFftPlanner;

use super::grid::Survivals;
use crate::ClaimCount;
use crate::count::{Form, Recursive};

/// The plans and buffers that clones of an aggregator share.
#[derive(Clone, Default)]
pub(super) struct Plans(Arc<Mutex<Shared>>);

#[derive(Default)]
struct Shared {
    planner: RealFftPlanner<f64>,
    /// Fresh memory costs more than the transform.
    spare: Vec<Complex64>,
}

impl fmt::Debug for Plans {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Plans")
    }
}

/// One sum to compute.
#[derive(Clone, Copy)]
pub(super) struct Transform<'a> {
    pub(super) count: &'a ClaimCount,
    /// `P(X > j)`, for at most `cells` nodes.
    pub(super) claim: &'a [f64],
    /// The node at which the result starts. The sum must all but surely be above it.
    pub(super) origin: f64,
    /// The nodes of the result.
    pub(super) cells: usize,
    /// Those of the transform.
    pub(super) length: usize,
}

impl Transform<'_> {
    /// The strongest tilt, for a result in the first quarter of the transform.
    pub(super) const MOST_TILT: f64 = 28.0;

    /// Tries the usual tilt, and then the one that balances wrapping against rounding, if that is far better.
    pub(super) fn run(self, plans: &Plans) -> Survivals {
        let share = self.cells as f64 / self.length as f64;
        let tilt = if share < 0.5 { Self::MOST_TILT } else { 0.0 };
        let (first, rounding) = self.tilted(tilt, plans);
        let last = (first.values[self.cells - 1] + first.noise).min(1.0);
        let best =
            (libm::log(last / (share * rounding)) / (1.0 + share)).clamp(0.0, Self::MOST_TILT);
        let promised = rounding * libm::exp(share * best) + last * libm::exp(-best);
        if promised < 0.1 * first.noise { self.tilted(best, plans).0 } else { first }
    }

    /// The result, and its rounding before the tilt is undone.
    fn tilted(self, tilt: f64, plans: &Plans) -> (Survivals, f64) {
        let lock = || plans.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (forward, inverse, mut buffer) = {
            let mut shared = lock();
            (
                shared.planner.plan_fft_forward(self.length),
                shared.planner.plan_fft_inverse(self.length),
                std::mem::take(&mut shared.spare),
            )
        };
        let (frequencies, rate) = (self.length / 2 + 1, tilt / self.length as f64);
        buffer.resize(
            frequencies + forward.get_scratch_len().max(inverse.get_scratch_len()),
            Complex64::ZERO,
        );
        let (spectrum, scratch) = buffer.split_at_mut(frequencies);
        let mut values = Vec::with_capacity(self.length);
        values.extend_from_slice(self.claim);
        scale_geometrically(&mut values, 1.0, -rate);
        values.resize(self.length, 0.0);

        // The lengths match their plans, and the two entries that must be real are made so.
        forward.process_with_scratch(&mut values, spectrum, scratch).expect("the lengths match");
        let at_one = spectrum[0].re;
        let mut size = match &self.count.form {
            Form::Recursive(count) => compound(*count, &self, rate, spectrum),
            Form::Table(table) => compound_by_table(&table.survivals, &self, rate, spectrum),
        };
        if tilt == 0.0 {
            spectrum[0].re = self.count.mean() * at_one - self.origin;
            size += self.count.mean() * at_one;
        }
        spectrum[0].im = 0.0;
        spectrum[frequencies - 1].im *= (self.length % 2) as f64;
        inverse.process_with_scratch(spectrum, &mut values, scratch).expect("the lengths match");
        lock().spare = buffer;

        values.truncate(self.cells);
        values.shrink_to_fit();
        scale_geometrically(&mut values, (self.length as f64).recip(), rate);
        let rounding = (8.0 * f64::EPSILON * size / self.length as f64).max(f64::MIN_POSITIVE);
        let wrapped = values[self.cells - 1].clamp(0.0, 1.0) * libm::exp(-tilt);
        let grown = rounding * libm::exp(rate * self.cells as f64);
        (Survivals { values, noise: grown + wrapped, rounding: grown }, rounding)
    }

    /// `ln z` for the frequencies of one vector.
    #[inline(always)]
    fn logarithms<V: Vector>(&self, zero: V, rate: f64, first: usize) -> Complex<V> {
        Complex::new(zero - rate, (lane_numbers(zero) + first as f64) * (-TAU / self.length as f64))
    }
}

#[inline(always)]
fn lane_numbers<V: Vector>(zero: V) -> V {
    zero.with_lanes(std::array::from_fn(|lane| lane as f64))
}

#[inline(always)]
fn taxicab<V: Vector>(value: Complex<V>) -> V {
    value.re.abs() + value.im.abs()
}

jd_math::vectorised!(
    /// Multiplies value `j` by `factor × e^(rate j)`.
    fn scale_geometrically<V: Vector>(zero: V, values: &mut [f64], factor: f64, rate: f64) {
        for (chunk, first) in values.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let scaled = zero.load(chunk) * factor;
            store(
                if rate == 0.0 {
                    scaled
                } else {
                    scaled * ((lane_numbers(zero) + f64::from(first)) * rate).exp()
                }
                .lanes(),
                chunk,
            );
        }
    }
);

jd_math::vectorised!(
    /// Turns `T` into the transform of the sum's survival, and returns the sum of the sizes that are rounded.
    fn compound<V: Vector>(
        zero: V,
        count: Recursive,
        transform: &Transform<'_>,
        rate: f64,
        spectrum: &mut [Complex64],
    ) -> f64 {
        let mut size = zero;
        for (chunk, first) in spectrum.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let ln_z = transform.logarithms(zero, rate, first);
            let offset = ln_z.exp_m1();
            let ln_sum = count.ln_generating(offset * Complex::load(zero, chunk));
            let exponent = ln_sum - ln_z * transform.origin;
            // The caller fills in the limit at z = 1.
            let inverse = Complex::select(offset.norm_sqr().is_zero(), offset, offset.recip());
            let change = exponent.exp_m1();
            let value = change * inverse;
            size = size + taxicab(value);
            if exponent.re.above(-40.0).any() {
                size = size
                    + taxicab(change + 1.0)
                        * taxicab(ln_sum).smaller(zero + 1e18)
                        * taxicab(inverse);
            }
            value.store(chunk);
        }
        size.sum()
    }
);

jd_math::vectorised!(
    /// The same from 0 for a count with these `P(N > k)`, as `T(z) Σ P(N > k) wᵏ` at the claim's own `w(z)`.
    fn compound_by_table<V: Vector>(
        zero: V,
        survivals: &[f64],
        transform: &Transform<'_>,
        rate: f64,
        spectrum: &mut [Complex64],
    ) -> f64 {
        let mut size = zero;
        for (chunk, first) in spectrum.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let tail = Complex::load(zero, chunk);
            let claim = transform.logarithms(zero, rate, first).exp_m1() * tail + 1.0;
            let largest = claim.norm_sqr().lanes().into_iter().fold(0.0, f64::max);
            let terms = (1.0 + 90.0 / libm::log(largest).abs()).min(survivals.len() as f64);
            let mut sum = Complex::new(zero, zero);
            for &survival in survivals[..terms as usize].iter().rev() {
                sum = sum.mul_add(claim, sum.splat(survival));
            }
            let value = tail * sum;
            size = size + taxicab(value) * (1.0 + terms.sqrt());
            value.store(chunk);
        }
        size.sum()
    }
);
