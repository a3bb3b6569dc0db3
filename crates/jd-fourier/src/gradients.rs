//! Prices with their derivatives.

use jd_core::{Complex64, Expiry, OptionPrices, OptionType, ParameterGradient};

use crate::edges::{self, Edge, Mixture};
use crate::law::Derivatives;
use crate::{Error, Method, Pricer};

/// A law is quiet below this volatility.
const QUIET: f64 = 0.01;
/// The most values of the transform to spend on the derivatives at one strike: some seconds.
const MOST_WORK: u64 = 1 << 27;
/// A value of the mixture at an edge takes as long as this many of the model's own.
const MIXTURE_WORK: u64 = 8;

/// Prices at several strikes, with their derivatives with respect to the model's parameters.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PriceGradients {
    prices: Vec<OptionPrices>,
    parameters: usize,
    /// A row for each strike.
    calls: Vec<f64>,
    puts: Vec<f64>,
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

/// The derivatives of each strike's time value by the parameter at `place`.
struct Column {
    place: usize,
    derivatives: Vec<f64>,
}

impl Pricer {
    /// The prices with their derivatives with respect to the model's parameters.
    ///
    /// The transform is differentiated term by term. Where that does not apply (a series, an FFT, a fixed setting,
    /// a model that changes the discount factor) the derivatives are differences of prices.
    ///
    /// # Accuracy
    /// The derivatives carry no error estimate. At the default tolerance they match differences to 1e-7 of spot plus 1e-6 of
    /// their size, even by a rate of jumps that is 0.
    ///
    /// # Errors
    /// As [`Self::price_strikes`], and [`Error::NoGradient`] if a derivative is not finite or would take minutes.
    pub fn price_gradients(
        &mut self,
        strikes: &[f64],
        model: &impl ParameterGradient,
        expiry: &Expiry,
    ) -> Result<PriceGradients, Error> {
        let is_on_edge: Vec<_> = model
            .parameters()
            .iter()
            .map(|parameter| edges::inward_move(parameter).is_some())
            .collect();
        // A derivative's error is about the price's over the volatility, so a quiet law needs finer prices.
        let variance = -8.0 * model.log_cf(Complex64::new(0.0, -0.5), expiry.maturity()).re;
        if self.method == Method::Auto
            && variance < QUIET.powi(2) * expiry.maturity()
            && let Ok(fine) = self.delegate(self.for_derivatives(), |fine| {
                fine.gradients(strikes, model, expiry, is_on_edge.clone())
            })
        {
            return Ok(fine);
        }
        self.gradients(strikes, model, expiry, is_on_edge)
    }

    /// The same, with `is_on_edge` for each parameter that may hide a part of the law.
    pub(crate) fn gradients(
        &mut self,
        strikes: &[f64],
        model: &impl ParameterGradient,
        expiry: &Expiry,
        mut is_on_edge: Vec<bool>,
    ) -> Result<PriceGradients, Error> {
        let (maturity, parameters) = (expiry.maturity(), is_on_edge.len());
        let mut rows = vec![0.0; strikes.len() * parameters];
        let differentiate =
            |u: &[Complex64], sums: &mut [Complex64], gradient: &mut [Complex64]| {
                model.add_log_cf_and_gradient(u, maturity, sums, gradient)
            };
        let mut derivatives =
            Derivatives { differentiate: &differentiate, parameters, rows: &mut rows };
        let work_before = self.work_done();
        let prices = self.differentiate(strikes, model, expiry, &mut derivatives)?;

        // A hidden part may overflow in the derivatives by its own parameters.
        for (place, _) in rows.iter().enumerate().filter(|(_, derivative)| !derivative.is_finite())
        {
            is_on_edge[place % parameters] = true;
        }
        let places: Vec<_> = (0..parameters).filter(|&place| is_on_edge[place]).collect();
        // An edge or a difference takes about two more prices for each parameter.
        let repeats = 2 * if prices.is_some() { places.len() } else { parameters };
        if (self.work_done() - work_before) * repeats as u64 > MOST_WORK * strikes.len() as u64 {
            return Err(Error::NoGradient { maturity });
        }
        let mut mended = self.at_edges(strikes, model, expiry, &places).unwrap_or_default();
        if mended.is_empty() && places.len() > 1 {
            // One hard parameter need not spoil the others.
            let alone =
                places.chunks(1).filter_map(|one| self.at_edges(strikes, model, expiry, one));
            mended = alone.flatten().collect();
        }
        let mut gradients = match prices.filter(|_| mended.len() == places.len()) {
            Some(prices) => {
                rows.iter_mut().for_each(|derivative| *derivative *= expiry.discounted_forward());
                PriceGradients { prices, parameters, calls: rows.clone(), puts: rows }
            }
            None => self.difference_prices(strikes, model, expiry)?,
        };
        for Column { place, derivatives } in mended {
            for (entry, derivative) in (place..).step_by(parameters).zip(derivatives) {
                gradients.calls[entry] = derivative * expiry.discounted_forward();
                gradients.puts[entry] = gradients.calls[entry];
            }
        }
        let finite = gradients.calls.iter().all(|derivative| derivative.is_finite());
        if finite { Ok(gradients) } else { Err(Error::NoGradient { maturity }) }
    }

    /// The derivatives of the time values by the parameters at `places`, as in [`edges`]. `None` if that fails.
    fn at_edges<M: ParameterGradient>(
        &mut self,
        strikes: &[f64],
        model: &M,
        expiry: &Expiry,
        places: &[usize],
    ) -> Option<Vec<Column>> {
        if places.is_empty() {
            return None;
        }
        let (maturity, moved) = (expiry.maturity(), edges::moved_inwards(model, places).ok()?);
        if model.discount_adjustment(maturity).or(moved.discount_adjustment(maturity)).is_some() {
            return None;
        }
        let nearby: Vec<_> = places
            .iter()
            .map(|&place| model.difference_stencil(place).ok())
            .collect::<Option<_>>()?;
        let edges: Vec<_> = (places.iter().zip(&nearby))
            .map(|(&place, pair)| Edge {
                place,
                stencil: pair.each_ref().map(|(model, weight)| (model as _, *weight)),
            })
            .collect();
        let (mixture, parameters) = (Mixture([model, &moved]), model.parameters().len());
        let differentiate =
            |u: &[Complex64], sums: &mut [Complex64], gradient: &mut [Complex64]| {
                let mut own = vec![Complex64::ZERO; u.len()];
                let mut slopes = vec![Complex64::ZERO; u.len() * parameters];
                model.add_log_cf_and_gradient(u, maturity, &mut own, &mut slopes)?;
                mixture.differentiate(&edges, (&own, &slopes), u, maturity, sums, gradient);
                Ok(())
            };
        let mut rows = vec![0.0; strikes.len() * places.len()];
        let mut derivatives = Derivatives {
            differentiate: &differentiate,
            parameters: places.len(),
            rows: &mut rows,
        };
        // The mixture shows little of a hidden part, so it gets a finer tolerance if that is within reach.
        self.contour.work.set_weight(MIXTURE_WORK);
        let prices = self
            .delegate(self.finer(), |fine| {
                fine.differentiate(strikes, &mixture, expiry, &mut derivatives)
            })
            .or_else(|_| self.differentiate(strikes, &mixture, expiry, &mut derivatives));
        self.contour.work.set_weight(1);
        prices.ok()??;
        let columns = places.iter().enumerate().map(|(column, &place)| Column {
            place,
            derivatives: rows.iter().skip(column).step_by(places.len()).copied().collect(),
        });
        rows.iter().all(|derivative| derivative.is_finite()).then(|| columns.collect())
    }

    fn difference_prices(
        &mut self,
        strikes: &[f64],
        model: &impl ParameterGradient,
        expiry: &Expiry,
    ) -> Result<PriceGradients, Error> {
        let prices = self.price_strikes(strikes, model, expiry)?;
        let parameters = model.parameters().len();
        let mut calls = vec![0.0; strikes.len() * parameters];
        let mut puts = calls.clone();
        for parameter in 0..parameters {
            for (moved, weight) in model.difference_stencil(parameter)? {
                for (strike, (after, before)) in
                    self.price_strikes(strikes, &moved, expiry)?.iter().zip(&prices).enumerate()
                {
                    let place = strike * parameters + parameter;
                    calls[place] += weight * (after.call().value() - before.call().value());
                    puts[place] += weight * (after.put().value() - before.put().value());
                }
            }
        }
        Ok(PriceGradients { prices, parameters, calls, puts })
    }
}
