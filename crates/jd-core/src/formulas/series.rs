//! Merton's series.

use crate::{CharacteristicFunction, Error, Expiry, OptionPrices};

/// Prices as a weighted sum of Black prices, for a model that is a mixture of normal laws.
///
/// For [`Merton`](crate::Merton) this is the series of Merton (1976): given `n` jumps, which has
/// probability `e^(−λT) (λT)ⁿ / n!`, the log price is normal with variance `σ²T + nδ²`. For
/// [`Rsjd`](crate::Rsjd) with an absorbing chain it is Radnev's Proposition 1, which also integrates
/// over the time of the switch. Discrete jumps and time buckets have a series too.
///
/// # Accuracy
/// The out-of-the-money side is summed directly, with weights in logarithms, until the rest is
/// below 1e-15 of the sum. Rounding adds a relative error that grows with the number of terms.
///
/// # Errors
/// [`Error::NoSeries`] if the model is no such mixture (Heston, say) or needs more than 200,000
/// terms; [`Error::InvalidParameter`] unless `strike` is above 0.
///
/// The [crate's first example](crate) uses this function.
pub fn series_prices(
    strike: f64,
    model: &(impl CharacteristicFunction + ?Sized),
    expiry: &Expiry,
) -> Result<OptionPrices, Error> {
    const RELATIVE_TAIL: f64 = 1e-15;
    const FIRST_TAIL: f64 = 1e-22;
    let expiry = expiry.under(model)?;
    let log_strike = expiry.log_strike(strike)?;
    let sum = |tail| {
        let mixture = model.normal_mixture(expiry.maturity(), tail);
        mixture.and_then(|mixture| mixture.closed_time_value(log_strike)).ok_or(Error::NoSeries)
    };
    let mut time_value = sum(FIRST_TAIL)?;
    let tail = (RELATIVE_TAIL * time_value.value()).max(f64::MIN_POSITIVE);
    if tail < FIRST_TAIL {
        time_value = sum(tail).unwrap_or(time_value);
    }
    Ok(OptionPrices::from_time_value(&expiry, strike, time_value))
}
