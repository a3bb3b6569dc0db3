//! The generator, for one stream at a time.

use jd_math::simd::{philox, uniform};
use rand::{RngCore, SeedableRng};

/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011): a generator whose output is a function of a
/// key and a counter, so that any stream starts at no cost.
///
/// Each seed has 2⁶⁴ independent streams of 2⁶⁵ numbers. Their values are the same on every platform
/// and in every release.
///
/// ```
/// use jd_mc::Philox;
/// use jd_mc::rand::{Rng, RngCore};
///
/// assert_eq!(Philox::new(0).next_u64(), 0xe169c58d_6627e8d5); // the authors' known answer
/// let face = Philox::new(0).with_stream(7).random_range(1..=6);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Philox {
    key: u64,
    counter: [u64; 2],
    spare: Option<u64>,
}

impl Philox {
    /// The start of stream 0 of this seed.
    pub fn new(seed: u64) -> Self {
        Self::at(seed, [0, 0])
    }

    /// The start of another stream of the same seed.
    pub fn with_stream(self, stream: u64) -> Self {
        Self::at(self.key, [0, stream])
    }

    pub(super) fn at(key: u64, counter: [u64; 2]) -> Self {
        Self { key, counter, spare: None }
    }

    #[inline]
    pub(super) fn block(&mut self) -> [u64; 2] {
        let bits = philox(self.key, self.counter);
        self.counter[0] = self.counter[0].wrapping_add(1);
        bits
    }

    /// Two numbers strictly between 0 and 1.
    #[inline]
    pub(crate) fn uniforms(&mut self) -> [f64; 2] {
        self.block().map(uniform)
    }
}

impl RngCore for Philox {
    fn next_u32(&mut self) -> u32 {
        self.next_u64() as u32
    }

    fn next_u64(&mut self) -> u64 {
        self.spare.take().unwrap_or_else(|| {
            let [first, second] = self.block();
            self.spare = Some(second);
            first
        })
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
    }
}

impl SeedableRng for Philox {
    type Seed = [u8; 8];

    fn from_seed(seed: Self::Seed) -> Self {
        Self::new(u64::from_le_bytes(seed))
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}
