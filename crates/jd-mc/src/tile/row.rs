//! One number for each path of a tile.

use std::ops::{Deref, DerefMut};

use jd_math::simd::{LANES, Vector};

/// The paths of a tile. Enough to hide the latency of a kernel, and few enough to stay in cache.
pub const TILE: usize = 64;
/// The vectors of a row.
pub const VECTORS: usize = TILE / LANES;

/// Aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Row([f64; TILE]);

impl Row {
    /// 0 on every path.
    pub const ZERO: Self = Self::of(0.0);

    /// The same number on every path.
    pub const fn of(value: f64) -> Self {
        Self([value; TILE])
    }

    /// One of its [`VECTORS`].
    #[inline(always)]
    pub fn vector<V: Vector>(&self, zero: V, index: usize) -> V {
        zero.with_lanes(self.0.as_chunks().0[index])
    }

    /// Replaces one vector.
    #[inline(always)]
    pub fn set<V: Vector>(&mut self, index: usize, vector: V) {
        self.0.as_chunks_mut().0[index] = vector.lanes();
    }

    /// Adds to one vector.
    #[inline(always)]
    pub fn add<V: Vector>(&mut self, zero: V, index: usize, vector: V) {
        self.set(index, self.vector(zero, index) + vector);
    }

    /// The entries of these paths.
    #[inline(always)]
    pub(crate) fn gather<V: Vector>(&self, zero: V, paths: [usize; LANES]) -> V {
        let mut entries = [0.0; LANES];
        for (entry, path) in entries.iter_mut().zip(paths) {
            *entry = self.0[path % TILE];
        }
        zero.with_lanes(entries)
    }

    /// Replaces the entries of these paths.
    #[inline(always)]
    pub(crate) fn scatter<V: Vector>(&mut self, paths: [usize; LANES], vector: V) {
        for (path, entry) in paths.into_iter().zip(vector.lanes()) {
            self.0[path % TILE] = entry;
        }
    }

    /// The sum of the products with another row, in a fixed order.
    #[inline(always)]
    pub fn dot<V: Vector>(&self, zero: V, other: &Self) -> f64 {
        let mut sums = zero;
        for index in 0..VECTORS {
            sums = self.vector(zero, index).mul_add(other.vector(zero, index), sums);
        }
        sums.sum()
    }

    /// Without an early exit, so that it compiles to vectors.
    pub fn is_finite(&self) -> bool {
        self.0.iter().fold(true, |all, entry| all & (entry.abs() < f64::INFINITY))
    }

    /// Replaces each entry by `change(entry, the same entry of other)`.
    #[inline(always)]
    pub fn update(&mut self, other: &Self, change: impl Fn(f64, f64) -> f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(entry, &other)| *entry = change(*entry, other));
    }

    /// The row of `change(entry)`.
    #[inline(always)]
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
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
