//! Chebyshev nodes for an exercise boundary, and the quadrature rules that go with them.
//!
//! A boundary's squared depth is a polynomial in `z`, which runs from 0 at maturity to 1 at the horizon
//! much as the square root of the remaining life does. The depth is 0 at `z = 0`, so that node is left
//! out everywhere.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

use jd_math::quadrature::gauss_legendre;
use jd_math::simd::{LANES, Real};

/// The nodes of each grid, and the quadrature points that solve and then check its boundary.
const SIZES: [[usize; 3]; 4] = [[8, 8, 12], [16, 16, 24], [32, 32, 48], [64, 64, 96]];

/// How far `z` bends from the square root of the life, to crowd the nodes towards maturity, where the
/// boundary has a logarithmic singularity. From 0.6 on, Newton's method starts to fail on the fine grids.
const BEND: f64 = 0.45;

pub(super) struct Grid {
    /// The equation is solved at the nodes.
    pub(super) nodes: Rule,
    /// Its error is measured halfway between them, with a finer quadrature.
    pub(super) midpoints: Rule,
    /// For each node, the Chebyshev coefficients of the polynomial that is 1 there and 0 at the others.
    cardinals: Vec<Vec<f64>>,
}

/// A quadrature over the earlier part of the boundary, for each of some values of `z`.
///
/// The life `τ` is split into `τ cos² θ` that has passed and `τ sin² θ` that remains, which takes
/// the square roots out of both ends of the integrand.
pub(super) struct Rule {
    pub(super) points: Vec<f64>,
    pub(super) angles: Vec<Angle>,
    /// By vector of points, then angle, then node: the node's share in the value at `τ sin² θ`.
    pub(super) interpolation: Vec<[f64; LANES]>,
}

#[derive(Clone, Copy)]
pub(super) struct Angle {
    pub(super) cosine: f64,
    /// The weight in an integral over time, as a share of `τ`.
    pub(super) weight: f64,
}

impl Grid {
    /// From coarse to fine. Each is built when it is first needed.
    pub(super) fn all() -> impl Iterator<Item = &'static Self> {
        static GRIDS: [OnceLock<Grid>; SIZES.len()] = [const { OnceLock::new() }; SIZES.len()];
        GRIDS.iter().zip(SIZES).map(|(grid, sizes)| grid.get_or_init(|| Self::new(sizes)))
    }

    fn new([count, solving, checking]: [usize; 3]) -> Self {
        let angle = |place: f64| PI * (1.0 - place / count as f64);
        let halved_at_ends = |index: usize| if index.is_multiple_of(count) { 0.5 } else { 1.0 };
        let cardinal = |node: usize| {
            let scale = 2.0 * halved_at_ends(node) / count as f64;
            let coefficient = |degree: usize| {
                scale * halved_at_ends(degree) * libm::cos(degree as f64 * angle(node as f64))
            };
            (0..=count).map(coefficient).collect()
        };
        let cardinals: Vec<Vec<f64>> = (1..=count).map(cardinal).collect();
        let points = |offset: f64| {
            (1..=count).map(|node| 0.5 + 0.5 * libm::cos(angle(node as f64 - offset))).collect()
        };
        Self {
            nodes: Rule::new(points(0.0), solving, &cardinals),
            midpoints: Rule::new(points(0.5), checking, &cardinals),
            cardinals,
        }
    }

    /// The Chebyshev coefficients of the polynomial with these values at the nodes.
    pub(super) fn coefficients(&self, values: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; values.len() + 1];
        for (&value, cardinal) in values.iter().zip(&self.cardinals) {
            jd_math::dense::add_multiple(&mut coefficients, value, cardinal);
        }
        coefficients
    }
}

impl Rule {
    fn new(points: Vec<f64>, size: usize, cardinals: &[Vec<f64>]) -> Self {
        let (mut angles, mut sines) = (Vec::new(), Vec::new());
        for node in gauss_legendre(size) {
            let (sine, cosine) = libm::sincos(FRAC_PI_2 * node.point);
            angles.push(Angle { cosine, weight: PI * node.weight * sine * cosine });
            sines.push(sine);
        }
        let mut interpolation = Vec::new();
        for vector in points.as_chunks::<LANES>().0 {
            for sine in &sines {
                for cardinal in cardinals {
                    interpolation.push(
                        vector.map(|point| chebyshev(cardinal, point_of(root_life(point) * sine))),
                    );
                }
            }
        }
        Self { points, angles, interpolation }
    }
}

/// A Chebyshev series on `[0, 1]`, by Clenshaw's recurrence.
#[inline(always)]
pub(super) fn chebyshev<R: Real>(coefficients: &[f64], z: R) -> R {
    let twice = z * 4.0 - 2.0;
    let (mut next, mut after) = (z.splat(0.0), z.splat(0.0));
    for &coefficient in coefficients[1..].iter().rev() {
        (next, after) = (twice.mul_add(next, -after + coefficient), next);
    }
    (twice * 0.5).mul_add(next, -after + coefficients[0])
}

/// The square root of the remaining life at a value of `z`, as a share of the horizon's.
#[inline(always)]
pub(super) fn root_life<R: Real>(z: R) -> R {
    z * z.mul_add(z.splat(BEND), z.splat(1.0 - BEND))
}

/// The inverse of [`root_life`].
#[inline(always)]
pub(super) fn point_of<R: Real>(root_life: R) -> R {
    root_life * 2.0
        / ((root_life * (4.0 * BEND) + (1.0 - BEND) * (1.0 - BEND)).sqrt() + (1.0 - BEND))
}
