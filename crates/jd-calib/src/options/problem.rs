//! The least-squares problem of a model on a surface.

use jd_core::{OptionType, ParameterGradient};
use jd_fourier::Pricer;
use jd_math::dense::Matrix;

use super::{Objective, Quote, Surface};
use crate::Error;
use crate::optimise::{Evaluation, Prior, Space};

/// The largest derivative kept, whose square is finite. One by a rate of 0, over a wing's vega, can be more.
const STEEPEST: f64 = 1e100;

pub(super) struct Problem<'a, M> {
    pub(super) template: &'a M,
    pub(super) surface: &'a Surface,
    pub(super) space: &'a Space,
    pub(super) objective: Objective,
    pub(super) prior: Option<&'a Prior>,
}

impl<M: ParameterGradient> Problem<'_, M> {
    pub(super) fn model(&self, point: &[f64]) -> Result<M, Error> {
        Ok(self.template.with_values(&self.space.values(point))?)
    }

    /// Gives a quote's factor, such that the squares of the factors add up to 1.
    fn weigher(&self) -> impl Fn(&Quote) -> f64 {
        let weights = || self.surface.quotes().iter().map(Quote::weight);
        let heaviest = weights().fold(0.0, f64::max);
        let total: f64 = weights().map(|weight| weight / heaviest).sum();
        move |quote| (quote.weight() / heaviest / total).sqrt()
    }

    fn penalties(&self, point: &[f64]) -> Result<Vec<f64>, Error> {
        self.prior.map_or(Ok(Vec::new()), |prior| {
            Ok(prior.residuals(&self.model(point)?, self.space, point)?)
        })
    }

    /// The residuals alone, which are quicker than [`Self::evaluate`].
    pub(super) fn residuals(&self, point: &[f64], pricer: &mut Pricer) -> Result<Vec<f64>, Error> {
        let (model, weigh) = (self.model(point)?, self.weigher());
        let mut residuals = Vec::with_capacity(self.surface.quotes().len());
        for smile in &self.surface.smiles {
            let priced = pricer.price_strikes(&smile.strikes, &model, &smile.expiry)?;
            for (&place, prices) in smile.places.iter().zip(priced) {
                let quote = &self.surface.quotes()[place];
                residuals.push(weigh(quote) * self.objective.residual(&prices, quote)?.value);
            }
        }
        residuals.extend(self.penalties(point)?);
        Ok(residuals)
    }

    /// A residual for each quote, by expiry and strike, and then any of the prior.
    pub(super) fn evaluate(&self, point: &[f64], pricer: &mut Pricer) -> Result<Evaluation, Error> {
        let (model, weigh, penalties) =
            (self.model(point)?, self.weigher(), self.penalties(point)?);
        let (quotes, axes) = (self.surface.quotes(), &self.space.axes);
        let slopes: Vec<f64> = axes.iter().zip(point).map(|(axis, &x)| axis.slope(x)).collect();
        let mut residuals = Vec::with_capacity(quotes.len() + penalties.len());
        let mut jacobian = Matrix::zeros(quotes.len() + penalties.len(), axes.len());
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
                let (residual, weight) = (self.objective.residual(prices, quote)?, weigh(quote));
                for (column, (axis, slope)) in axes.iter().zip(&slopes).enumerate() {
                    jacobian.column_mut(column)[residuals.len()] =
                        (gradient[axis.index] * residual.slope * weight * slope)
                            .clamp(-STEEPEST, STEEPEST);
                }
                residuals.push(weight * residual.value);
                squared_resolution += (weight * residual.resolution).powi(2);
            }
        }
        for column in 0..penalties.len() {
            let near = self.space.neighbours(point, column);
            let [below, above] = [self.penalties(&near[0])?, self.penalties(&near[1])?];
            for (row, (below, above)) in (quotes.len()..).zip(below.iter().zip(above)) {
                jacobian.column_mut(column)[row] =
                    (above - below) / (near[1][column] - near[0][column]);
            }
        }
        residuals.extend(penalties);
        Ok(Evaluation { residuals, jacobian, resolution: f64::sqrt(squared_resolution) })
    }
}
