//! Smiles, prices and densities.

use jd_calib::Quote;
use jd_fourier::Distribution;
use jd_math::statistics::evenly;
use serde_json::Value;

use super::{points, span_words, spread};
use crate::page::{Axis, Chart, Ink};

const MOST_SMILES: usize = 10;
const MOST_LINES: usize = 7;

fn vol_axis() -> Axis {
    Axis::percent("implied volatility (% a year)")
}

/// Each quote comes with the model's volatility.
pub(crate) fn smiles<'a>(
    quotes: impl Iterator<Item = (&'a Quote, f64)>,
    model: &str,
) -> Vec<Chart> {
    let mut quotes: Vec<_> = quotes.collect();
    // Positive numbers sort like their bits.
    quotes.sort_by_key(|(quote, _)| [quote.expiry().maturity(), quote.strike()].map(f64::to_bits));
    let expiries: Vec<_> = quotes
        .chunk_by(|left, right| left.0.expiry().maturity() == right.0.expiry().maturity())
        .collect();
    let moneyness = |quote: &Quote| quote.strike() / quote.expiry().forward();
    let strike_axis = || Axis::percent("strike (% of the forward)");
    let error = |(quote, vol): &(&Quote, f64)| vol - quote.implied_vol();
    let error_axis = || Axis::percent("model less market (volatility points)").with_zero();

    let groups = expiries.chunks(expiries.len().div_ceil(4).max(1)).enumerate();
    let by_strike = groups.fold(
        Chart::new("Residuals by strike", strike_axis(), error_axis()),
        |chart, (number, group)| {
            let mut ends = [group[0], group[group.len() - 1]]
                .map(|own| span_words(own[0].0.expiry().maturity()))
                .to_vec();
            ends.dedup();
            chart.dots(
                &ends.join(" to "),
                Ink::Own(number),
                group.iter().copied().flatten().map(|own| [moneyness(own.0), error(own)]),
            )
        },
    );
    let by_maturity = Chart::new(
        "Residuals by maturity",
        Axis::new("maturity (years)").logarithmic(),
        error_axis(),
    )
    .dots(
        "each quote",
        Ink::Data,
        quotes.iter().map(|own| [own.0.expiry().maturity(), error(own)]),
    );
    let smile = |own: &&[(&Quote, f64)]| {
        let shown = if expiries.len() > MOST_SMILES {
            format!(" (one of {} expiries)", expiries.len())
        } else {
            String::new()
        };
        let chart = Chart::new(
            &format!("Smile at {}{shown}", span_words(own[0].0.expiry().maturity())),
            strike_axis(),
            vol_axis(),
        )
        .dots(
            "market",
            Ink::Data,
            own.iter().map(|(quote, _)| [moneyness(quote), quote.implied_vol()]),
        );
        let fitted = own.iter().map(|(quote, vol)| [moneyness(quote), *vol]);
        if own.len() > 1 {
            chart.line(model, Ink::Own(0), fitted)
        } else {
            chart.dots(model, Ink::Own(0), fitted)
        }
    };
    spread(&expiries, MOST_SMILES).map(smile).chain([by_strike, by_maturity]).collect()
}

/// From the rows of `jd price`: against the strike, or against the maturity if there is only one strike.
pub(crate) fn prices(rows: &[Value]) -> Vec<Chart> {
    let has_strikes = rows.iter().any(|row| row["strike"] != rows[0]["strike"]);
    let (key, axis) = if has_strikes {
        ("strike", Axis::new("strike (money)"))
    } else {
        ("maturity", super::maturity_axis())
    };
    let groups: Vec<_> = rows
        .chunk_by(|left, right| !has_strikes || left["maturity"] == right["maturity"])
        .collect();
    let chart = |(title, value, up): (&str, &str, Axis)| {
        spread(&groups, MOST_LINES).enumerate().fold(
            Chart::new(title, axis.clone(), up),
            |chart, (number, &group)| {
                let label = group[0]["maturity"]
                    .as_f64()
                    .filter(|_| has_strikes)
                    .map_or_else(|| "at the strike given".to_owned(), span_words);
                chart.line(&label, Ink::Own(number), points(group, [key, value])).dots(
                    "",
                    Ink::Own(number),
                    points(group, [key, value]),
                )
            },
        )
    };
    let money = || Axis::new("price (money)").with_zero();
    [
        ("Calls", "call", money()),
        ("Puts", "put", money()),
        ("Implied volatilities", "implied_vol", vol_axis()),
    ]
    .map(chart)
    .into()
}

pub(crate) fn density(law: &mut Distribution<'_>) -> Vec<Chart> {
    let [Ok(low), Ok(high)] = [0.001, 0.999].map(|level| law.quantile(level)) else {
        return Vec::new();
    };
    let points = evenly(low.value(), high.value(), 150)
        .into_iter()
        .filter_map(|price| Some([price, law.density(price).ok()?.value()]));
    let chart = Chart::new(
        "Density of the price at maturity",
        Axis::new("price (money)"),
        Axis::new("density (per unit of money)").with_zero(),
    );
    vec![chart.line("risk-neutral", Ink::Own(0), points)]
}
