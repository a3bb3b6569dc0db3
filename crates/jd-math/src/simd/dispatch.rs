//! The choice of instruction set.

use std::fmt;

use fearless_simd::{Level, Simd, dispatch};

use super::vector::{Lanes, Vector};

/// A loop to be compiled once for each instruction set.
pub trait Kernel {
    /// What the loop returns.
    type Output;

    /// Runs the loop. Every other vector is made from `zero`, which proves that the processor has
    /// the instructions. Mark implementations `#[inline(always)]`.
    fn run<V: Vector>(self, zero: V) -> Self::Output;
}

/// Runs a kernel on the best instruction set of this processor.
#[inline]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    InstructionSet::best().run(kernel)
}

/// Turns a function of a zero [`Vector`] and further arguments into a function of those arguments
/// alone, which runs on the best instruction set.
///
/// ```
/// use jd_math::simd::{LANES, Vector};
///
/// jd_math::vectorised!(
///     fn total<V: Vector>(zero: V, values: &[f64; LANES]) -> f64 {
///         zero.with_lanes(*values).sum()
///     }
/// );
/// assert_eq!(total(&[0.5; LANES]), 4.0);
/// ```
#[macro_export]
macro_rules! vectorised {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident<V: Vector>($zero:ident: V $(, $argument:ident: $type:ty)* $(,)?)
        $(-> $output:ty)? $body:block
    ) => {
        $(#[$attribute])*
        $visibility fn $name($($argument: $type),*) $(-> $output)? {
            #[inline(always)]
            fn body<V: Vector>($zero: V, $($argument: $type),*) $(-> $output)? $body

            struct Call<T>(T);
            #[allow(unused_parens)]
            impl $crate::simd::Kernel for Call<($($type,)*)> {
                type Output = ($($output)?);

                #[inline(always)]
                fn run<V: Vector>(self, zero: V) -> Self::Output {
                    let ($($argument,)*) = self.0;
                    body(zero, $($argument),*)
                }
            }
            $crate::simd::run(Call(($($argument,)*)))
        }
    };
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Level);

impl InstructionSet {
    /// The widest one. Detection is cached.
    #[inline]
    pub fn best() -> Self {
        Self(Level::new())
    }

    /// All of them, widest first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            best.as_avx512().map(Level::Avx512),
            best.as_avx2().map(Level::Avx2),
            Some(Level::baseline()),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [Some(best)];
        levels.into_iter().flatten().map(Self).collect()
    }

    /// Runs a kernel on this instruction set.
    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        dispatch!(self.0, simd => run_with(simd, kernel))
    }
}

#[inline(always)]
fn run_with<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
    // Processors without AVX2 are rare, and share one copy of each kernel to shorten the build.
    #[cfg(target_arch = "x86_64")]
    if const { Lanes::<S>::IS_OLD_X86 } {
        let baseline = simd.level().as_sse2().expect("every x86-64 processor has SSE2");
        return run_on_sse2(baseline, kernel);
    }
    kernel.run(Lanes::zero(simd))
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
fn run_on_sse2<K: Kernel>(simd: fearless_simd::Sse2, kernel: K) -> K::Output {
    kernel.run(Lanes::zero(simd))
}

impl fmt::Display for InstructionSet {
    /// Names the set that kernels really get, which a build flag may have narrowed.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = format!("{:?}", dispatch!(self.0, simd => simd.level()));
        formatter.write_str(level.split('(').next().unwrap_or_default())
    }
}
