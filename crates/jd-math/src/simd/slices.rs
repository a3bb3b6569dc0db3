//! Elementary functions of whole slices, for callers outside a kernel.

use super::vector::store;
use super::{Kernel, LANES, Vector, run};

/// Replaces each value by its exponential.
pub fn exp_in_place(values: &mut [f64]) {
    run(InPlace::<true>(values));
}

/// Replaces each value by its natural logarithm.
pub fn ln_in_place(values: &mut [f64]) {
    run(InPlace::<false>(values));
}

struct InPlace<'a, const EXPONENTIAL: bool>(&'a mut [f64]);

impl<const EXPONENTIAL: bool> Kernel for InPlace<'_, EXPONENTIAL> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, zero: V) {
        for chunk in self.0.chunks_mut(LANES) {
            let value = zero.load(chunk);
            store(if EXPONENTIAL { value.exp() } else { value.ln() }.lanes(), chunk);
        }
    }
}
