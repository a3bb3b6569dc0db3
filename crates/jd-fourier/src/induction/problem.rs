//! One contract as a bounded problem on an interval, and the search for enough terms.
//!
//! A put is valued in units of its strike, as a function of `y = ln(S/K)`. A call is valued in units
//! of the asset, as a function of `y = ln(K/S)`. Either way the payoff is `(1 − e^y)⁺`, which is
//! bounded, so the interval need only hold the paths with high probability.

use std::f64::consts::PI;
use std::ops::Range;

use jd_core::{
    Barrier, CharacteristicFunction, Complex64, Domain, Estimate, EuropeanOption, Market, Markov,
    OptionType, Schedule,
};

use super::lattice::Lattice;
use crate::Error;
use crate::bounds::terms;
use crate::law::Law;
use crate::target::unknown;

/// What happens on each date of the schedule.
#[derive(Clone, Copy)]
pub(super) enum Rule<'a> {
    Exercise,
    KnockOut(&'a Barrier),
}

/// The time up to one date.
struct Step {
    years: f64,
    /// The market's drift of `y`.
    drift: f64,
    /// The market's discount factor in the unit of value.
    discount: f64,
    /// Whether the rule applies at the step's end.
    is_scheduled: bool,
}

/// The matrices of the last length of step.
#[derive(Default)]
struct Transitions {
    years: f64,
    matrices: Vec<Complex64>,
}

impl Transitions {
    fn over(&mut self, step: &Step, markov: &Markov<'_>, nodes: &[Complex64]) -> &[Complex64] {
        // Even steps differ only by rounding.
        if (step.years - self.years).abs() > 1e-11 * step.years {
            *self = Self { years: step.years, matrices: markov.transitions(nodes, step.years) };
        }
        &self.matrices
    }
}

pub(super) struct Problem<'a> {
    markov: Markov<'a>,
    is_call: bool,
    steps: Vec<Step>,
    /// Where the option survives a scheduled date; `None` if that is a date of exercise.
    alive: Option<Range<f64>>,
    start: f64,
    interval: Range<f64>,
    /// The unit of value, in money.
    unit: f64,
    /// In that unit.
    tolerance: f64,
    /// The terms that resolve a typical step.
    least_terms: f64,
}

/// The interval's share of the tolerance.
const RANGE_SHARE: f64 = 0.02;
const MOST_TERMS: usize = 1 << 18;
const MOST_FIRST_TERMS: usize = 1 << 14;
/// The most terms times steps times regimes in one pass: a few seconds of work.
const MOST_WORK: usize = 1 << 26;

impl<'a> Problem<'a> {
    pub(super) fn new(
        option: &EuropeanOption,
        dates: &Schedule,
        rule: Rule<'_>,
        model: &'a dyn CharacteristicFunction,
        market: &Market,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let markov = model.markov().ok_or(Error::NotMarkov)?;
        let (maturity, spot, is_call) =
            (option.maturity(), market.spot(), option.option_type() == OptionType::Call);
        market.expiry(maturity)?.log_strike(option.strike())?;
        let sign = if is_call { -1.0 } else { 1.0 };
        let coordinate = |price: f64| sign * libm::log(price / option.strike());

        let last = dates.times().iter().copied().fold(0.0, f64::max);
        Domain::between(0.0, maturity).check("the last date", last)?;
        let times = dates
            .times()
            .iter()
            .map(|&time| (time, true))
            .chain((last < maturity).then_some((maturity, false)));
        let (mut steps, mut before) = (Vec::new(), (0.0, spot, 1.0));
        let (mut lowest, mut highest, mut largest_discount) = (0f64, 0f64, 1f64);
        for (time, is_scheduled) in times {
            let expiry = market.expiry(time)?;
            let discount =
                if is_call { expiry.discounted_forward() / spot } else { expiry.discount() };
            let drift = sign * libm::log(expiry.forward() / before.1);
            steps.push(Step {
                years: time - before.0,
                drift,
                discount: discount / before.2,
                is_scheduled,
            });
            before = (time, expiry.forward(), discount);
            let total = sign * libm::log(expiry.forward() / spot);
            (lowest, highest, largest_discount) =
                (lowest.min(total), highest.max(total), largest_discount.max(discount));
        }

        let unit = if is_call { spot } else { option.strike() };
        let tolerance = (tolerance * spot / unit).min(0.1);
        let (law, start) = (Law::new(model, maturity), coordinate(spot));
        let spread = 2.0 * libm::log(model.discount_adjustment(maturity).unwrap_or(1.0)).abs();
        let depth = spread - libm::log(0.5 * RANGE_SHARE * tolerance / largest_discount);
        let reach =
            |direction: f64| spread + reach(&law, f64::from(is_call), sign * direction, depth);
        let interval = start + lowest - reach(-1.0)..start + highest + reach(1.0);

        let alive = match rule {
            Rule::Exercise => None,
            Rule::KnockOut(barrier) if barrier.kind().is_down() != is_call => {
                Some(coordinate(barrier.level())..f64::INFINITY)
            }
            Rule::KnockOut(barrier) => Some(f64::NEG_INFINITY..coordinate(barrier.level())),
        };
        let length = interval.end - interval.start;
        let mut least_terms =
            (0.25 * length * (steps.len() as f64).sqrt() / law.deviation()).clamp(64.0, 2048.0);
        if alive.is_some() {
            // A barrier near the strike leaves a narrow payoff, which changes little from one
            // doubling to the next until the law itself is resolved.
            let origin = Complex64::new(0.0, -f64::from(is_call));
            let cut = terms::choose(
                &law,
                origin,
                law.deviation(),
                PI / length,
                0.05 * tolerance,
                MOST_FIRST_TERMS,
            );
            least_terms =
                least_terms.max(cut.map_or(MOST_FIRST_TERMS, |cut| cut.terms) as f64 / 2.0);
        }
        Ok(Self { markov, is_call, steps, alive, start, interval, unit, tolerance, least_terms })
    }

    /// Today's value in money. `terms` is a hint on entry, and on exit the fewest that were used
    /// for the result.
    pub(super) fn solve(&self, terms: &mut usize) -> Estimate {
        let found = self.refine(terms, |count| vec![self.value(count)]);
        found.first().copied().unwrap_or(unknown()).scaled(self.unit)
    }

    /// The probability that a put has been knocked out by each date; none if that is out of reach.
    pub(super) fn knock_out_probabilities(mut self) -> Vec<Estimate> {
        // A density's mirror image in each end moves as the density does, so either tail can cross either gap.
        let reach = (self.interval.end - self.start).max(self.start - self.interval.start);
        self.interval = self.start - reach..self.start + reach;
        self.refine(&mut 0, |count| self.losses(count))
    }

    /// Doubles the terms until every one of the results has settled.
    fn refine(&self, terms: &mut usize, results: impl Fn(usize) -> Vec<f64>) -> Vec<Estimate> {
        let regimes = self.markov.regime_count();
        let most_terms = (MOST_TERMS / regimes).min(MOST_WORK / (self.steps.len() * regimes));
        let mut count = (self.least_terms as usize)
            .next_power_of_two()
            .max(*terms)
            .min((most_terms / 4 + 1).next_power_of_two() / 2);
        let (mut values, mut best) = (Vec::new(), Vec::<Estimate>::new());
        while count <= most_terms
            && (best.is_empty() || best.iter().any(|found| found.error() > self.tolerance))
            && (self.interval.end - self.interval.start).is_finite()
        {
            values.push(results(count));
            if let [.., first, second, third] = &values[..] {
                let estimate = |((first, second), &third): ((&f64, &f64), &f64)| {
                    let change = 2.0 * (third - second).abs().max(0.25 * (second - first).abs());
                    let rounding = 8.0 * f64::EPSILON * self.steps.len() as f64;
                    if (first + second + third).is_finite() {
                        Estimate::new(third, change + rounding + RANGE_SHARE * self.tolerance)
                    } else {
                        unknown()
                    }
                };
                best = first.iter().zip(second).zip(third).map(estimate).collect();
                *terms = count / 4;
            }
            count *= 2;
        }
        best
    }

    /// The mass lost by each date. This is [`Self::value`] run forwards, on the density of the paths
    /// that live, so one pass serves every date.
    fn losses(&self, terms: usize) -> Vec<f64> {
        let mut lattice = Lattice::new(self.interval.clone(), terms);
        let regimes = self.markov.regime_count();
        let nodes: Vec<Complex64> =
            lattice.frequencies().map(|frequency| (-frequency).into()).collect();
        let alive = self.alive.clone().unwrap_or(f64::NEG_INFINITY..f64::INFINITY);
        let mut densities = vec![vec![0.0; terms]; regimes];
        lattice.point_mass(self.start, &mut densities[self.markov.initial_regime()]);
        let mut moved = vec![vec![Complex64::ZERO; terms]; regimes];
        let mut transitions = Transitions::default();
        let advance = |step: &Step| {
            let matrices =
                transitions.over(step, &self.markov, &nodes).chunks_exact(regimes * regimes);
            for (term, (matrix, phase)) in matrices.zip(lattice.phases(-step.drift)).enumerate() {
                for (to, moved) in moved.iter_mut().enumerate() {
                    let sources = matrix[to..].iter().step_by(regimes).zip(&densities);
                    moved[term] = phase
                        * sources
                            .map(|(transition, density)| transition * density[term])
                            .sum::<Complex64>();
                }
            }
            densities
                .iter_mut()
                .zip(&moved)
                .for_each(|(density, moved)| lattice.keep(moved, alive.clone(), density));
            1.0 - densities.iter().map(|density| lattice.integral(density)).sum::<f64>()
        };
        self.steps.iter().map(advance).collect()
    }

    /// The value with this many terms.
    fn value(&self, terms: usize) -> f64 {
        let mut lattice = Lattice::new(self.interval.clone(), terms);
        let regimes = self.markov.regime_count();
        let node = |frequency: f64| {
            if self.is_call { Complex64::new(-frequency, -1.0) } else { frequency.into() }
        };
        let nodes: Vec<Complex64> = lattice.frequencies().map(node).collect();
        let alive = |step: &Step| {
            self.alive
                .clone()
                .filter(|_| step.is_scheduled)
                .unwrap_or(f64::NEG_INFINITY..f64::INFINITY)
        };

        let mut values = vec![vec![0.0; terms]; regimes];
        let mut expectations = vec![vec![Complex64::ZERO; terms]; regimes];
        let mut transitions = Transitions::default();
        for (index, step) in self.steps.iter().enumerate().rev() {
            for (value, expectation) in values.iter_mut().zip(&expectations) {
                match &self.alive {
                    _ if index + 1 == self.steps.len() => lattice.payoff(alive(step), value),
                    Some(_) => lattice.keep(expectation, alive(step), value),
                    None => lattice.exercise(expectation, value),
                }
            }
            for (term, (matrix, phase)) in transitions
                .over(step, &self.markov, &nodes)
                .chunks_exact(regimes * regimes)
                .zip(lattice.phases(step.drift))
                .enumerate()
            {
                for (row, expectation) in matrix.chunks_exact(regimes).zip(&mut expectations) {
                    let mixed: Complex64 = row
                        .iter()
                        .zip(&values)
                        .map(|(transition, value)| transition * value[term])
                        .sum();
                    expectation[term] = mixed * phase * step.discount;
                }
            }
        }
        lattice.sum_at(&expectations[self.markov.initial_regime()], self.start)
    }
}

/// How far `direction × X` ever gets, but for a probability of `e^(−depth)`, under the measure tilted
/// by `e^(origin X)`. This is Doob's inequality with the best of a few orders.
fn reach(law: &Law<'_>, origin: f64, direction: f64, depth: f64) -> f64 {
    let room =
        if direction > 0.0 { law.moments.upper() - origin } else { origin - law.moments.lower() };
    let top = (0.98 * room).min(1.0 + 2.0 * depth.sqrt() / law.deviation().max(1e-6));
    let orders: [f64; 64] = std::array::from_fn(|index| top * 0.8f64.powi(index as i32));
    let moments = law.log_moments(orders.map(|order| origin + direction * order));
    orders
        .into_iter()
        .zip(moments)
        .map(|(order, moment)| (moment.max(0.0) + depth) / order)
        .fold(f64::INFINITY, f64::min)
}
