//! The steps of a rate's history. Quoted rates repeat, so each distinct step is kept once.

use std::collections::HashMap;

use jd_core::Domain;
use jd_math::statistics::{mean_and_deviation, median};

use crate::Error;
use crate::history::series::Scale;

pub(super) struct Steps {
    pub(super) starts: Vec<f64>,
    pub(super) ends: Vec<f64>,
    /// How often each step occurs.
    pub(super) weights: Vec<f64>,
    /// The place of each observation among the steps.
    pub(super) places: Vec<usize>,
    pub(super) scale: Scale,
    /// The median size of the rates that are not 0.
    pub(super) level: f64,
    /// The least change, which is the unit of quotation.
    pub(super) tick: f64,
    /// The number of rates that were raised to `least`.
    pub(super) zeros: usize,
    pub(super) least: f64,
}

impl Steps {
    /// Under a square root, a density at 0 is 0 or infinite. But a quote of 0 only says that the rate
    /// is below half a tick, so it is taken as the middle of that range.
    pub(super) fn new(rates: &[f64], is_root: bool) -> Result<Self, Error> {
        let changes: Vec<f64> = rates.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let sizes =
            changes.iter().map(|change| change.abs()).filter(|&size| size > Scale::RESOLUTION);
        let tick = sizes.reduce(f64::min).unwrap_or(Scale::RESOLUTION);
        let level = median(rates.iter().map(|rate| rate.abs()).filter(|&size| size > 0.0))
            .unwrap_or(0.0)
            .max(tick);
        let least = (0.25 * tick).max(1e-6 * level);
        let (mut rates, mut zeros) = (rates.to_vec(), 0);
        for rate in rates.iter_mut().filter(|rate| is_root && **rate <= 0.0) {
            Domain::NON_NEGATIVE
                .check("each rate under CIR (Vasicek takes negative ones)", *rate)?;
            (*rate, zeros) = (least, zeros + 1);
        }
        let (starts, ends, weights, places) = Default::default();
        let mut steps = Self {
            starts,
            ends,
            weights,
            places,
            scale: Scale::of(&changes),
            level,
            tick,
            zeros,
            least,
        };
        let mut known = HashMap::new();
        for pair in rates.windows(2) {
            let place = *known.entry([pair[0].to_bits(), pair[1].to_bits()]).or_insert_with(|| {
                steps.starts.push(pair[0]);
                steps.ends.push(pair[1]);
                steps.weights.push(0.0);
                steps.weights.len() - 1
            });
            steps.weights[place] += 1.0;
            steps.places.push(place);
        }
        Ok(steps)
    }

    /// Starts: `κ` from the regression of each change on its rate, and `θ` at the mean.
    pub(super) fn regression(&self, step: f64) -> [f64; 2] {
        let rates: Vec<f64> = self.places.iter().map(|&place| self.starts[place]).collect();
        let ([mean, deviation], count) = (mean_and_deviation(&rates), rates.len() as f64);
        let products = self
            .places
            .iter()
            .map(|&place| (self.starts[place] - mean) * (self.ends[place] - self.starts[place]));
        let pull = (-products.sum::<f64>() / (count * deviation * deviation)).max(0.5 / count);
        [-libm::log1p(-pull.min(0.9)) / step, mean]
    }
}
