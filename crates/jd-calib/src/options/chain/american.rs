//! Parity between American options: the call and the put of one strike have one volatility.

use jd_core::{AmericanPricer, Expiry, OptionType};

use super::parity::{Line, Miss, Pair};

/// Far below any bid-ask spread, as a fraction of spot.
const TOLERANCE: f64 = 1e-6;
/// The move of the interest and of the log forward in a difference quotient.
const STEP: f64 = 2e-4;
/// A premium rests on a flat smile and an even flow of dividends, so it is trusted to this share of itself.
const DOUBT: f64 = 0.1;

fn pricer() -> Result<AmericanPricer, jd_core::Error> {
    AmericanPricer::default().with_tolerance(TOLERANCE)
}

/// How a pair misses the difference of two American prices at one volatility: that of the option
/// which is out of the money. `None` if that has no volatility.
pub(super) fn miss(pair: &Pair, line: Line, spot: f64, maturity: f64) -> Option<Miss> {
    let pricer = pricer().ok()?;
    let expiry = |Line { forward, discount }: Line| {
        Expiry::new(maturity, forward)?.with_discount(discount)?.with_spot(spot)
    };
    let option_type = OptionType::out_of_the_money(line.forward.min(spot), pair.strike);
    let price = if option_type == OptionType::Call { pair.call } else { pair.put };
    let vol =
        pricer.implied_vol(option_type, pair.strike, price, &expiry(line).ok()?).ok()?.value();

    let difference = |line: Line| {
        let price = |option_type| {
            Some(pricer.price(option_type, pair.strike, vol, &expiry(line).ok()?).ok()?.value())
        };
        Some(price(OptionType::Call)? - price(OptionType::Put)?)
    };
    let model = difference(line)?;
    let higher_forward = difference(Line { forward: line.forward * libm::exp(STEP), ..line })?;
    let higher_interest = difference(Line { discount: line.discount * libm::exp(-STEP), ..line })?;
    let european = Miss::european(pair, line);
    let size = pair.difference() - model;
    Some(Miss {
        size,
        by_forward: (higher_forward - model) / STEP,
        by_interest: (higher_interest - model) / STEP,
        half_width: libm::hypot(pair.half_width, DOUBT * (size - european.size)),
    })
    // An option that is exercised at once says nothing of the forward.
    .filter(|miss| miss.by_forward > 0.05 * european.by_forward)
}
