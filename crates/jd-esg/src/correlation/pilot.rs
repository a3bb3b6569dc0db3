//! The correlations of returns that some correlations of shocks give.
//!
//! They rest on the mean of `√(v v′)` for two dependent variances, which has no closed form. So a pilot
//! run measures them, on the run's own steps and scheme. It has a seed of its own, and no rates. Nor does
//! it draw jumps, whose covariances are known.

use jd_core::CharacteristicFunction;
use jd_math::dense::Matrix;
use jd_math::simd::Vector;
use jd_mc::joint::{Joint, JointSettings, Row, TILE, VECTORS, Walk};
use rayon::prelude::*;

use super::{GROUPS, ReturnSums, correlation, loadings, pairs};
use crate::generation::{Layout, Member};
use crate::{Economy, Error};

/// The correlation of two assets' log excess returns over a step, pooled over all steps.
#[derive(Clone, Debug, PartialEq)]
pub struct ReturnCorrelation {
    pub(super) between: [String; 2],
    /// The two assets' places among the assets.
    pub(crate) pair: [usize; 2],
    pub(super) value: f64,
    pub(super) standard_error: f64,
    pub(super) shock_correlation: f64,
    pub(super) is_target: bool,
}

impl ReturnCorrelation {
    /// The two assets.
    pub fn between(&self) -> [&str; 2] {
        self.between.each_ref().map(String::as_str)
    }

    /// The correlation of their returns.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its standard error, from the pilot run. That aims at 3e-4, within about two seconds of work.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The correlation of their own shocks.
    pub fn shock_correlation(&self) -> f64 {
        self.shock_correlation
    }

    /// Whether the value is a target, for which that of the shocks was solved.
    pub fn is_target(&self) -> bool {
        self.is_target
    }
}

const SEED: u64 = 0x9E37_79B9_7F4A_7C15;
const AIM: f64 = 3e-4;
/// In steps of one leg on one path.
const ROUGH_WORK: f64 = 3e6;
const MOST_WORK: f64 = 2.5e8;

pub(crate) struct Pilot<'a> {
    pub(super) economy: &'a Economy,
    pub(super) layout: &'a Layout,
    pub(super) settings: JointSettings,
}

impl<'a> Pilot<'a> {
    pub(crate) fn new(economy: &'a Economy, layout: &'a Layout, settings: JointSettings) -> Self {
        Self {
            economy,
            layout,
            settings: JointSettings { seed: SEED, is_antithetic: false, ..settings },
        }
    }

    fn tiles_for(&self, work: f64) -> u64 {
        let (assets, JointSettings { steps, subdivisions, .. }) =
            (self.economy.assets().len(), self.settings);
        let per_step =
            (subdivisions * self.layout.legs.len()) as f64 + (assets * assets) as f64 / 200.0;
        (work / (per_step * (steps * TILE) as f64)) as u64
    }

    /// A quick measurement of every pair, in the order of [`pairs`], under a valid matrix over all shocks.
    pub(super) fn rough(&self, matrix: &Matrix) -> Result<Vec<ReturnCorrelation>, Error> {
        self.measure(matrix, self.rough_tiles())
    }

    fn rough_tiles(&self) -> u64 {
        self.tiles_for(ROUGH_WORK).max(8)
    }

    /// The same to the aim, given a rough one nearby.
    pub(super) fn fine(
        &self,
        matrix: &Matrix,
        rough: &[ReturnCorrelation],
    ) -> Result<Vec<ReturnCorrelation>, Error> {
        let worst = rough.iter().map(ReturnCorrelation::standard_error).fold(0.0, f64::max);
        let wanted = (self.rough_tiles() as f64 * (worst / AIM).powi(2)) as u64;
        self.measure(matrix, wanted.min(self.tiles_for(MOST_WORK)).max(GROUPS as u64 / 2))
    }

    /// Every pair whose returns vary.
    pub(crate) fn correlations(&self, matrix: &Matrix) -> Result<Vec<ReturnCorrelation>, Error> {
        if self.economy.assets().len() < 2 {
            return Ok(Vec::new());
        }
        let mut found = self.fine(matrix, &self.rough(matrix)?)?;
        found.retain(|own| !own.value.is_nan());
        Ok(found)
    }

    fn measure(&self, matrix: &Matrix, tiles: u64) -> Result<Vec<ReturnCorrelation>, Error> {
        let (assets, first_shock) = (self.economy.assets(), 1 + self.economy.factors().len());
        let rows =
            loadings(matrix).ok_or(Error::NotPositiveSemiDefinite { nearest: Vec::new() })?;
        let joint = Joint::new(&self.layout.diffusion_model(rows)?, self.settings)?;
        let group = |first: u64| {
            let mut sums = ReturnSums::new(assets.len());
            (first..tiles).step_by(GROUPS).for_each(|tile| self.add_tile(&joint, tile, &mut sums));
            sums
        };
        let groups: Vec<_> = (0..tiles.min(GROUPS as u64)).into_par_iter().map(group).collect();
        let found = pairs(assets.len()).map(|pair @ [first, second]| {
            let added = [[first; 2], [second; 2], pair].map(|pair| self.jump_covariance(pair));
            let [value, standard_error] = match correlation(&groups, pair, added) {
                [value, _] if !value.is_nan() && self.are_independent(pair, matrix) => [0.0; 2],
                found => found,
            };
            ReturnCorrelation {
                between: pair.map(|asset| assets[asset].name().to_owned()),
                pair,
                value,
                standard_error,
                shock_correlation: matrix[(first_shock + first, first_shock + second)],
                is_target: false,
            }
        });
        Ok(found.collect())
    }

    fn add_tile(&self, joint: &Joint, tile: u64, sums: &mut ReturnSums) {
        let members = &self.layout.members[self.economy.asset_numbers()];
        let (mut walk, mut returns) = (Walk::new(joint, tile), vec![Row::ZERO; members.len()]);
        for _ in 0..self.settings.steps {
            (0..self.settings.subdivisions).for_each(|_| walk.advance());
            add_step(members, &walk, &mut returns, sums);
        }
    }

    fn are_independent(&self, pair: [usize; 2], matrix: &Matrix) -> bool {
        let [first, second] =
            pair.map(|asset| &self.layout.members[self.economy.factors().len() + asset].parts);
        first
            .iter()
            .all(|own| second.iter().all(|other| matrix[(1 + own.driver, 1 + other.driver)] == 0.0))
    }

    /// Over one step.
    fn jump_covariance(&self, pair: [usize; 2]) -> f64 {
        let [first, second] =
            pair.map(|asset| &self.layout.members[self.economy.factors().len() + asset].parts);
        let shared = first.iter().flat_map(|own| {
            second.iter().filter(|other| other.driver == own.driver).map(move |other| (own, other))
        });
        let variance = |driver: usize| {
            self.layout.drivers[driver].cumulants(self.settings.step_length).variance()
        };
        shared.map(|(own, other)| own.exposure * other.exposure * variance(own.driver)).sum()
    }
}

jd_math::vectorised!(
    fn add_step<V: Vector>(
        zero: V,
        members: &[Member],
        walk: &Walk<'_>,
        returns: &mut [Row],
        sums: &mut ReturnSums,
    ) {
        for (member, row) in members.iter().zip(&mut *returns) {
            member.log_returns(walk, zero, row);
        }
        sums.count += TILE as f64;
        let mut products = sums.products.iter_mut();
        for (asset, own) in returns.iter().enumerate() {
            let mut total = zero;
            for index in 0..VECTORS {
                total = total + own.vector(zero, index);
            }
            sums.sums[asset] += total.sum();
            for (other, product) in returns[..=asset].iter().zip(&mut products) {
                *product += own.dot(zero, other);
            }
        }
    }
);
