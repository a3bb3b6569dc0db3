//! W4: W1's options as out-of-the-money Black prices, inverted to their volatilities.

use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility};
use jd_core::{Expiry, OptionType};
use serde_json::json;

use super::grid::{self, Grid};
use super::largest_error;
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

const TOLERANCE: f64 = 1e-11;

struct Case {
    option_type: OptionType,
    price: f64,
    strike: f64,
    expiry: Expiry,
}

pub(super) fn run(peers: Option<&Peers>) -> Outcome<Table> {
    let (mut cases, mut expected) = (Vec::new(), Vec::new());
    for prices in Grid::new()?.reference(&grid::bates()?)? {
        let (vol, strike, expiry) =
            (prices.implied_vol()?.value(), prices.strike(), *prices.expiry());
        let price = jd_core::black_prices(strike, vol, &expiry)?.time_value().value();
        cases.push(Case {
            option_type: OptionType::out_of_the_money(expiry.forward(), strike),
            price,
            strike,
            expiry,
        });
        expected.push(vol);
    }
    let mut table = Table::default();
    let invert = |case: &Case| {
        Ok(jd_core::implied_vol(case.option_type, case.strike, case.price, &case.expiry)?.value())
    };
    let (vols, seconds) = fastest(|| cases.iter().map(invert).collect::<Outcome<Vec<_>>>())?;
    table.add_ours("jd", seconds, largest_error("jd", &vols, &expected, TOLERANCE)?);

    if let Some(peers) = peers {
        let label = "implied-vol alone, without status or error";
        let (vols, seconds) = fastest(|| Ok(cases.iter().map(bare_inversion).collect::<Vec<_>>()))?;
        table.add_peer(label, seconds, largest_error(label, &vols, &expected, TOLERANCE)?);

        let option = |case: &Case| {
            json!({
                "call": case.option_type == OptionType::Call, "price": case.price, "strike": case.strike,
                "forward": case.expiry.forward(), "discount": case.expiry.discount(), "maturity": case.expiry.maturity(),
            })
        };
        let job = json!({ "workload": "implied_vol", "options": cases.iter().map(option).collect::<Vec<_>>() });
        for peer in peers.python("quantlib_peer.py", &job)? {
            table.add_peer(
                &peer.label,
                peer.seconds,
                largest_error(&peer.label, &peer.values, &expected, TOLERANCE)?,
            );
        }
    }
    Ok(table)
}

fn bare_inversion(case: &Case) -> f64 {
    let inversion = ImpliedBlackVolatility::builder()
        .option_price(case.price / case.expiry.discount())
        .forward(case.expiry.forward())
        .strike(case.strike)
        .expiry(case.expiry.maturity())
        .is_call(case.option_type == OptionType::Call);
    inversion.build_unchecked().calculate::<DefaultSpecialFn>().unwrap_or(f64::NAN)
}
