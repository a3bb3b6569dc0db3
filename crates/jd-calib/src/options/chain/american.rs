//! Parity between American options: the call and the put of one strike have one volatility.

use jd_core::{AmericanPricer, Expiry, OptionType};

use super::parity::{Line, Miss, Pair};

/// Far below any bid-ask spread, as a fraction of spot.
const TOLERANCE: f64 = 1e-6;
/// The move of the interest and of the log forward in a difference quotient, and a tenth of that of the log volatility.
const STEP: f64 = 2e-4;
/// A premium rests on a flat smile and an even flow of dividends, so it is trusted to this share of itself.
const DOUBT: f64 = 0.1;

fn pricer() -> Result<AmericanPricer, jd_core::Error> {
    AmericanPricer::default().with_tolerance(TOLERANCE)
}

/// Whether the option that pays today is worth more than that. If not, its price says nothing of the forward.
pub(super) fn is_held(pair: &Pair, spot: f64) -> bool {
    /// The least time value, as a share of the other option's price.
    const LEAST_TIME_VALUE: f64 = 0.1;
    let (paying, other) =
        if pair.strike >= spot { (pair.put, pair.call) } else { (pair.call, pair.put) };
    paying - (pair.strike - spot).abs() > LEAST_TIME_VALUE * other
}

/// The spot as one expiry sees it.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) value: f64,
    /// The power of this expiry's discount factor that it moves with, as all rates move together.
    /// That is 0 if it is given, and above 0 if it is itself a discounted forward.
    pub(super) elasticity: f64,
}

/// How a pair misses the difference of two American prices at one volatility: that of the option
/// which is out of the money. `None` if that has no volatility, or the other is exercised at once.
pub(super) fn miss(pair: &Pair, line: Line, spot: Spot, maturity: f64) -> Option<Miss> {
    let pricer = pricer().ok()?;
    let expiry = |Line { forward, discount }: Line| {
        let spot = spot.value * libm::pow(discount / line.discount, spot.elasticity);
        Expiry::new(maturity, forward)?.with_discount(discount)?.with_spot(spot)
    };
    let (anchor, other, price, sign) = match OptionType::out_of_the_money(spot.value, pair.strike) {
        OptionType::Call => (OptionType::Call, OptionType::Put, pair.call, 1.0),
        OptionType::Put => (OptionType::Put, OptionType::Call, pair.put, -1.0),
    };
    let vol = pricer.implied_vol(anchor, pair.strike, price, &expiry(line).ok()?).ok()?.value();
    let prices = |line: Line, vol: f64| {
        let price = |option_type| {
            Some(pricer.price(option_type, pair.strike, vol, &expiry(line).ok()?).ok()?.value())
        };
        Some([price(anchor)?, price(other)?])
    };
    let (here, livelier) = (prices(line, vol)?, prices(line, vol * (1.0 + 10.0 * STEP))?);

    // As the line moves, the volatility moves too and keeps the anchor's price, which passes this share on to the other.
    let vega_ratio = (livelier[1] - here[1]) / (livelier[0] - here[0]);
    let slope = |moved: Line| {
        let there = prices(moved, vol)?;
        Some(sign * (vega_ratio * (there[0] - here[0]) - (there[1] - here[1])) / STEP)
    };
    let european = Miss::european(pair, line);
    let size = pair.difference() - sign * (here[0] - here[1]);
    let miss = Miss {
        size,
        by_forward: slope(Line { forward: line.forward * libm::exp(STEP), ..line })?,
        by_interest: slope(Line { discount: line.discount * libm::exp(-STEP), ..line })?,
        half_width: libm::hypot(pair.half_width, DOUBT * (size - european.size)),
    };
    (miss.by_forward > 0.05 * european.by_forward && miss.by_forward.is_finite()).then_some(miss)
}
