//! Expectation-maximisation, sped up by the squared extrapolation of Varadhan and Roland (2008).
//!
//! An iteration takes two steps, leaps along the parabola through them, and takes a third. It keeps
//! the leap only if that is no lower than the first step, so the objective never falls.

use jd_math::dense::norm;

use super::search::{Climb, Likelihood, Search};

/// Iterates until five iterations together gain less than `tolerance`, or they reach `limit`.
pub(super) fn advance(
    search: &Search<'_>,
    likelihood: &dyn Likelihood,
    climb: &mut Climb,
    tolerance: f64,
    limit: usize,
) {
    const PATIENCE: usize = 5;
    // The objective at a point, and the next point.
    let step = |point: &[f64]| {
        let mut values = search.space.values(point);
        let penalty = search.penalty(&values, &mut vec![0.0; values.len()]).unwrap_or(0.0);
        let objective = likelihood.improve(&mut values, search).ok()? + penalty;
        (objective + norm(&values)).is_finite().then(|| (objective, search.space.point_of(&values)))
    };
    let (mut point, mut longest, begun) = (climb.peak.at.point.clone(), 4.0, climb.trace.len());
    let Some((mut height, mut first)) = step(&point) else { return };
    climb.trace.extend((begun == 0).then_some(height));
    while climb.peak.iterations < limit {
        let Some((middle, second)) = step(&first) else { break };
        let velocity: Vec<f64> =
            first.iter().zip(&point).map(|(first, start)| first - start).collect();
        let bend: Vec<f64> =
            (0..point.len()).map(|place| second[place] - first[place] - velocity[place]).collect();
        let mut length = (norm(&velocity) / norm(&bend)).min(longest);
        let leap = |length: f64| {
            let coordinate = |place: usize| {
                let x = point[place] + length * (2.0 * velocity[place] + length * bend[place]);
                x.clamp(*search.bounds[place].start(), *search.bounds[place].end())
            };
            let (_, landed) = step(&(0..point.len()).map(coordinate).collect::<Vec<_>>())?;
            step(&landed).filter(|&(height, _)| height >= middle).map(|found| (landed, found))
        };
        let reached = loop {
            if length <= 1.0 {
                break step(&second).map(|found| (second, found));
            } else if let Some(reached) = leap(length) {
                longest = longest.max(4.0 * length);
                break Some(reached);
            }
            length *= 0.3;
        };
        // Only rounding can make a plain step fall.
        let Some(next) = reached.filter(|(_, (reached, _))| *reached >= height) else { break };
        (point, (height, first)) = next;
        climb.trace.push(height);
        climb.peak.iterations += 1;
        if climb.trace[begun..]
            .iter()
            .rev()
            .nth(PATIENCE)
            .is_some_and(|earlier| height - earlier < tolerance)
        {
            break;
        }
    }
    if let Ok(slope) = search.slope(likelihood, point) {
        climb.peak.at = slope;
    }
}
