//! The result of a fit to a surface.

use jd_core::{Expiry, ParameterGradient};
use jd_fourier::Pricer;

use super::objective::ModelVol;
use super::problem::Problem;
use super::{Quote, wings};
use crate::optimise::{Solution, describe};
use crate::{Error, ParameterFit, ParameterStatus, StopReason, Warning};

/// The [relative tolerance](Pricer::with_relative_tolerance) of the prices behind [`QuoteFit::model_vol`]. A
/// pricer with it gives those volatilities back to 1e-8, in the far wings too.
pub const MODEL_VOL_TOLERANCE: f64 = 1e-8;

/// A fitted model, with the evidence on how well it fits.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit<M> {
    model: M,
    parameters: Vec<ParameterFit>,
    quotes: Vec<QuoteFit>,
    expiries: Vec<ExpiryFit>,
    stop_reason: StopReason,
    iterations: usize,
    starts: usize,
    warnings: Vec<Warning>,
}

/// The model at one quote.
#[derive(Clone, Debug, PartialEq)]
pub struct QuoteFit {
    quote: Quote,
    model_vol: f64,
    model_price: f64,
}

/// How the model's prices lie among the bids and asks.
#[derive(Clone, Debug, PartialEq)]
pub struct SpreadFit {
    share_inside: f64,
    error_ratio: f64,
}

impl SpreadFit {
    /// The share of model prices between their bid and ask.
    pub fn share_inside(&self) -> f64 {
        self.share_inside
    }

    /// `Σ w (model − mid)² / Σ w (ask − bid)²`, with `w` a quote's weight over its spread.
    pub fn error_ratio(&self) -> f64 {
        self.error_ratio
    }

    /// Radnev's test that the model is inside the spreads on average: that ratio is at most 1.
    pub fn is_accepted(&self) -> bool {
        self.error_ratio <= 1.0
    }
}

/// The errors at one expiry.
#[derive(Clone, Debug, PartialEq)]
pub struct ExpiryFit {
    expiry: Expiry,
    residuals: Vec<f64>,
}

impl<M: ParameterGradient> Fit<M> {
    pub(super) fn new(
        problem: &Problem<'_, M>,
        solution: &Solution,
        starts: usize,
    ) -> Result<Self, Error> {
        let model = problem.model(&solution.point)?;
        let surface = problem.surface;
        let mut pricer = Pricer::default()
            .with_tolerance(1e-11)?
            .with_relative_tolerance(MODEL_VOL_TOLERANCE)?;
        let unpriced =
            |quote: &Quote| QuoteFit { quote: quote.clone(), model_vol: 0.0, model_price: 0.0 };
        let mut quotes: Vec<QuoteFit> = surface.quotes().iter().map(unpriced).collect();
        let (mut expiries, mut underflows) = (Vec::new(), 0);
        for smile in &surface.smiles {
            for (&place, prices) in smile.places.iter().zip(pricer.price_strikes(
                &smile.strikes,
                &model,
                &smile.expiry,
            )?) {
                let vol = ModelVol::of(&prices, &quotes[place].quote)?;
                underflows += usize::from(matches!(vol, ModelVol::AtMost(_)));
                quotes[place].model_vol = vol.value();
                quotes[place].model_price = quotes[place].quote.model_price(&prices).value();
            }
            let residuals = smile.places.iter().map(|&place| quotes[place].residual()).collect();
            expiries.push(ExpiryFit { expiry: smile.expiry, residuals });
        }

        let Solution { stop_reason, iterations, .. } = *solution;
        let (mut parameters, mut about_parameters) =
            describe(&model.parameters(), problem.space, solution);
        if !problem.objective.is_squared() {
            // Its Jacobian is dominated by the few quotes that it matches exactly.
            parameters.iter_mut().for_each(|parameter| parameter.standard_error = None);
            about_parameters.retain(|warning| !matches!(warning, Warning::Inseparable { .. }));
            about_parameters.push(Warning::NoStandardErrors);
        }
        let is_fitted = |name| {
            parameters
                .iter()
                .any(|fit| fit.name().ends_with(name) && fit.status() != ParameterStatus::Fixed)
        };
        let mut warnings = Vec::new();
        warnings.extend(
            (!stop_reason.is_converged()).then_some(Warning::NotConverged { reason: stop_reason }),
        );
        warnings
            .extend((underflows > 0).then_some(Warning::PricesUnderflow { quotes: underflows }));
        warnings.extend(
            (surface.has_one_maturity() && is_fitted("kappa") && is_fitted("theta"))
                .then_some(Warning::SingleExpiry),
        );
        warnings.extend(
            model.discount_adjustment(expiries[0].expiry.maturity()).map(|_| Warning::OwnRates),
        );
        warnings.extend(wings::warning(problem, solution, &parameters));
        warnings.extend(about_parameters);
        warnings.extend(
            model
                .diagnostics()
                .into_iter()
                .filter(|condition| !condition.holds())
                .map(Warning::Condition),
        );
        Ok(Self { model, parameters, quotes, expiries, stop_reason, iterations, starts, warnings })
    }
}

impl<M> Fit<M> {
    pub(super) fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.insert(0, warning);
        self
    }

    /// The best model found, whether or not the fit converged.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// Every parameter, in the model's order.
    pub fn parameters(&self) -> &[ParameterFit] {
        &self.parameters
    }

    /// The root mean square of the volatility errors, without weights: 0.01 is one point.
    pub fn rmse_vol(&self) -> f64 {
        root_mean_square(self.expiries.iter().flat_map(|expiry| &expiry.residuals))
    }

    /// The same over the quotes whose forward delta is at least 0.05 in size, if there are any.
    pub fn rmse_vol_core(&self) -> Option<f64> {
        let core = self.quotes.iter().filter(|fitted| fitted.quote.is_core());
        let mut residuals: Vec<f64> = core.map(QuoteFit::residual).collect();
        // The sum then does not depend on the order of the quotes.
        residuals.sort_by(f64::total_cmp);
        (!residuals.is_empty()).then(|| root_mean_square(&residuals))
    }

    /// Every quote, in the surface's order.
    pub fn quotes(&self) -> &[QuoteFit] {
        &self.quotes
    }

    /// The fit to the bids and asks, if every quote has them.
    pub fn spread_fit(&self) -> Option<SpreadFit> {
        let (mut inside, mut errors, mut spreads) = (0.0, 0.0, 0.0);
        for QuoteFit { quote, model_price, .. } in &self.quotes {
            let (spread, error) = (quote.spread()?, model_price - quote.price());
            inside += f64::from(error.abs() <= 0.5 * spread);
            errors += quote.weight() * error * error / spread;
            spreads += quote.weight() * spread;
        }
        Some(SpreadFit {
            share_inside: inside / self.quotes.len() as f64,
            error_ratio: errors / spreads,
        })
    }

    /// The errors by expiry, nearest first.
    pub fn expiries(&self) -> &[ExpiryFit] {
        &self.expiries
    }

    /// Whether the model is a minimum of the objective.
    pub fn converged(&self) -> bool {
        self.stop_reason.is_converged()
    }

    /// Why the best descent stopped.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// The trial points of the best descent.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The number of starts tried.
    pub fn starts(&self) -> usize {
        self.starts
    }

    /// What to know before trusting the fit, most serious first.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl QuoteFit {
    /// The market's quote.
    pub fn quote(&self) -> &Quote {
        &self.quote
    }

    /// The implied volatility of the model's price.
    pub fn model_vol(&self) -> f64 {
        self.model_vol
    }

    /// The model's price of the out-of-the-money option, in money.
    pub fn model_price(&self) -> f64 {
        self.model_price
    }

    /// Model less market volatility.
    pub fn residual(&self) -> f64 {
        self.model_vol - self.quote.implied_vol()
    }
}

impl ExpiryFit {
    /// The maturity, forward and discount factor.
    pub fn expiry(&self) -> &Expiry {
        &self.expiry
    }

    /// The number of quotes.
    pub fn quote_count(&self) -> usize {
        self.residuals.len()
    }

    /// The root mean square of the volatility errors, without weights.
    pub fn rmse_vol(&self) -> f64 {
        root_mean_square(&self.residuals)
    }

    /// The largest volatility error in size, as model less market.
    pub fn worst_residual(&self) -> f64 {
        self.residuals.iter().fold(
            0.0,
            |worst: f64, &residual| if residual.abs() > worst.abs() { residual } else { worst },
        )
    }
}

fn root_mean_square<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    f64::sqrt(sum / count)
}
