//! A hint to the cache.

/// Asks for the cache line of `value` to be fetched, without waiting for it. It changes no result, and
/// does nothing on processors other than x86-64.
#[inline(always)]
pub(super) fn prefetch<S: fearless_simd::Simd>(simd: S, value: &f64) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

        fearless_simd::kernel!(
            #[inline(always)]
            fn hint(_token: Sse2, value: &f64) {
                _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast());
            }
        );
        if let Some(sse2) = simd.level().as_sse2() {
            hint(sse2, value);
        }
    }
    let _ = (simd, value);
}
