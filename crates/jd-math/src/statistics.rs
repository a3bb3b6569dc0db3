//! Summaries of a sample.

/// The middle value, or the upper of the two middle ones. An empty sample has none.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The mean and the standard deviation about it, with the count as the divisor.
pub fn mean_and_deviation(values: &[f64]) -> [f64; 2] {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    [mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()]
}

/// The ends of `count` equal steps from `low` to `high`.
pub fn evenly(low: f64, high: f64, count: usize) -> Vec<f64> {
    (0..=count).map(|step| low + (high - low) * step as f64 / count as f64).collect()
}

/// The quantile of increasing values, which must not be empty, between the two nearest.
pub fn quantile_of_sorted(values: &[f64], level: f64) -> f64 {
    let place = level * (values.len() - 1) as f64;
    let (below, above) = (values[place as usize], values[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// The share of increasing values that is at or below each of `points`.
pub fn shares_below(values: &[f64], points: &[f64]) -> Vec<f64> {
    points
        .iter()
        .map(|&point| values.partition_point(|&value| value <= point) as f64 / values.len() as f64)
        .collect()
}

/// The mean density between each two `edges`, from the distribution function at them.
pub fn densities<'a>(edges: &'a [f64], cdf: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    edges
        .windows(2)
        .zip(cdf.windows(2))
        .map(|(ends, shares)| (shares[1] - shares[0]) / (ends[1] - ends[0]))
}

/// Where an increasing function with these values at `points` reaches `level`, if it does.
pub fn crossing(points: &[f64], values: &[f64], level: f64) -> Option<f64> {
    let after = Some(values.partition_point(|&value| value < level))
        .filter(|&place| place > 0 && place < values.len())?;
    let share = (level - values[after - 1]) / (values[after] - values[after - 1]);
    Some(points[after - 1] + share * (points[after] - points[after - 1]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_a_value_of_the_sample() {
        assert_eq!(median([3.0, -1.0, 2.0]), Some(2.0));
        assert_eq!(median([4.0, 1.0, 3.0, 2.0]), Some(3.0));
        assert_eq!(median([]), None);
    }

    #[test]
    fn a_sample_gives_its_quantiles_and_its_histogram() {
        let (sample, edges) = ([1.0, 2.0, 2.0, 4.0], evenly(0.0, 4.0, 2));
        assert_eq!(
            [0.0, 0.25, 1.0].map(|level| quantile_of_sorted(&sample, level)),
            [1.0, 1.75, 4.0]
        );
        let shares = shares_below(&sample, &edges);
        assert_eq!(shares, [0.0, 0.75, 1.0]);
        assert_eq!(densities(&edges, &shares).collect::<Vec<_>>(), [0.375, 0.125]);
        assert_eq!([0.875, 1.5].map(|level| crossing(&edges, &shares, level)), [Some(3.0), None]);
    }
}
