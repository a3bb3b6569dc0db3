//! The residuals of a model on a surface, and their derivatives.

use jd_core::{Estimate, OptionPrices, OptionType, ParameterGradient};
use jd_fourier::Pricer;
use jd_math::dense::Matrix;

use super::{Quote, Surface};
use crate::Error;
use crate::optimise::{Evaluation, Space};

/// The errors whose weighted sum of squares a fit minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Model less market implied volatility.
    #[default]
    Vol,
    /// Model less market price. It favours long maturities and strikes near the forward.
    Price,
}

/// A volatility error this small is no error, whatever the pricer reaches.
const EXACT_VOL: f64 = 1e-9;
/// The smallest model price that is inverted, as a fraction of the discounted forward.
const SMALLEST_PRICE: f64 = 1e-280;

/// A model's price of a quote, as a volatility.
#[derive(Clone, Copy, Debug)]
pub(super) enum ModelVol {
    Measured(Estimate),
    /// The price cannot be told from 0. This is the volatility of the least price that could be.
    AtMost(f64),
}

impl ModelVol {
    pub(super) fn of(prices: &OptionPrices, quote: &Quote) -> Result<Self, Error> {
        // On the market's forward and discount factor, which a model with random rates changes.
        let expiry = quote.expiry();
        let price = prices.price(quote.option_type()).scaled(1.0 / expiry.discounted_forward());
        let invert = |price| {
            let vol = OptionPrices::from_time_value(expiry, quote.strike(), price).implied_vol();
            vol.map_err(|_| Error::NoModelVolatility)
        };
        let floor = SMALLEST_PRICE.max(3.0 * price.error());
        if price.value() > floor {
            invert(price).map(Self::Measured)
        } else {
            Ok(Self::AtMost(invert(Estimate::new(floor, 0.0))?.value()))
        }
    }

    pub(super) fn value(&self) -> f64 {
        match self {
            Self::Measured(vol) => vol.value(),
            Self::AtMost(vol) => *vol,
        }
    }
}

/// One quote's part in the objective.
struct Residual {
    value: f64,
    /// The derivative with respect to the model's price.
    slope: f64,
    /// The size below which it counts as 0.
    resolution: f64,
}

impl Objective {
    fn residual(self, prices: &OptionPrices, quote: &Quote) -> Result<Residual, Error> {
        let (strike, expiry) = (quote.strike(), quote.expiry());
        match self {
            Self::Vol => {
                let vol = ModelVol::of(prices, quote)?;
                let slope = match vol {
                    ModelVol::Measured(vol) => {
                        1.0 / jd_core::black_vega(strike, vol.value(), expiry)?
                    }
                    ModelVol::AtMost(_) => 0.0,
                };
                Ok(Residual {
                    value: vol.value() - quote.implied_vol(),
                    slope,
                    resolution: EXACT_VOL,
                })
            }
            Self::Price => {
                let market =
                    jd_core::black_prices(strike, quote.implied_vol(), expiry)?.time_value();
                let value = prices.price(quote.option_type()).value() - market.value();
                Ok(Residual {
                    value,
                    slope: 1.0,
                    resolution: EXACT_VOL
                        * jd_core::black_vega(strike, quote.implied_vol(), expiry)?,
                })
            }
        }
    }
}

/// The least-squares problem of a model on a surface.
pub(super) struct Problem<'a, M> {
    pub(super) template: &'a M,
    pub(super) surface: &'a Surface,
    pub(super) space: &'a Space,
    pub(super) objective: Objective,
}

impl<M: ParameterGradient> Problem<'_, M> {
    pub(super) fn model(&self, point: &[f64]) -> Result<M, Error> {
        Ok(self.template.with_values(&self.space.values(point))?)
    }

    pub(super) fn evaluate(&self, point: &[f64], pricer: &mut Pricer) -> Result<Evaluation, Error> {
        let model = self.model(point)?;
        let (quotes, axes) = (self.surface.quotes(), &self.space.axes);
        let slopes: Vec<f64> = axes.iter().zip(point).map(|(axis, &x)| axis.slope(x)).collect();
        let heaviest = quotes.iter().map(Quote::weight).fold(0.0, f64::max);
        let mut residuals = Vec::with_capacity(quotes.len());
        let mut jacobian = Matrix::zeros(quotes.len(), axes.len());
        let mut squared_resolution = 0.0;

        for smile in &self.surface.smiles {
            let priced = pricer.price_gradients(&smile.strikes, &model, &smile.expiry)?;
            let gradients =
                priced.gradients(OptionType::Call).zip(priced.gradients(OptionType::Put));
            for ((&place, prices), (call, put)) in
                smile.places.iter().zip(priced.prices()).zip(gradients)
            {
                let quote = &quotes[place];
                let gradient = if quote.option_type() == OptionType::Call { call } else { put };
                let residual = self.objective.residual(prices, quote)?;
                let weight = (quote.weight() / heaviest).sqrt();
                for (column, (axis, slope)) in axes.iter().zip(&slopes).enumerate() {
                    jacobian.column_mut(column)[residuals.len()] =
                        gradient[axis.index] * residual.slope * weight * slope;
                }
                residuals.push(weight * residual.value);
                squared_resolution += (weight * residual.resolution).powi(2);
            }
        }
        Ok(Evaluation { residuals, jacobian, resolution: f64::sqrt(squared_resolution) })
    }
}
