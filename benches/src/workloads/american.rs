//! W8: a chain of American calls and puts under Black and Scholes's model.
//!
//! Each strike has a volatility of its own, as in a real chain, so no two options share a boundary.

use jd_core::{AmericanPricer, Curve, Expiry, Market, OptionType};
use serde_json::json;

use super::largest_error;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

/// As a fraction of the strike.
const TOLERANCE: f64 = 1e-6;
const SPOT: f64 = 100.0;
const RATE: f64 = 0.04;
const DIVIDEND: f64 = 0.02;
const DAYS: [u32; 9] = [7, 30, 58, 91, 182, 274, 365, 548, 730];

struct Case {
    option_type: OptionType,
    strike: f64,
    vol: f64,
    days: u32,
    expiry: Expiry,
}

fn chain() -> Outcome<Vec<Case>> {
    let market =
        Market::new(SPOT)?.with_rates(Curve::flat(RATE)?).with_dividends(Curve::flat(DIVIDEND)?);
    let mut cases = Vec::new();
    for days in DAYS {
        let expiry = market.expiry(f64::from(days) / 365.0)?;
        for deviations in (0..50).map(|step| 0.1 * f64::from(step) - 2.5) {
            let strike = SPOT * (0.25 * deviations * expiry.maturity().sqrt()).exp();
            for option_type in [OptionType::Call, OptionType::Put] {
                cases.push(Case {
                    option_type,
                    strike,
                    vol: 0.25 - 0.02 * deviations,
                    days,
                    expiry,
                });
            }
        }
    }
    Ok(cases)
}

/// Each price over its strike.
fn prices(pricer: &AmericanPricer, cases: &[Case]) -> Outcome<Vec<f64>> {
    let price = |case: &Case| {
        Ok(pricer.price(case.option_type, case.strike, case.vol, &case.expiry)?.value()
            / case.strike)
    };
    cases.iter().map(price).collect()
}

pub(super) fn run(peers: Option<&Peers>) -> Outcome<Table> {
    let (cases, mut table) = (chain()?, Table::default());
    let expected = prices(&AmericanPricer::default().with_tolerance(1e-8)?, &cases)?;
    let (found, seconds) = fastest(|| prices(&AmericanPricer::default(), &cases))?;
    table.add_ours("jd", seconds, largest_error("jd", &found, &expected, TOLERANCE)?);

    if let Some(peers) = peers {
        let option = |case: &Case| json!({ "call": case.option_type == OptionType::Call, "strike": case.strike, "vol": case.vol, "days": case.days });
        let job = json!({
            "workload": "american", "spot": SPOT, "rate": RATE, "dividend": DIVIDEND, "tolerance": TOLERANCE,
            "options": cases.iter().map(option).collect::<Vec<_>>(), "expected": expected,
        });
        for peer in peers.python("american_peer.py", &job)? {
            table.add_peer(
                &peer.label,
                peer.seconds,
                largest_error(&peer.label, &peer.values, &expected, TOLERANCE)?,
            );
        }
    }
    Ok(table)
}
