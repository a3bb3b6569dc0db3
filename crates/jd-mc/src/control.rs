//! Control variates.

use jd_core::Domain;

use crate::{Error, Payoff};

/// A payoff whose price is known, so that its sampling error can be taken out of the others'.
///
/// The coefficients are fitted by least squares on the same paths, and the standard error allows for
/// that. A control that is constant, or a combination of others, is ignored. A wrong price biases
/// every result.
///
/// ```
/// use jd_core::{EuropeanOption, Market, Merton, OptionType, black_prices};
/// use jd_mc::{Control, Payoff, Simulator};
///
/// let (model, market) = (Merton::default(), Market::new(100.0)?);
/// let call = Payoff::european(&EuropeanOption::new(OptionType::Call, 100.0, 1.0)?);
/// let without_jumps = black_prices(100.0, model.continuous().sigma(), &market.expiry(1.0)?)?.call();
///
/// let plain = Simulator::default();
/// let controlled = plain.clone().with_control(Control::twin(call.clone(), without_jumps.value())?);
/// let [plain, controlled] = [plain, controlled].map(|simulator| simulator.price(&call, &model, &market));
/// assert!(controlled?.standard_error() < 0.6 * plain?.standard_error());
/// # Ok::<(), jd_mc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Control {
    pub(crate) payoff: Payoff,
    pub(crate) price: f64,
    pub(crate) subject: Subject,
}

/// The paths on which a payoff is valued.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    Model,
    Twin,
}

impl Control {
    /// A payoff on the model's own paths, with today's price of it.
    ///
    /// # Errors
    /// Unless `price` is finite.
    pub fn new(payoff: Payoff, price: f64) -> Result<Self, Error> {
        Ok(Self {
            payoff,
            price: Domain::FINITE.check("the control's price", price)?,
            subject: Subject::Model,
        })
    }

    /// A payoff on the jump-free twin, with today's price of it under that twin. The twin has the
    /// model's continuous parts on the same shocks, without the jumps or their drift.
    ///
    /// Under a biased scheme the twin shares most of the bias, which this control then removes.
    ///
    /// # Errors
    /// Unless `price` is finite.
    pub fn twin(payoff: Payoff, price: f64) -> Result<Self, Error> {
        Ok(Self { subject: Subject::Twin, ..Self::new(payoff, price)? })
    }
}
