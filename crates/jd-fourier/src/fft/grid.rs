//! A trigonometric sum on a grid by FFT, and between the grid's nodes by interpolation.

use std::f64::consts::TAU;

use jd_core::{Complex64, Estimate};
use realfft::RealFftPlanner;
use rustfft::FftPlanner;

use crate::target::unknown;

/// The nodes of each interpolating polynomial. At a frequency `u` and a step `h`, its error is below
/// `(uh/2)^STENCIL`, and never above 4.
const STENCIL: usize = 16;
const MOST_POINTS: usize = 1 << 23;

/// `f(k) = Re Σ terms[j] exp(−i j spacing k)`.
pub(super) struct Spectrum {
    pub(super) terms: Vec<Complex64>,
    pub(super) spacing: f64,
}

/// Values of `f` at `origin + m step`, repeating after the last.
struct Grid {
    origin: f64,
    step: f64,
    values: Vec<f64>,
}

impl Spectrum {
    /// `f` at each of `points`, on a grid fine enough for `budget`. The fractional transform fills
    /// only the stretch of the grid that the points need.
    pub(super) fn invert(&self, points: &[f64], budget: f64, is_fractional: bool) -> Vec<Estimate> {
        let sizes: Vec<f64> = self.terms.iter().map(|term| term.l1_norm()).collect();
        let weighted = |weight: &dyn Fn(f64) -> f64| {
            (0..).zip(&sizes).map(|(j, size)| size * weight(f64::from(j))).sum::<f64>()
        };
        let interpolation = |size: usize| {
            weighted(&|j| (0.5 * TAU * j / size as f64).powi(STENCIL as i32).min(4.0))
        };
        let first = (2 * self.terms.len()).next_power_of_two();
        let size = std::iter::successors(Some(first), |size| Some(2 * size))
            .take_while(|&size| size <= MOST_POINTS)
            .find(|&size| interpolation(size) <= budget);
        let Some(size) = size.filter(|_| !points.is_empty()) else {
            return vec![unknown(); points.len()];
        };

        let step = TAU / (self.spacing * size as f64);
        let (low, high) = points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), &point| (low.min(point), high.max(point)));
        let needed = (((high - low) / step) as usize).saturating_add(2 * STENCIL);
        let grid = if is_fractional && needed < size {
            self.stretch(low - STENCIL as f64 * step, size, needed)
        } else {
            self.whole(size)
        };
        // A phase of ηjk is rounded in proportion to its size.
        let rounding = f64::EPSILON
            * weighted(&|j| {
                64.0 + 4.0 * j * self.spacing * (low.abs().max(high.abs()) + STENCIL as f64 * step)
            });
        let error = interpolation(size) + rounding;
        points.iter().map(|&point| Estimate::new(grid.interpolate(point), error)).collect()
    }

    /// One period in `size` steps.
    fn whole(&self, size: usize) -> Grid {
        let transform = RealFftPlanner::new().plan_fft_inverse(size);
        let (mut input, mut values) = (transform.make_input_vec(), transform.make_output_vec());
        input.iter_mut().zip(&self.terms).for_each(|(input, term)| *input = 0.5 * term.conj());
        input[0] = self.terms[0].re.into();
        if transform.process(&mut input, &mut values).is_err() {
            values.fill(f64::NAN);
        }
        Grid { origin: 0.0, step: TAU / (self.spacing * size as f64), values }
    }

    /// `count` of those steps from `origin`, by Bluestein's convolution (Bailey and Swarztrauber
    /// 1991). The chirp's phase is reduced in integers, so it loses nothing on a long sum.
    fn stretch(&self, origin: f64, size: usize, count: usize) -> Grid {
        let chirp = |j: usize| {
            Complex64::cis(
                -0.5 * TAU * ((j as u64).pow(2) % (2 * size as u64)) as f64 / size as f64,
            )
        };
        let length = (self.terms.len() + count).next_power_of_two();
        let (mut signal, mut filter) =
            (vec![Complex64::ZERO; length], vec![Complex64::ZERO; length]);
        for (j, term) in self.terms.iter().enumerate() {
            signal[j] = term * Complex64::cis(-(j as f64) * self.spacing * origin) * chirp(j);
            filter[(length - j) % length] = chirp(j).conj();
        }
        (0..count).for_each(|m| filter[m] = chirp(m).conj());

        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(length);
        forward.process(&mut signal);
        forward.process(&mut filter);
        signal
            .iter_mut()
            .zip(filter)
            .for_each(|(signal, filter)| *signal *= filter / length as f64);
        planner.plan_fft_inverse(length).process(&mut signal);
        let values = (0..count).map(|m| (signal[m] * chirp(m)).re).collect();
        Grid { origin, step: TAU / (self.spacing * size as f64), values }
    }
}

impl Grid {
    /// Lagrange's polynomial through the nodes on either side of `point`.
    fn interpolate(&self, point: f64) -> f64 {
        let position = (point - self.origin) / self.step;
        let first = position.floor() - (STENCIL / 2 - 1) as f64;
        let term = |node: usize| {
            let others = (0..STENCIL).filter(|&other| other != node);
            let weight: f64 = others
                .map(|other| (position - first - other as f64) / (node as f64 - other as f64))
                .product();
            weight
                * self.values[(first + node as f64).rem_euclid(self.values.len() as f64) as usize]
        };
        (0..STENCIL).map(term).sum()
    }
}
