//! Halton's low-discrepancy points.

/// The points of the sequence in the open unit cube of this dimension, from index 1.
pub fn points(dimension: usize) -> impl Iterator<Item = Vec<f64>> {
    let primes = (2u64..).filter(|&n| (2..=n.isqrt()).all(|divisor| n % divisor != 0));
    let bases: Vec<u64> = primes.take(dimension).collect();
    (1..).map(move |index| bases.iter().map(|&base| radical_inverse(index, base)).collect())
}

/// Mirrors the digits of `index` about the point. Each digit is first multiplied by about
/// `0.38 base`, which breaks the lockstep of the early points in large bases.
fn radical_inverse(mut index: u64, base: u64) -> f64 {
    let multiplier = ((0.38 * base as f64).round() as u64).max(1);
    let (mut value, mut place) = (0.0, 1.0);
    while index > 0 {
        place /= base as f64;
        value += (index * multiplier % base) as f64 * place;
        index /= base;
    }
    value
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_run_of_base_points_visits_every_slice_once() {
        for (axis, base) in [2, 3, 5, 7, 11, 13].into_iter().enumerate() {
            let slice = |point: Vec<f64>| (point[axis] * base as f64 + 1e-9) as usize;
            let mut slices: Vec<usize> = super::points(6).take(base).map(slice).collect();
            slices.sort_unstable();
            assert_eq!(slices, (0..base).collect::<Vec<_>>());
        }
    }
}
