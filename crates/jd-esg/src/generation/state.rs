//! What the outputs need to remember of one tile's paths.

use jd_math::simd::{Vector, ln_in_place};
use jd_math::special::average_decay;
use jd_mc::joint::{Row, VECTORS, Walk};

use super::Scenarios;
use super::layout::Member;
use crate::Dividends;

/// The optional parts of the state. Since a random number depends only on its place, leaving one out
/// changes no other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Needs {
    pub(super) shocks: bool,
    pub(super) dividends: bool,
    /// The number of parts of a step whose jumps are counted: none, one, or each subdivision.
    pub(super) counts: usize,
}

pub(super) struct State<'a> {
    pub(super) plan: &'a Scenarios,
    pub(super) walk: Walk<'a>,
    /// The steps taken.
    pub(super) time: usize,
    pub(super) cash: Growth,
    /// By member.
    pub(super) excess: Vec<Growth>,
    pub(super) incomes: Vec<Option<Income>>,
    /// By member: the jumps so far, at the start of the step and at the end of each counted part.
    pub(super) counts: Vec<Vec<Row>>,
    /// By leg.
    pub(super) shocks: Vec<ShockSums>,
}

/// The logarithms of an index and of its growth over the last step.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    pub(super) total: Row,
    pub(super) last: Row,
}

pub(super) struct Income {
    /// Its place among the shocks.
    motion: usize,
    log_level: f64,
    decay: f64,
    /// The deviation of a subdivision, for a volatility of 1.
    noise: f64,
    constant_volatility: Option<f64>,
    volatilities: Row,
    pub(super) log_yields: Row,
    /// Of `1 + y Δt`, by which the total return index outgrows the price.
    pub(super) paid: Growth,
}

/// Over the subdivisions of a step.
#[derive(Clone, Copy)]
pub(super) struct ShockSums {
    /// At the start of the subdivision, and never 0.
    variances: Row,
    pub(super) total_variances: Row,
    pub(super) weighted_shocks: Row,
    /// At the start of the step.
    pub(super) first_variances: Row,
    pub(super) total_shocks: Row,
}

const FLAT: Growth = Growth { total: Row::ZERO, last: Row::ZERO };
const NO_SHOCKS: ShockSums = ShockSums {
    variances: Row::ZERO,
    total_variances: Row::ZERO,
    weighted_shocks: Row::ZERO,
    first_variances: Row::ZERO,
    total_shocks: Row::ZERO,
};
/// Stands for a variance of 0, so that shocks without any variance count equally.
pub(super) const LEAST_VARIANCE: f64 = 1e-200;

impl<'a> State<'a> {
    pub(super) fn new(plan: &'a Scenarios, tile: u64) -> Self {
        let (members, needs, settings) =
            (plan.economy.members(), plan.needs, plan.joint.settings());
        let length = settings.step_length / settings.subdivisions as f64;
        let mut motions = 1 + members.len()..;
        let mut income = |dividends: &Dividends| Income {
            motion: motions.next().unwrap_or_default(),
            log_level: libm::log(dividends.long_run_yield),
            decay: libm::exp(-dividends.speed * length),
            noise: (length * average_decay(2.0 * dividends.speed * length)).sqrt(),
            constant_volatility: dividends.volatility,
            volatilities: Row::ZERO,
            log_yields: Row::of(libm::log(dividends.initial_yield)),
            paid: FLAT,
        };
        Self {
            plan,
            walk: Walk::new(&plan.joint, tile),
            time: 0,
            cash: FLAT,
            excess: vec![FLAT; members.len()],
            incomes: members
                .iter()
                .map(|own| own.dividends().filter(|_| needs.dividends).map(&mut income))
                .collect(),
            counts: vec![
                vec![Row::ZERO; 1 + needs.counts];
                if needs.counts > 0 { members.len() } else { 0 }
            ],
            shocks: vec![NO_SHOCKS; if needs.shocks { plan.layout.legs.len() } else { 0 }],
        }
    }

    /// Takes one step.
    pub(super) fn advance(&mut self) {
        let (plan, settings) = (self.plan, self.plan.joint.settings());
        self.time += 1;
        self.shocks.fill(NO_SHOCKS);
        self.counts.iter_mut().for_each(|counts| counts[0] = counts[plan.needs.counts]);
        for part in 1..=settings.subdivisions {
            self.note_variances();
            self.shocks
                .iter_mut()
                .filter(|_| part == 1)
                .for_each(|sums| sums.first_variances = sums.variances);
            self.walk.advance();
            self.note_shocks();
            if plan.needs.counts == settings.subdivisions || part == settings.subdivisions {
                for (member, counts) in self.counts.iter_mut().enumerate() {
                    counts[part.min(plan.needs.counts)] = self.walk.jump_counts(member);
                }
            }
        }

        let shift = plan.shift_integrals[self.time];
        let total = self.walk.rate_integrals().map(|integral| integral + shift);
        self.cash.last = total;
        self.cash
            .last
            .update(&std::mem::replace(&mut self.cash.total, total), |now, before| now - before);
        grow(&plan.layout.members, &self.walk, settings.step_length, &mut self.excess);
        for income in self.incomes.iter_mut().flatten() {
            income.paid.last =
                super::reading::exp(income.log_yields).map(|own| 1.0 + own * settings.step_length);
            ln_in_place(&mut *income.paid.last);
            income.paid.total.update(&income.paid.last, |total, last| total + last);
        }
    }

    fn note_variances(&mut self) {
        for (leg, sums) in self.shocks.iter_mut().enumerate() {
            sums.variances = self.walk.variances(leg).map(|variance| variance.max(LEAST_VARIANCE));
        }
        for (income, member) in self.incomes.iter_mut().zip(&self.plan.layout.members) {
            if let Some(income) = income {
                income.volatilities = income
                    .constant_volatility
                    .map_or_else(|| member.total_variances(&self.walk).map(f64::sqrt), Row::of);
            }
        }
    }

    fn note_shocks(&mut self) {
        for (leg, sums) in self.plan.layout.legs.iter().zip(&mut self.shocks) {
            add_shocks(
                self.walk.shocks(1 + leg.driver),
                if leg.is_reversed { -1.0 } else { 1.0 },
                sums,
            );
        }
        for income in self.incomes.iter_mut().flatten() {
            move_yields(self.walk.shocks(income.motion), income);
        }
    }
}

jd_math::vectorised!(
    fn grow<V: Vector>(
        zero: V,
        members: &[Member],
        walk: &Walk<'_>,
        length: f64,
        excess: &mut [Growth],
    ) {
        for (member, growth) in members.iter().zip(excess) {
            member.log_returns(walk, zero.splat(member.drift * length), &mut growth.last);
            for index in 0..VECTORS {
                growth.total.add(zero, index, growth.last.vector(zero, index));
            }
        }
    }
);

jd_math::vectorised!(
    fn add_shocks<V: Vector>(zero: V, shocks: &Row, sign: f64, sums: &mut ShockSums) {
        for index in 0..VECTORS {
            let variance = sums.variances.vector(zero, index);
            sums.total_variances.add(zero, index, variance);
            sums.total_shocks.add(zero, index, shocks.vector(zero, index) * sign);
            sums.weighted_shocks.add(
                zero,
                index,
                variance.sqrt() * shocks.vector(zero, index) * sign,
            );
        }
    }
);

jd_math::vectorised!(
    /// Exact, if the volatility stays as it was at the start.
    fn move_yields<V: Vector>(zero: V, shocks: &Row, income: &mut Income) {
        for index in 0..VECTORS {
            let gap = (income.log_yields.vector(zero, index) - income.log_level) * income.decay;
            let deviation = income.volatilities.vector(zero, index) * income.noise;
            income
                .log_yields
                .set(index, deviation.mul_add(shocks.vector(zero, index), gap + income.log_level));
        }
    }
);
