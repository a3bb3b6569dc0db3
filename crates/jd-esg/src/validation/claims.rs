//! The payments whose means are tested, and their prices.

use jd_core::{
    BlackScholes, CharacteristicFunction, Complex64, CompoundPoisson, Expiry, NormalJump,
    OptionType, RateDiffusion,
};
use jd_fourier::Pricer;
use ndarray::ArrayView2;

use super::TestKind;
use super::bands::ALL_ORDERS;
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
    /// The jumps expected on a trial, of the rarest kind that matters to its variance.
    pub(super) rarest_jumps: f64,
}

/// Its value is in money of today, so that its mean is `price`.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) kind: TestKind,
    pub(super) time: usize,
    pub(super) payment: Payment,
    pub(super) price: f64,
    pub(super) jumps: Vec<Jumps>,
    /// For a price that is approximate, by how much its volatility may be off; otherwise 0.
    pub(super) leeway: f64,
}

/// One kind of jump that moves a claim. A sample with too few of them cannot tell its own error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jumps {
    /// Expected on a trial.
    pub(super) count: f64,
    /// A bound on what they add to the claim's variance.
    pub(super) variance: f64,
}

/// Of the volatility of the cash index. The largest errors measured are a third of this for assets, and two thirds for cash.
const LEEWAY: f64 = 0.25;

#[derive(Clone, Debug)]
pub(super) enum Payment {
    /// 1, or the bond in this column, over today's price of that.
    Bond {
        column: Option<usize>,
        today: f64,
        /// A lognormal law with the variance of its logarithm, for its tails.
        law: BlackScholes,
        /// The lowest and the highest order at which that law's moments bound the true ones.
        orders: [f64; 2],
    },
    /// The call on the cash index at its forward.
    CashOption {
        discount: f64,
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
    /// The probability that it pays.
    pub(super) chance: f64,
    /// The place of the claim on its index.
    pub(super) index_claim: usize,
}

/// The years of the options, beside the horizon.
const OPTION_YEARS: [f64; 12] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 75.0];

const CASH_OPTION_YEARS: [f64; 3] = [5.0, 10.0, 30.0];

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

        let (mut list, cash) = (Vec::new(), AssetLaw::of_cash(economy, measure));
        let cash_variance = |years: f64| {
            Ok::<_, Error>(if years > 0.0 {
                Frozen::new(&cash, years)?.cash_law().cumulants(years).variance()
            } else {
                0.0
            })
        };
        let rate_jumps = |years: f64, variance: f64| {
            let jumps = rates.model(measure).and_then(|model| model.jumps());
            jumps
                .map(|jumps| Jumps { count: jumps.intensity() * years, variance })
                .into_iter()
                .collect::<Vec<_>>()
        };
        // A square-root rate has a heavy tail of high rates, and normal jumps give a heavy tail on each side.
        let orders = match rates.model(measure).map(|model| (model.diffusion(), model.jumps())) {
            None | Some((RateDiffusion::Gaussian, None)) => ALL_ORDERS,
            Some((RateDiffusion::Gaussian, Some(_))) => [-1e-9, 1.0],
            Some(_) => [-1e-9, ALL_ORDERS[1]],
        };
        // With a term premium, a bond over cash has no known mean.
        let has_fair_bonds = rates.model(measure) == rates.model(Measure::RiskNeutral);
        let maturities = scenarios.bond_maturities().iter().copied().filter(|_| has_fair_bonds);
        for maturity in std::iter::once(0.0).chain(maturities) {
            let column = (maturity > 0.0).then_some(titles.len());
            titles.extend(column.map(|_| Output::BondPrice(maturity).to_string()));
            let curve = rates.expected_discounts(measure, horizon + maturity)?;
            for time in column.map(|_| 0).into_iter().chain(dates()) {
                let variance =
                    (cash_variance(times[time] + maturity)? - cash_variance(maturity)?).max(0.0);
                let law = BlackScholes::new((variance / times[time.max(1)]).sqrt())?;
                let payment = Payment::Bond {
                    column,
                    today: curve.discount(times[time] + maturity)?,
                    law,
                    orders,
                };
                list.push(Claim {
                    kind: TestKind::Bond,
                    time,
                    payment,
                    price: 1.0,
                    jumps: rate_jumps(times[time], variance),
                    leeway: 0.0,
                });
            }
        }

        let (curve, mut assets) = (rates.expected_discounts(measure, horizon)?, Vec::new());
        for time in dates()
            .filter(|&time| CASH_OPTION_YEARS.contains(&times[time]) || times[time] == horizon)
        {
            let payment = Payment::CashOption { discount: curve.discount(times[time])? };
            let variance = cash_variance(times[time])?;
            let leeway =
                if cash.is_exact() { 0.0 } else { LEEWAY * (variance / times[time]).sqrt() };
            // A rate that hardly moves may have a law too sharp to price, and then has no such test.
            let price = if variance > 0.0 { at_the_forward(&cash, times[time]) } else { Some(0.0) };
            list.extend(price.map(|price| Claim {
                kind: TestKind::CashVol,
                time,
                payment,
                price,
                jumps: rate_jumps(times[time], variance),
                leeway,
            }));
        }
        for (asset, member) in economy.asset_numbers().enumerate() {
            let (law, premium) =
                (AssetLaw::new(economy, member, measure)?, economy.premium(member, measure));
            let excess_law = Frozen::new(&law.over_cash(), horizon)?.model()?;
            for time in dates() {
                let (years, index_claim) = (times[time], list.len());
                let scale = libm::exp(-premium * years);
                let own = |jumps: &CompoundPoisson<NormalJump>| Jumps {
                    count: jumps.intensity() * years,
                    variance: jumps.log_cf(Complex64::new(0.0, -2.0), years).re,
                };
                let (payment, jumps) =
                    (Payment::Index { asset, scale }, law.jumps().map(own).collect());
                let index = Claim {
                    kind: TestKind::Martingale,
                    time,
                    payment,
                    price: 1.0,
                    jumps,
                    leeway: 0.0,
                };
                list.push(index.clone());
                if !(OPTION_YEARS.contains(&years) || years == horizon) {
                    continue;
                }
                let terms = OptionTerms {
                    asset,
                    scale,
                    strike: 1.0,
                    discount: Some(curve.discount(years)?),
                    chance: 0.0,
                    index_claim,
                };
                let variance = cash_variance(years)?;
                let leeway = if law.is_exact() { 0.0 } else { LEEWAY * (variance / years).sqrt() };
                let like = Claim {
                    jumps: [index.jumps.clone(), rate_jumps(years, variance)].concat(),
                    leeway,
                    ..index.clone()
                };
                list.extend(options(
                    &terms,
                    &Frozen::new(&law, years)?.model()?,
                    strikes,
                    &like,
                    years,
                )?);
                if !law.is_exact() {
                    let terms = OptionTerms { discount: None, ..terms };
                    list.extend(options(&terms, &excess_law, strikes, &index, years)?);
                }
            }
            assets.push(Subject {
                name: economy.assets()[asset].name().to_owned(),
                excess_law,
                rarest_jumps: law.rarest_intensity(horizon) * horizon,
            });
        }
        Ok(Self { titles, times: times.to_vec(), assets, list })
    }

    /// The name of its asset, or the title of its bond or of cash.
    pub(super) fn subject(&self, claim: &Claim) -> &str {
        match &claim.payment {
            Payment::Bond { column, .. } => &self.titles[column.unwrap_or(0)],
            Payment::CashOption { .. } => &self.titles[0],
            Payment::Index { asset, .. } | Payment::Option(OptionTerms { asset, .. }) => {
                &self.assets[*asset].name
            }
        }
    }

    /// Of every claim, on one trial.
    pub(super) fn values(&self, trial: ArrayView2<'_, f64>) -> Vec<f64> {
        let value = |claim: &Claim| {
            let row = trial.row(claim.time);
            match &claim.payment {
                Payment::CashOption { discount } => (1.0 - 1.0 / (discount * row[0])).max(0.0),
                Payment::Bond { column, today, .. } => {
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

fn at_the_forward(law: &AssetLaw, years: f64) -> Option<f64> {
    let (law, expiry) = (Frozen::new(law, years).ok()?.cash_law(), Expiry::new(years, 1.0).ok()?);
    Some(
        Pricer::default().with_tolerance(1e-8).ok()?.price_strikes(&[1.0], &law, &expiry).ok()?[0]
            .call()
            .value(),
    )
}

/// A claim for each strike whose option has an implied volatility.
fn options(
    terms: &OptionTerms,
    law: &FrozenModel,
    strikes: &[f64],
    like: &Claim,
    years: f64,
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
            price: prices.time_value().value(),
            payment: Payment::Option(OptionTerms { chance, ..terms }),
            ..like.clone()
        });
    }
    Ok(claims)
}
