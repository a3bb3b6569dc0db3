//! Many values of a costly smooth function, from Chebyshev interpolants on pieces of its range.

use std::f64::consts::PI;

use jd_math::dense::{add_multiple, dot};

const DEGREE: usize = 24;

/// Fills a row of `width` entries for each of `points`, which are in increasing order.
///
/// A piece is halved until the last coefficients of each row's first entry are within `tolerance`,
/// or it has so few points that `evaluate` may as well do each.
pub(super) fn fill<E>(
    points: &[f64],
    rows: &mut [f64],
    tolerance: f64,
    evaluate: &mut impl FnMut(f64, &mut [f64]) -> Result<(), E>,
) -> Result<(), E> {
    let (&[low, ..], &[.., high]) = (points, points) else { return Ok(()) };
    let width = rows.len() / points.len();
    if points.len() <= DEGREE + 1 || low == high {
        for (place, &point) in points.iter().enumerate() {
            if place > 0 && point == points[place - 1] {
                rows.copy_within((place - 1) * width..place * width, place * width);
            } else {
                evaluate(point, &mut rows[place * width..][..width])?;
            }
        }
        return Ok(());
    }
    let angle = |place: usize| PI * place as f64 / DEGREE as f64;
    let nodes: [f64; DEGREE + 1] =
        std::array::from_fn(|place| low + (high - low) * libm::sin(0.5 * angle(place)).powi(2));
    let weights: [f64; DEGREE + 1] = std::array::from_fn(|place| {
        [1.0, -1.0][place % 2] * if place % DEGREE == 0 { 0.5 } else { 1.0 }
    });
    let mut samples = vec![0.0; nodes.len() * width];
    let mut pairs = nodes.iter().zip(samples.chunks_exact_mut(width));
    // A node may fail where no point lies, as at a spike.
    let is_sampled = pairs.all(|(&node, row)| evaluate(node, row).is_ok());
    let coefficient = |from_last: usize| {
        let terms: [f64; DEGREE + 1] = std::array::from_fn(|place| {
            samples[place * width] * libm::cos(angle(place * from_last))
        });
        2.0 * dot(&terms, &weights) / DEGREE as f64
    };
    if !(is_sampled && (0..3).all(|from_last| coefficient(from_last).abs() <= tolerance)) {
        let middle = points.partition_point(|&point| point < 0.5 * (low + high)).max(1);
        let (left, right) = rows.split_at_mut(middle * width);
        fill(&points[..middle], left, tolerance, evaluate)?;
        return fill(&points[middle..], right, tolerance, evaluate);
    }
    for (&point, row) in points.iter().zip(rows.chunks_exact_mut(width)) {
        let shares: [f64; DEGREE + 1] = match nodes.iter().position(|&node| node == point) {
            Some(hit) => std::array::from_fn(|place| f64::from(place == hit)),
            None => std::array::from_fn(|place| weights[place] / (point - nodes[place])),
        };
        let scale = shares.iter().sum::<f64>().recip();
        row.fill(0.0);
        for (share, sample) in shares.into_iter().zip(samples.chunks_exact(width)) {
            add_multiple(row, share * scale, sample);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cusp_costs_few_values_and_no_accuracy() {
        let function = |x: f64| (x - 0.3).abs().sqrt() + x.exp();
        let points: Vec<f64> = (0..10_000).map(|step| f64::from(step) / 7000.0).collect();
        let (mut rows, mut calls) = (vec![0.0; points.len()], 0);
        let mut evaluate = |x: f64, row: &mut [f64]| {
            (row[0], calls) = (function(x), calls + 1);
            Ok::<(), ()>(())
        };
        fill(&points, &mut rows, 1e-11, &mut evaluate).unwrap();
        assert!(calls < 1000, "{calls}");
        assert!(points.iter().zip(rows).all(|(&x, found)| (found - function(x)).abs() < 1e-10));
    }
}
