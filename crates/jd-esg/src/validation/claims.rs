//! The payments whose means are tested, and their prices.

use jd_core::{Expiry, OptionType};
use jd_fourier::Pricer;
use ndarray::ArrayView2;

use super::TestKind;
use crate::correlation::ReturnSums;
use crate::law::{Frozen, FrozenModel};
use crate::{AssetLaw, Error, Measure, Output, Scenarios};

#[derive(Clone, Debug)]
pub(super) struct Claims {
    pub(super) titles: Vec<String>,
    pub(super) times: Vec<f64>,
    pub(super) assets: Vec<Subject>,
    pub(super) list: Vec<Claim>,
}

#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub(super) name: String,
    /// Of the index over cash, whose tails tell what a sample may have missed.
    pub(super) excess_law: FrozenModel,
}

/// Its value is in money of today, so that its mean is `price`.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) kind: TestKind,
    pub(super) time: usize,
    pub(super) payment: Payment,
    pub(super) price: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Payment {
    /// 1, or the bond in this column, over today's price of that.
    Bond {
        column: Option<usize>,
        today: f64,
    },
    /// The index, times `scale` to take out its premium.
    Index {
        asset: usize,
        scale: f64,
    },
    Option(OptionTerms),
}

/// The out-of-the-money option on the scaled index.
#[derive(Clone, Debug)]
pub(super) struct OptionTerms {
    pub(super) asset: usize,
    scale: f64,
    /// Over the forward.
    pub(super) strike: f64,
    /// Today's bond to the maturity; `None` for a strike that grows with cash.
    discount: Option<f64>,
    pub(super) is_exact: bool,
    /// The probability that it pays.
    pub(super) chance: f64,
    /// The place of the claim on its index.
    pub(super) index_claim: usize,
}

/// The years of the options, beside the horizon.
const OPTION_YEARS: [f64; 12] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 75.0];

impl Claims {
    pub(super) fn new(scenarios: &Scenarios, strikes: &[f64]) -> Result<Self, Error> {
        let (economy, times) = (scenarios.economy(), scenarios.times());
        let (measure, rates, horizon) =
            (economy.measure(), economy.rates(), times[times.len() - 1]);
        let dates = || {
            (1..times.len()).filter(|&time| times[time].fract() == 0.0 || times[time] == horizon)
        };
        let mut titles = vec![scenarios.columns()[0].clone()];
        titles.extend(
            economy
                .assets()
                .iter()
                .map(|asset| format!("{}.{}", asset.name(), Output::TotalReturnIndex)),
        );

        let mut list = Vec::new();
        // With a term premium, a bond over cash has no known mean.
        let has_fair_bonds = rates.model(measure) == rates.model(Measure::RiskNeutral);
        let maturities = scenarios.bond_maturities().iter().copied().filter(|_| has_fair_bonds);
        for maturity in std::iter::once(0.0).chain(maturities) {
            let column = (maturity > 0.0).then_some(titles.len());
            titles.extend(column.map(|_| Output::BondPrice(maturity).to_string()));
            let curve = rates.expected_discounts(measure, horizon + maturity)?;
            for time in dates() {
                let payment =
                    Payment::Bond { column, today: curve.discount(times[time] + maturity)? };
                list.push(Claim { kind: TestKind::Bond, time, payment, price: 1.0 });
            }
        }

        let (curve, mut assets) = (rates.expected_discounts(measure, horizon)?, Vec::new());
        for (asset, member) in economy.asset_numbers().enumerate() {
            let (law, premium) =
                (AssetLaw::new(economy, member, measure)?, economy.premium(member, measure));
            let excess_law = Frozen::new(&law.over_cash(), horizon)?.model()?;
            for time in dates() {
                let (years, index_claim) = (times[time], list.len());
                let scale = libm::exp(-premium * years);
                list.push(Claim {
                    kind: TestKind::Martingale,
                    time,
                    payment: Payment::Index { asset, scale },
                    price: 1.0,
                });
                if !(OPTION_YEARS.contains(&years) || years == horizon) {
                    continue;
                }
                let terms = OptionTerms {
                    asset,
                    scale,
                    strike: 1.0,
                    discount: Some(curve.discount(years)?),
                    is_exact: law.is_exact(),
                    chance: 0.0,
                    index_claim,
                };
                list.extend(options(
                    &terms,
                    &Frozen::new(&law, years)?.model()?,
                    strikes,
                    (time, years),
                )?);
                if !law.is_exact() {
                    let terms = OptionTerms { discount: None, is_exact: true, ..terms };
                    list.extend(options(&terms, &excess_law, strikes, (time, years))?);
                }
            }
            assets.push(Subject { name: economy.assets()[asset].name().to_owned(), excess_law });
        }
        Ok(Self { titles, times: times.to_vec(), assets, list })
    }

    /// Of every claim, on one trial.
    pub(super) fn values(&self, trial: ArrayView2<'_, f64>) -> Vec<f64> {
        let value = |claim: &Claim| {
            let row = trial.row(claim.time);
            match &claim.payment {
                Payment::Bond { column, today } => {
                    column.map_or(1.0, |column| row[column]) / (row[0] * today)
                }
                Payment::Index { asset, scale } => row[1 + asset] * scale / row[0],
                Payment::Option(terms) => {
                    let strike = terms
                        .discount
                        .map_or(terms.strike, |discount| terms.strike / (discount * row[0]));
                    terms.option_type().payoff(row[1 + terms.asset] * terms.scale / row[0], strike)
                }
            }
        };
        self.list.iter().map(value).collect()
    }

    /// The assets' log excess returns on each step of one trial.
    pub(super) fn add_returns(&self, trial: ArrayView2<'_, f64>, sums: &mut ReturnSums) {
        let count = self.assets.len();
        if count < 2 {
            return;
        }
        let growth = |time: usize, column: usize| trial[[time, column]] / trial[[time - 1, column]];
        let steps = (1..trial.nrows())
            .flat_map(|time| (1..=count).map(move |column| growth(time, column) / growth(time, 0)));
        let mut returns: Vec<f64> = steps.collect();
        jd_math::simd::ln_in_place(&mut returns);
        returns.chunks(count).for_each(|step| sums.add(step));
    }
}

impl OptionTerms {
    /// At the forward it is the call, as in the paper.
    pub(super) fn option_type(&self) -> OptionType {
        if self.strike < 1.0 { OptionType::Put } else { OptionType::Call }
    }
}

/// A claim for each strike whose option has an implied volatility.
fn options(
    terms: &OptionTerms,
    law: &FrozenModel,
    strikes: &[f64],
    (time, years): (usize, f64),
) -> Result<Vec<Claim>, Error> {
    let (mut pricer, expiry, mut claims) =
        (Pricer::default().with_tolerance(1e-9)?, Expiry::new(years, 1.0)?, Vec::new());
    let kind =
        if terms.discount.is_some() { TestKind::ImpliedVol } else { TestKind::ExcessImpliedVol };
    for prices in pricer
        .price_strikes(strikes, law, &expiry)?
        .into_iter()
        .filter(|prices| prices.implied_vol().is_ok())
    {
        let terms = OptionTerms { strike: prices.strike(), ..terms.clone() };
        let mut distribution =
            Pricer::default().with_tolerance(1e-7)?.distribution(law, &expiry)?;
        // An atom at the strike leaves no probability; the price is below it for a put.
        let chance = distribution
            .digital(terms.option_type(), terms.strike)
            .unwrap_or(prices.time_value())
            .value();
        claims.push(Claim {
            kind,
            time,
            price: prices.time_value().value(),
            payment: Payment::Option(OptionTerms { chance, ..terms }),
        });
    }
    Ok(claims)
}
