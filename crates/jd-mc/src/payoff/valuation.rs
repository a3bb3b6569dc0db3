//! A payoff's discounted value on each path of a tile.

use jd_core::{Barrier, OptionType};
use jd_math::simd::{exp_in_place, ln_in_place};

use super::{Average, Closure, Path, Payoff, Rule};
use crate::grid::Grid;
use crate::random::Draws;
use crate::tile::{Observed, Outline, Row, Side};

/// A payoff with its dates' places on the grid.
#[derive(Debug)]
pub(crate) struct Valuation {
    payoff: Payoff,
    maturity: usize,
    last_slot: usize,
    fixings: Vec<usize>,
}

/// A finished tile.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) observed: &'a Observed,
    pub(crate) outline: &'a Outline,
    pub(crate) draws: &'a Draws<'a>,
}

impl Valuation {
    pub(crate) fn new(payoff: &Payoff, grid: &Grid) -> Self {
        let maturity = grid.date_at(payoff.maturity);
        let fixings = payoff.fixings().iter().map(|&time| grid.date_at(time)).collect();
        Self { payoff: payoff.clone(), maturity, last_slot: grid.slot_of_date(maturity), fixings }
    }

    /// `scratch` is any buffer.
    pub(crate) fn values(&self, scene: Scene<'_>, scratch: &mut Vec<f64>) -> Row {
        let last = &scene.observed.prices[self.maturity];
        let exercised = |option_type: OptionType, prices: &Row, mut strikes: Row| {
            strikes.update(prices, |strike, price| option_type.payoff(price, strike));
            strikes
        };
        let mut values = match &self.payoff.rule {
            Rule::Asset => *last,
            Rule::Cash => Row::of(1.0),
            Rule::European(option) => {
                exercised(option.option_type(), last, Row::of(option.strike()))
            }
            Rule::Digital(option) => {
                exercised(option.option_type(), last, Row::of(option.strike()))
                    .map(|value| f64::from(value > 0.0))
            }
            Rule::Asian(option, average) => {
                let averages = self.averages(*average, scene);
                let mut values =
                    exercised(option.option_type(), &averages, Row::of(option.strike()));
                // Negative prices have no geometric mean, which the exercise must not hide.
                values.update(&averages, |value, average| value + 0.0 * average);
                values
            }
            Rule::Barrier(option, barrier) => {
                let mut values = exercised(option.option_type(), last, Row::of(option.strike()));
                let (survival, knocks_out) =
                    (self.survival(barrier, scene), barrier.kind().knocks_out());
                values.update(&survival, |value, chance| {
                    value * if knocks_out { chance } else { 1.0 - chance }
                });
                values
            }
            Rule::Lookback(option) => {
                let side = if option.option_type() == OptionType::Call {
                    Side::Above
                } else {
                    Side::Below
                };
                exercised(
                    option.option_type(),
                    &self.extremes(side, scene),
                    Row::of(option.strike()),
                )
            }
            Rule::FloatingLookback(option_type) => {
                let side = if *option_type == OptionType::Call { Side::Below } else { Side::Above };
                exercised(*option_type, last, self.extremes(side, scene))
            }
            Rule::Cliquet(cliquet) => {
                let (mut credits, mut previous) = (Row::ZERO, Row::of(scene.outline.start));
                for prices in self.fixed_prices(scene) {
                    previous.update(prices, |previous, price| cliquet.credit(price / previous));
                    credits.update(&previous, |sum, credit| sum + credit);
                    previous = *prices;
                }
                credits.map(|credits| cliquet.payment(credits))
            }
            Rule::Custom(closure) => self.by_closure(closure, scene, scratch),
        };
        values.update(&scene.observed.discounts[self.maturity], |value, discount| value * discount);
        values
    }

    fn fixed_prices<'a>(&'a self, scene: Scene<'a>) -> impl Iterator<Item = &'a Row> {
        self.fixings.iter().map(|&date| &scene.observed.prices[date])
    }

    fn averages(&self, average: Average, scene: Scene<'_>) -> Row {
        let mut sums = Row::ZERO;
        for mut prices in self.fixed_prices(scene).copied() {
            if average == Average::Geometric {
                // A price may have underflowed.
                prices = prices.map(|price| price + f64::MIN_POSITIVE);
                ln_in_place(&mut *prices);
            }
            sums.update(&prices, |sum, price| sum + price);
        }
        let mut means = sums.map(|sum| sum / self.fixings.len() as f64);
        if average == Average::Geometric {
            exp_in_place(&mut *means);
        }
        means
    }

    fn extremes(&self, side: Side, scene: Scene<'_>) -> Row {
        if self.payoff.is_continuous() {
            return scene.observed.bridges.extreme(
                side,
                self.last_slot,
                scene.outline,
                scene.draws,
            );
        }
        let (mut extremes, sign) = (Row::of(scene.outline.start), side.sign());
        for prices in self.fixed_prices(scene) {
            extremes.update(
                prices,
                |extreme, price| if sign * price > sign * extreme { price } else { extreme },
            );
        }
        extremes
    }

    /// The probability that each path has not reached the barrier.
    fn survival(&self, barrier: &Barrier, scene: Scene<'_>) -> Row {
        let side = if barrier.kind().is_down() { Side::Below } else { Side::Above };
        if self.payoff.is_continuous() {
            return scene.observed.bridges.survival(
                side,
                barrier.level(),
                self.last_slot,
                scene.outline,
            );
        }
        self.extremes(side, scene).map(|extreme| f64::from(!barrier.is_reached_by(extreme)))
    }

    fn by_closure(&self, Closure(pays): &Closure, scene: Scene<'_>, scratch: &mut Vec<f64>) -> Row {
        let mut values = Row::ZERO;
        for (lane, value) in values.iter_mut().enumerate() {
            scratch.clear();
            for rows in [&scene.observed.prices, &scene.observed.discounts] {
                scratch.extend(self.fixings.iter().map(|&date| rows[date][lane]));
            }
            let (prices, discounts) = scratch.split_at(self.fixings.len());
            *value = pays(&Path {
                spot: scene.outline.start,
                times: self.payoff.fixings(),
                prices,
                discounts,
            });
        }
        values
    }
}
