//! The Philox4x32-10 function of Salmon, Moraes, Dror and Shaw (2011).

use std::ops::{BitAnd, BitXor, Mul, Shl, Shr};

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::vector::{LANES, Lanes, ONE};

const MULTIPLIERS: [u64; 2] = [0xD251_1F53, 0xCD9E_8D57];
const KEY_STEPS: [u32; 2] = [0x9E37_79B9, 0xBB67_AE85];
const LOW: u64 = 0xFFFF_FFFF;

/// One `u64` or a vector of them.
trait Word:
    Copy
    + BitXor<Output = Self>
    + BitXor<u64, Output = Self>
    + BitAnd<u64, Output = Self>
    + Mul<u64, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
}
impl Word for u64 {}
impl<S: Simd> Word for u64x8<S> {}

/// The key of each round. A vector loads these faster than it could compute them.
#[derive(Clone, Copy, Debug)]
pub struct PhiloxKeys([[u64; 2]; 10]);

impl PhiloxKeys {
    /// Those that follow from one key.
    #[inline(always)]
    pub fn new(key: u64) -> Self {
        let half = |round: usize, half: usize| {
            ((key >> (32 * half)) as u32)
                .wrapping_add(KEY_STEPS[half].wrapping_mul(round as u32))
                .into()
        };
        Self(std::array::from_fn(|round| [half(round, 0), half(round, 1)]))
    }
}

/// The ten rounds. Each 32-bit word lives in the low half of 64 bits, where one multiplication gives
/// both halves of its product. The high half is rubbish until it is masked.
///
/// Each round waits for the last, so several counters side by side keep the processor busy.
#[inline(always)]
fn rounds<W: Word, const N: usize>(keys: &PhiloxKeys, mut counters: [[W; 2]; N]) -> [[W; 2]; N] {
    let mut states = [[counters[0][0]; 4]; N];
    for (words, [low, high]) in states.iter_mut().zip(counters) {
        *words = [low, low >> 32, high, high >> 32];
    }
    for key in &keys.0 {
        for words in &mut states {
            let first = (words[0] & LOW) * MULTIPLIERS[0];
            let second = (words[2] & LOW) * MULTIPLIERS[1];
            *words = [
                (second >> 32) ^ words[1] ^ key[0],
                second,
                (first >> 32) ^ words[3] ^ key[1],
                first,
            ];
        }
    }
    for (bits, words) in counters.iter_mut().zip(states) {
        *bits = [(words[0] & LOW) ^ (words[1] << 32), (words[2] & LOW) ^ (words[3] << 32)];
    }
    counters
}

/// 128 random bits for each key and 128-bit counter, whose low half comes first.
#[inline]
pub fn philox(key: u64, counter: [u64; 2]) -> [u64; 2] {
    rounds(&PhiloxKeys::new(key), [counter])[0]
}

/// Half the distance between the uniform numbers, which are the midpoints of 2⁵² equal cells.
pub const LEAST_UNIFORM: f64 = 0.5 * f64::EPSILON;

/// The uniform number of the top 52 bits. It is never 0 or 1, and `1 − u` is exact.
#[inline(always)]
pub fn uniform(bits: u64) -> f64 {
    f64::from_bits((bits >> 12) | ONE) - (1.0 - LEAST_UNIFORM)
}

#[inline(always)]
fn bits<S: Simd, const N: usize>(
    zero: Lanes<S>,
    keys: &PhiloxKeys,
    [low, high]: [u64; 2],
) -> [[u64x8<S>; 2]; N] {
    let lanes = u64x8::load_array(zero.bits().token(), [0, 1, 2, 3, 4, 5, 6, 7]);
    let mut counters = [[zero.bits() + low, lanes + high]; N];
    for (index, counter) in counters.iter_mut().enumerate() {
        counter[1] += (index * LANES) as u64;
    }
    rounds(keys, counters)
}

#[inline(always)]
pub(super) fn uniforms<S: Simd, const N: usize>(
    zero: Lanes<S>,
    keys: &PhiloxKeys,
    counter: [u64; 2],
) -> [[Lanes<S>; 2]; N] {
    let mut uniforms = [[zero; 2]; N];
    for (pair, bits) in uniforms.iter_mut().zip(bits::<S, N>(zero, keys, counter)) {
        for half in 0..2 {
            pair[half] = Lanes::from_bits((bits[half] >> 12) | ONE) - (1.0 - LEAST_UNIFORM);
        }
    }
    uniforms
}

/// Of the 64 bits that give a pair of short uniform numbers, the top ones make the first.
const FIRST_BITS: u32 = 40;

#[inline(always)]
pub(super) fn short_uniforms<S: Simd, const N: usize>(
    zero: Lanes<S>,
    keys: &PhiloxKeys,
    counter: [u64; 2],
) -> [[[Lanes<S>; 2]; 2]; N] {
    // Each is the midpoint of its cell.
    const OFFSETS: [f64; 2] =
        [1.0 - 0.5 / (1_u64 << FIRST_BITS) as f64, 1.0 - 0.5 / (1_u64 << (64 - FIRST_BITS)) as f64];
    let mut uniforms = [[[zero; 2]; 2]; N];
    for (pairs, bits) in uniforms.iter_mut().zip(bits::<S, N>(zero, keys, counter)) {
        for half in 0..2 {
            let fractions =
                [bits[half] & (u64::MAX << (64 - FIRST_BITS)), bits[half] << FIRST_BITS];
            for part in 0..2 {
                pairs[half][part] = Lanes::from_bits((fractions[part] >> 12) | ONE) - OFFSETS[part];
            }
        }
    }
    uniforms
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{InstructionSet, Kernel, Vector};

    #[test]
    fn the_authors_known_answers_hold() {
        assert_eq!(philox(0, [0, 0]), [0xe169c58d_6627e8d5, 0x9b00dbd8_bc57ac4c]);
        assert_eq!(philox(!0, [!0, !0]), [0x41c83b0e_408f276d, 0x6d5451fd_a20bc7c6]);
        assert_eq!(
            philox(0x299f31d0_a4093822, [0x85a308d3_243f6a88, 0x03707344_13198a2e]),
            [0x94fdcceb_d16cfe09, 0x24126ea1_5001e420]
        );
    }

    #[test]
    fn uniforms_stay_inside_the_interval() {
        assert_eq!([uniform(0), uniform(!0)], [LEAST_UNIFORM, 1.0 - LEAST_UNIFORM]);
    }

    #[test]
    fn each_lane_is_the_scalar_function() {
        // The high half carries out of its low word within the vector.
        const COUNTER: [u64; 2] = [0x1234_5678_9abc_def0, 0x7_ffff_fffc];
        struct Draw;
        impl Kernel for Draw {
            type Output = [[f64; LANES]; 4];

            #[inline(always)]
            fn run<V: Vector>(self, zero: V) -> Self::Output {
                let [_, [first, second]] =
                    zero.philox_uniforms(&PhiloxKeys::new(!5), [COUNTER[0], COUNTER[1] - 8]);
                let [[_, [top, bottom]]] =
                    zero.philox_short_uniforms(&PhiloxKeys::new(!5), COUNTER);
                [first.lanes(), second.lanes(), top.lanes(), bottom.lanes()]
            }
        }
        for set in InstructionSet::available() {
            let [first, second, top, bottom] = set.run(Draw);
            for lane in 0..LANES {
                let bits = philox(!5, [COUNTER[0], COUNTER[1] + lane as u64]);
                assert_eq!([first[lane], second[lane]], bits.map(uniform), "{set}");
                assert_eq!(top[lane], ((bits[1] >> 24) as f64 + 0.5) / 2_f64.powi(40), "{set}");
                assert_eq!(
                    bottom[lane],
                    ((bits[1] % (1 << 24)) as f64 + 0.5) / 2_f64.powi(24),
                    "{set}"
                );
            }
        }
    }
}
