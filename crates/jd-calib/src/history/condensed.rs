//! A long series as a few hundred weighted points.
//!
//! Over a short interval a log density is close to a polynomial, and the sum of a polynomial over the
//! moves there is a weighted sum of its values at Chebyshev's nodes. The weights are found once.

use std::f64::consts::PI;

use jd_math::dense::dot;

use super::series::Scale;

const NODES: usize = 8;
/// The intervals, and the width of each in ordinary moves. Moves beyond them stay as they are.
const INTERVALS: usize = 128;
const WIDTH: f64 = 0.4;

/// Points and their weights, some of which may be negative.
pub(super) struct Condensed {
    pub(super) moves: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Condensed {
    pub(super) fn of(moves: &[f64], scale: &Scale) -> Self {
        let width = WIDTH * scale.ordinary;
        let origin = scale.mean - 0.5 * INTERVALS as f64 * width;
        let per_width = width.recip();
        let place = |change: f64| {
            Some((change - origin) * per_width)
                .filter(|place| (0.0..INTERVALS as f64).contains(place))
        };
        // The sum of each Chebyshev polynomial over an interval's moves. The first is their number.
        let mut sums = [[0.0; NODES]; INTERVALS];
        for place in moves.iter().filter_map(|&change| place(change)) {
            let x = 2.0 * (place - f64::from(place as u32)) - 1.0;
            let mut pair = [1.0, x];
            for sum in &mut sums[place as usize] {
                *sum += pair[0];
                pair = [pair[1], 2.0 * x * pair[1] - pair[0]];
            }
        }
        let is_crowded = |sums: &[f64; NODES]| sums[0] > NODES as f64;
        let is_kept =
            |&change: &f64| place(change).is_none_or(|place| !is_crowded(&sums[place as usize]));
        let moves: Vec<f64> = moves.iter().copied().filter(is_kept).collect();
        let mut condensed = Self { weights: vec![1.0; moves.len()], moves };
        let cosines: [[f64; NODES]; NODES] = std::array::from_fn(|node| {
            std::array::from_fn(|degree| {
                libm::cos(PI * degree as f64 * (node as f64 + 0.5) / NODES as f64)
            })
        });
        for (interval, sums) in sums.iter().enumerate().filter(|(_, sums)| is_crowded(sums)) {
            for cosines in &cosines {
                condensed.moves.push(origin + width * (interval as f64 + 0.5 + 0.5 * cosines[1]));
                condensed.weights.push((2.0 * dot(sums, cosines) - sums[0]) / NODES as f64);
            }
        }
        condensed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_function_has_the_same_sum() {
        let moves: Vec<f64> = (1..5000).map(|step| (f64::from(step) * 0.7).tan()).collect();
        let condensed = Condensed::of(&moves, &Scale::of(&moves));
        let function = |x: &f64| libm::log(9.0 + x * x);
        let found =
            dot(&condensed.weights, &condensed.moves.iter().map(function).collect::<Vec<_>>());
        assert!(condensed.moves.len() < 800, "{}", condensed.moves.len());
        assert!((found - moves.iter().map(function).sum::<f64>()).abs() < 1e-8);
    }
}
