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

/// The ten rounds. Each 32-bit word lives in the low half of 64 bits, where one multiplication gives
/// both halves of its product. The high half is rubbish until it is masked.
///
/// Each round waits for the last, so several counters side by side keep the processor busy.
#[inline(always)]
fn rounds<W: Word, const N: usize>(key: u64, mut counters: [[W; 2]; N]) -> [[W; 2]; N] {
    let mut states = [[counters[0][0]; 4]; N];
    for (words, [low, high]) in states.iter_mut().zip(counters) {
        *words = [low, low >> 32, high, high >> 32];
    }
    let mut key = [key as u32, (key >> 32) as u32];
    for _ in 0..10 {
        for words in &mut states {
            let first = (words[0] & LOW) * MULTIPLIERS[0];
            let second = (words[2] & LOW) * MULTIPLIERS[1];
            *words = [
                (second >> 32) ^ words[1] ^ u64::from(key[0]),
                second,
                (first >> 32) ^ words[3] ^ u64::from(key[1]),
                first,
            ];
        }
        key = [key[0].wrapping_add(KEY_STEPS[0]), key[1].wrapping_add(KEY_STEPS[1])];
    }
    for (bits, words) in counters.iter_mut().zip(states) {
        *bits = [(words[0] & LOW) ^ (words[1] << 32), (words[2] & LOW) ^ (words[3] << 32)];
    }
    counters
}

/// 128 random bits for each key and 128-bit counter, whose low half comes first.
#[inline]
pub fn philox(key: u64, counter: [u64; 2]) -> [u64; 2] {
    rounds(key, [counter])[0]
}

/// Half the distance between the uniform numbers, which are the midpoints of 2⁵² equal cells.
pub const LEAST_UNIFORM: f64 = 0.5 * f64::EPSILON;

/// The uniform number of the top 52 bits. It is never 0 or 1, and `1 − u` is exact.
#[inline(always)]
pub fn uniform(bits: u64) -> f64 {
    f64::from_bits((bits >> 12) | ONE) - (1.0 - LEAST_UNIFORM)
}

#[inline(always)]
pub(super) fn uniforms<S: Simd, const N: usize>(
    zero: Lanes<S>,
    key: u64,
    [low, high]: [u64; 2],
) -> [[Lanes<S>; 2]; N] {
    let lanes = u64x8::load_array(zero.bits().token(), [0, 1, 2, 3, 4, 5, 6, 7]);
    let mut counters = [[zero.bits() + low, lanes + high]; N];
    for (index, counter) in counters.iter_mut().enumerate() {
        counter[1] += (index * LANES) as u64;
    }
    let mut uniforms = [[zero; 2]; N];
    for (pair, bits) in uniforms.iter_mut().zip(rounds(key, counters)) {
        for half in 0..2 {
            pair[half] = Lanes::from_bits((bits[half] >> 12) | ONE) - (1.0 - LEAST_UNIFORM);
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
            type Output = [[f64; LANES]; 2];

            #[inline(always)]
            fn run<V: Vector>(self, zero: V) -> Self::Output {
                let [_, [first, second]] = zero.philox_uniforms(!5, [COUNTER[0], COUNTER[1] - 8]);
                [first.lanes(), second.lanes()]
            }
        }
        for set in InstructionSet::available() {
            let [first, second] = set.run(Draw);
            for lane in 0..LANES {
                let expected = philox(!5, [COUNTER[0], COUNTER[1] + lane as u64]).map(uniform);
                assert_eq!([first[lane], second[lane]], expected, "{set}");
            }
        }
    }
}
