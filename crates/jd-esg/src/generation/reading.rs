//! Each output, from the state of a tile.

use jd_math::simd::Vector;
use jd_math::special::average_decay;
use jd_mc::Scheme;
use jd_mc::joint::{Row, TILE, VECTORS};

use super::Output;
use super::columns::Column;
use super::layout::compensation;
use super::state::{LEAST_VARIANCE, State};

impl State<'_> {
    /// Writes a column in the order of the trials, and says whether every number is finite.
    pub(super) fn store(&self, column: &Column, trials: &mut [f64; TILE]) -> bool {
        match *column {
            // Every run has these, so they are spared a copy.
            Column::Plain { member, output: Output::TotalReturnIndex } => {
                self.walk.store_exp_of_sum(&self.excess[member].total, &self.cash.total, trials)
            }
            _ => self.walk.store(&self.read(column), trials),
        }
    }

    fn read(&self, column: &Column) -> Row {
        match column {
            Column::CashIndex => exp(self.cash.total),
            Column::CashReturn => exp_m1(self.cash.last),
            Column::ShortRate(shifts) => self.walk.rates().map(|rate| rate + shifts[self.time]),
            Column::BondPrice(bond) => exp(bond.log_prices(self.time, &self.walk.rates())),
            Column::ZeroYield(bond) => {
                bond.log_prices(self.time, &self.walk.rates()).map(|log| log / -bond.maturity + 0.0)
            }
            Column::ImpliedVol { member, vols } => {
                let variances = self.plan.layout.members[*member]
                    .parts
                    .iter()
                    .map(|part| self.variances(part.leg));
                vols.at(self.time, &variances.chain([self.walk.rates()]).collect::<Vec<_>>())
            }
            &Column::MicroJumps { member, part } => {
                less(self.counts[member][part + 1], &self.counts[member][part])
            }
            &Column::Plain { member, output } => self.of_member(member, output),
        }
    }

    fn of_member(&self, member: usize, output: Output) -> Row {
        let (excess, income, read) =
            (&self.excess[member], self.incomes[member].as_ref(), |output| {
                self.of_member(member, output)
            });
        let (settings, own) = (self.plan.joint.settings(), &self.plan.layout.members[member]);
        let parts = settings.subdivisions as f64;
        match output {
            Output::TotalReturnIndex => exp(plus(excess.total, &self.cash.total)),
            Output::TotalReturn => exp_m1(plus(excess.last, &self.cash.last)),
            Output::RescaledIndex(start) => {
                read(Output::TotalReturnIndex).map(|index| index * start)
            }
            Output::ExcessReturnIndex => exp(excess.total),
            Output::CapitalChange => exp_m1(less(
                plus(excess.last, &self.cash.last),
                income.map_or(&Row::ZERO, |own| &own.paid.last),
            )),
            Output::CapitalIndex => exp(less(
                plus(excess.total, &self.cash.total),
                income.map_or(&Row::ZERO, |own| &own.paid.total),
            )),
            Output::IncomeReturn => less(read(Output::TotalReturn), &read(Output::CapitalChange)),
            Output::IncomeIndex => times(read(Output::CapitalIndex), &read(Output::DividendYield)),
            Output::DividendYield => match self.plan.economy.members()[member].dividends() {
                // As given, to the bit.
                Some(dividends) if self.time == 0 => Row::of(dividends.initial_yield),
                _ => income.map_or(Row::ZERO, |own| exp(own.log_yields)),
            },
            Output::EarningsYield => {
                let ratio = self.plan.economy.members()[member]
                    .dividends()
                    .and_then(|own| own.payout_ratio)
                    .unwrap_or(1.0);
                read(Output::DividendYield).map(|own| own / ratio)
            }
            Output::EarningsIndex => {
                times(read(Output::CapitalIndex), &read(Output::EarningsYield))
            }
            Output::TotalVolatility => own.total_variances(&self.walk).map(f64::sqrt),
            Output::Variance => self.variances(member),
            Output::Volatility => self.variances(member).map(f64::sqrt),
            _ if self.time == 0 => Row::ZERO,
            Output::StandardisedReturn => {
                let (length, legs) = (settings.step_length, own.parts.iter().map(|part| part.leg));
                let diffusion =
                    legs.fold(Row::ZERO, |sum, leg| plus(sum, &self.expected_integrals(leg)));
                let mut returns = excess.last.map(|log| log - (own.drift + own.jump_mean) * length);
                returns.update(&diffusion, |rest, variance| {
                    let total = variance + own.jump_variance * length;
                    if total > LEAST_VARIANCE.sqrt() {
                        (rest + 0.5 * variance) / total.sqrt()
                    } else {
                        0.0
                    }
                });
                returns
            }
            Output::ZScore => {
                let [mut shocks, mut variances] = [Row::ZERO; 2];
                for sums in own.parts.iter().map(|part| &self.shocks[part.leg]) {
                    shocks = plus(
                        shocks,
                        &times(sums.first_variances.map(f64::sqrt), &sums.total_shocks),
                    );
                    variances = plus(variances, &sums.first_variances);
                }
                over_root(shocks, &variances.map(|variance| variance * parts))
            }
            Output::StandardisedShock => {
                over_root(self.shocks[member].weighted_shocks, &self.shocks[member].total_variances)
            }
            Output::StandardisedVolatility => self.shocks[member].total_variances.map(|total| {
                if total > LEAST_VARIANCE.sqrt() { (total / parts).sqrt() } else { 0.0 }
            }),
            Output::JumpReturn => {
                let compensation =
                    compensation(&self.plan.layout.drivers[member]) * settings.step_length;
                exp_m1(self.walk.jumps(member).map(|sum| sum - compensation))
            }
            Output::NumberOfJumps => {
                less(self.counts[member][self.plan.needs.counts], &self.counts[member][0])
            }
            // These have columns of their own kind.
            Output::ShortRate
            | Output::CashReturn
            | Output::BondPrice(_)
            | Output::ZeroYield(_)
            | Output::ImpliedVol { .. }
            | Output::NumberOfMicroJumps => Row::of(f64::NAN),
        }
    }

    fn variances(&self, leg: usize) -> Row {
        self.walk.variances(leg).map(|variance| if variance < 0.0 { 0.0 } else { variance })
    }

    /// The sum over the step's subdivisions of the integrated variance that the scheme expects at the start of each.
    /// Under QE a variance of 0 does not stay there.
    fn expected_integrals(&self, leg: usize) -> Row {
        let (settings, model) =
            (self.plan.joint.settings(), self.plan.layout.legs[leg].variance.fields());
        let length = settings.step_length / settings.subdivisions as f64;
        let memory = if settings.scheme == Scheme::Euler {
            1.0
        } else {
            average_decay(model.kappa * length)
        };
        self.shocks[leg].total_variances.map(|total| {
            memory * total * length + (1.0 - memory) * model.theta * settings.step_length
        })
    }
}

fn over_root(mut left: Row, right: &Row) -> Row {
    left.update(right, |left, right| left / right.sqrt());
    left
}

fn plus(mut left: Row, right: &Row) -> Row {
    left.update(right, |left, right| left + right);
    left
}

fn less(mut left: Row, right: &Row) -> Row {
    left.update(right, |left, right| left - right);
    left
}

fn times(mut left: Row, right: &Row) -> Row {
    left.update(right, |left, right| left * right);
    left
}

jd_math::vectorised!(
    pub(super) fn exp<V: Vector>(zero: V, row: Row) -> Row {
        let mut values = row;
        for index in 0..VECTORS {
            values.set(index, row.vector(zero, index).exp());
        }
        values
    }
);

jd_math::vectorised!(
    fn exp_m1<V: Vector>(zero: V, row: Row) -> Row {
        let mut values = row;
        for index in 0..VECTORS {
            values.set(index, row.vector(zero, index).exp_m1());
        }
        values
    }
);
