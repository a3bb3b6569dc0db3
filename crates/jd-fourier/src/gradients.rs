//! Prices with their derivatives.

use jd_core::{OptionPrices, OptionType};

/// Prices at several strikes, with their derivatives with respect to the model's parameters.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PriceGradients {
    pub(crate) prices: Vec<OptionPrices>,
    pub(crate) parameters: usize,
    /// A row for each strike.
    pub(crate) calls: Vec<f64>,
    pub(crate) puts: Vec<f64>,
}

impl PriceGradients {
    /// The prices, in the order of the strikes.
    pub fn prices(&self) -> &[OptionPrices] {
        &self.prices
    }

    /// For each strike, the derivatives of the option's price in money, in the order of
    /// [`Parameters::parameters`](jd_core::Parameters::parameters). Calls and puts differ only
    /// where a parameter moves the discount factor.
    pub fn gradients(&self, option_type: OptionType) -> impl ExactSizeIterator<Item = &[f64]> {
        let rows = match option_type {
            OptionType::Call => &self.calls,
            OptionType::Put => &self.puts,
        };
        (0..self.prices.len()).map(|strike| &rows[strike * self.parameters..][..self.parameters])
    }
}
