//! One number for each path of a tile.

use std::ops::{Deref, DerefMut};

use jd_math::simd::{LANES, Vector};

/// The paths of a tile. Enough to hide the latency of a kernel, and few enough to stay in cache.
pub(crate) const TILE: usize = 64;
/// The vectors of a row.
pub(crate) const VECTORS: usize = TILE / LANES;

/// Aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Row([f64; TILE]);

impl Row {
    pub(crate) const ZERO: Self = Self::of(0.0);

    pub(crate) const fn of(value: f64) -> Self {
        Self([value; TILE])
    }

    #[inline(always)]
    pub(crate) fn vector<V: Vector>(&self, zero: V, index: usize) -> V {
        zero.with_lanes(self.0.as_chunks().0[index])
    }

    #[inline(always)]
    pub(crate) fn set<V: Vector>(&mut self, index: usize, vector: V) {
        self.0.as_chunks_mut().0[index] = vector.lanes();
    }

    #[inline(always)]
    pub(crate) fn add<V: Vector>(&mut self, zero: V, index: usize, vector: V) {
        self.set(index, self.vector(zero, index) + vector);
    }

    /// Without an early exit, so that it compiles to vectors.
    pub(crate) fn is_finite(&self) -> bool {
        self.0.iter().fold(true, |all, entry| all & (entry.abs() < f64::INFINITY))
    }

    /// Replaces each entry by `change(entry, the same entry of other)`.
    #[inline(always)]
    pub(crate) fn update(&mut self, other: &Self, change: impl Fn(f64, f64) -> f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(entry, &other)| *entry = change(*entry, other));
    }

    #[inline(always)]
    pub(crate) fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(change))
    }
}

impl Deref for Row {
    type Target = [f64; TILE];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
