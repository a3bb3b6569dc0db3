//! What a layer pays of a loss with a continuous law.

use std::sync::Arc;

use jd_core::Estimate;
use jd_math::simd::LANES;

use super::Weight;
use super::laws::{FARTHEST, Law};
use super::quadrature::Quadrature;
use crate::Layer;

#[derive(Clone, Debug)]
pub(super) struct Continuous {
    pub(super) law: Arc<dyn Law>,
    pub(super) layer: Layer,
    /// The median of the payments above 0.
    pub(super) scale: f64,
}

impl Continuous {
    /// For a layer that may pay something.
    pub(super) fn new(law: Arc<dyn Law>, layer: Layer) -> Self {
        let above = 0.5 * law.tails(layer.attachment)[1];
        let median = layer.payment(law.quantile([1.0 - above, above]));
        Self { scale: median.clamp((1e-15 * layer.attachment).max(1e-100), FARTHEST), law, layer }
    }

    pub(super) fn tails(&self, payment: f64) -> [f64; 2] {
        match payment {
            ..0.0 => [0.0, 1.0],
            _ if payment >= self.layer.limit => [1.0, 0.0],
            _ => self.law.tails(self.layer.attachment + payment),
        }
    }

    pub(super) fn highest(&self) -> f64 {
        self.layer.payment(*self.law.support().end())
    }

    /// The pieces of a range on which the cdf has no known kink, and none of which ends beyond twice its start
    /// or the scale.
    fn pieces(&self, from: f64, to: f64) -> impl Iterator<Item = [f64; 2]> {
        let (kink, scale) = (self.layer.payment(*self.law.support().start()), self.scale);
        let next = move |start: f64| {
            (start < to)
                .then(|| [start, if start < kink { kink } else { scale.max(2.0 * start) }.min(to)])
        };
        std::iter::successors(next(from), move |&[_, end]| next(end))
    }

    /// The integral of the weight times the survival.
    pub(super) fn integral(&self, weight: Weight, from: f64, to: f64) -> Estimate {
        let (to, attachment) = (to.min(self.highest()), self.layer.attachment);
        let power = self.law.power().filter(|_| to.is_infinite());
        let end = match power {
            Some(_) => from.max(self.layer.payment(*self.law.support().start())),
            None if to.is_infinite() => from.max(FARTHEST),
            None => to,
        };
        let mut quadrature = Quadrature::new(attachment, weight, |points: &mut [f64; LANES]| {
            *points = points.map(|point| attachment + point);
            self.law.survivals(points);
        });
        let mut noise = 0.0;
        for [start, end] in self.pieces(from, end) {
            let before = quadrature.sum();
            quadrature.add(start, end, 2.0 * self.law.noise());
            noise += self.law.noise() * weight.over(start, end);
            if quadrature.sum() == before && self.law.tails(attachment + end)[1] == 0.0 {
                break;
            }
        }
        let (amount, survival) = (attachment + end, || self.law.tails(attachment + end)[1]);
        let (rest, unseen) = match (power, weight) {
            (Some(..=1.0), _) | (Some(..=2.0), Weight::TwiceFrom(_)) => {
                return Estimate::new(f64::INFINITY, 0.0);
            }
            (Some(alpha), Weight::One) => (survival() * amount / (alpha - 1.0), 0.0),
            (Some(alpha), _) => (
                survival() * amount / (alpha - 1.0)
                    * (weight.at(end) + 2.0 * amount / (alpha - 2.0)),
                0.0,
            ),
            // A tail that has not fallen by then may not end at all.
            (None, _) => {
                (0.0, if end < to { 1e3 * survival() * weight.over(end, 2.0 * end) } else { 0.0 })
            }
        };
        let value = quadrature.sum() + rest;
        Estimate::new(value, 1e-14 * value + noise + unseen + quadrature.shortfall)
    }

    /// `E[((mean − Y)⁺)²]`.
    pub(super) fn lower_variance(&self, mean: f64) -> f64 {
        let mut quadrature = Quadrature::new(
            self.layer.attachment,
            Weight::TwiceFrom(mean),
            |points: &mut [f64; LANES]| {
                *points = points.map(|point| self.law.tails(self.layer.attachment + point)[0]);
            },
        );
        self.pieces(0.0, mean)
            .for_each(|[start, end]| quadrature.add(start, end, 2.0 * self.law.noise()));
        quadrature.sum()
    }

    /// The distance between the quartiles of the payments that are neither 0 nor the limit, if they are of
    /// nearly one size; otherwise infinity.
    pub(super) fn spread(&self) -> f64 {
        let [first, last] = [0.0, self.highest()]
            .map(|payment| self.law.tails((self.layer.attachment + payment).min(f64::MAX)));
        let [lower, upper] = [0.25, 0.75].map(|share| {
            self.law.quantile([0, 1].map(|side| first[side] + share * (last[side] - first[side])))
        });
        if upper - lower < 0.25 * self.layer.payment(upper) { upper - lower } else { f64::INFINITY }
    }

    /// See [`Severity::bucket_survivals`](super::Severity::bucket_survivals).
    ///
    /// Most buckets take one value each, through the interpolant of six nodes. Where that of four differs, as
    /// near a kink, the bucket gets an integral of its own.
    pub(super) fn bucket_survivals(&self, step: f64, most: usize) -> Vec<f64> {
        const BLOCK: usize = 1024;
        let (top, noise) = (self.highest() / step, 4.0 * self.law.noise());
        let (count, whole) = (top.ceil().min(most as f64) as usize, top as usize);
        let carefully = |bucket: usize| {
            self.integral(Weight::One, bucket as f64 * step, (bucket + 1) as f64 * step).value()
                / step
        };
        let mut averages = Vec::with_capacity(count);
        averages.extend((0..count.min(2)).map(carefully));
        let (negligible, mut nodes) = (1e-17 * averages.first().unwrap_or(&0.0), [0.0; BLOCK + 5]);
        while averages.len() < count && averages[averages.len() - 1] > 1e-13 * negligible {
            let first = averages.len();
            let nodes = &mut nodes[..BLOCK.min(count - first) + 5];
            nodes
                .iter_mut()
                .zip(first - 2..)
                .for_each(|(node, place)| *node = self.layer.attachment + place as f64 * step);
            self.law.survivals(nodes);
            averages.extend(nodes.windows(6).zip(first..).map(|(near, bucket)| {
                let [inner, middle, outer] =
                    [near[2] + near[3], near[1] + near[4], near[0] + near[5]];
                let correction = (2.0 * inner - 3.0 * middle + outer) * (11.0 / 1440.0);
                // Of odd order, for a jump in the middle of the bucket.
                let skew = (10.0 * (near[2] - near[3]) - 5.0 * (near[1] - near[4]) + near[0]
                    - near[5])
                    / 100.0;
                let is_smooth =
                    correction.abs().max(skew.abs()) <= 1e-9 * near[2] + negligible + noise;
                if is_smooth && bucket < whole {
                    (0.5 * inner + (inner - middle) / 24.0 + correction).max(0.0)
                } else {
                    carefully(bucket)
                }
            }));
        }
        averages
    }
}
