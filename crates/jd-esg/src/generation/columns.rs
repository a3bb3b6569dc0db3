//! The columns of a run, and what each needs.

use jd_core::Domain;

use super::bonds::Bond;
use super::implied_vol::ImpliedVols;
use super::{Generator, Output, Strike};
use crate::{Economy, Error};

#[derive(Debug)]
pub(super) enum Column {
    CashIndex,
    CashReturn,
    /// With the shift's forward rate at each time.
    ShortRate(Vec<f64>),
    BondPrice(Bond),
    ZeroYield(Bond),
    ImpliedVol {
        member: usize,
        vols: Box<ImpliedVols>,
    },
    MicroJumps {
        member: usize,
        part: usize,
    },
    /// Any other output of a member.
    Plain {
        member: usize,
        output: Output,
    },
}

/// An output with the number of its member, if it has one.
pub(super) type Choice = (Option<usize>, Output);

/// The outputs of the rates, then those of each asset and each factor, without repeats.
pub(super) fn choices(generator: &Generator, economy: &Economy) -> Result<Vec<Choice>, Error> {
    Domain::between(0.0, 1e4).check("the number of outputs", generator.outputs.len() as f64)?;
    let (mut shared, mut own) = (Vec::new(), vec![Vec::new(); economy.members().len()]);
    for (name, output) in &generator.outputs {
        check(*output)?;
        let list = match name {
            Some(name) if output.is_of_rates() => {
                return Err(Error::NotOfAsset { output: output.to_string(), name: name.clone() });
            }
            Some(name) => &mut own[economy.member(name)?],
            None => &mut shared,
        };
        list.extend((!list.contains(output)).then_some(*output));
    }
    let mut chosen: Vec<Choice> =
        shared.iter().filter(|output| output.is_of_rates()).map(|&output| (None, output)).collect();
    for member in economy.asset_numbers().chain(0..economy.factors().len()) {
        let is_asset = economy.asset_numbers().contains(&member);
        let applies = |output: &&Output| {
            output.is_of_process()
                || **output == Output::ExcessReturnIndex
                || (is_asset && !output.is_of_rates())
        };
        let first = chosen.len();
        let always = is_asset.then_some(&Output::TotalReturnIndex);
        for &output in always.into_iter().chain(shared.iter().filter(applies)).chain(&own[member]) {
            chosen.extend(
                (!chosen[first..].contains(&(Some(member), output)))
                    .then_some((Some(member), output)),
            );
        }
    }
    Ok(chosen)
}

fn check(output: Output) -> Result<f64, jd_core::Error> {
    const MATURITY: Domain = Domain::between(1e-3, 500.0);
    match output {
        Output::BondPrice(maturity) | Output::ZeroYield(maturity) => {
            MATURITY.check("a bond's maturity", maturity)
        }
        Output::RescaledIndex(start) => {
            Domain::between(1e-15, 1e15).check("the start of a rescaled index", start)
        }
        Output::ImpliedVol {
            maturity,
            strike: Strike::Forward(multiple) | Strike::Spot(multiple),
        } => {
            MATURITY.check("an option's maturity", maturity)?;
            Domain::between(0.01, 10.0).check("a strike, as a multiple,", multiple)
        }
        _ => Ok(0.0),
    }
}

/// Each column's title and recipe, from the cash index on.
pub(super) fn columns(
    chosen: &[Choice],
    economy: &Economy,
    times: &[f64],
    subdivisions: usize,
) -> Result<(Vec<String>, Vec<Column>), Error> {
    let (rates, mut columns) =
        (economy.rates(), vec![("cash_index".to_owned(), Column::CashIndex)]);
    for &(member, output) in chosen {
        let Some(member) = member else {
            let column = match output {
                Output::BondPrice(maturity) => {
                    Column::BondPrice(Bond::new(rates, maturity, times)?)
                }
                Output::ZeroYield(maturity) => {
                    Column::ZeroYield(Bond::new(rates, maturity, times)?)
                }
                Output::CashReturn => Column::CashReturn,
                _ => {
                    let shift = rates.shift(times[times.len() - 1])?;
                    Column::ShortRate(
                        times
                            .iter()
                            .map(|&time| shift.forward_rate(time))
                            .collect::<Result<_, _>>()?,
                    )
                }
            };
            columns.push((output.to_string(), column));
            continue;
        };
        let asset = &economy.members()[member];
        let title = format!("{}.{output}", asset.name());
        match output {
            Output::NumberOfMicroJumps => {
                columns.extend((0..subdivisions).map(|part| {
                    (format!("{title}_{}", part + 1), Column::MicroJumps { member, part })
                }));
            }
            Output::ImpliedVol { maturity, strike } => {
                let vols = Box::new(ImpliedVols::new(economy, member, maturity, strike, times)?);
                columns.push((title, Column::ImpliedVol { member, vols }));
            }
            Output::EarningsYield | Output::EarningsIndex
                if asset.dividends().is_some_and(|own| own.payout_ratio.is_none()) =>
            {
                return Err(Error::NoPayoutRatio { name: asset.name().to_owned() });
            }
            _ => columns.push((title, Column::Plain { member, output })),
        }
    }
    Error::check_distinct("column", columns.iter().map(|(title, _)| title))?;
    Ok(columns.into_iter().unzip())
}
