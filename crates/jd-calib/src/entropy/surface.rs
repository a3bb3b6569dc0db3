//! Simulating a model, and reweighting its paths to a surface of quotes.

use jd_core::Domain;
use jd_math::text::Readable;
use jd_mc::{Payoff, Simulable, Simulator};
use ndarray::{ArrayView1, Axis};
use rayon::prelude::*;

use super::claims::{Claim, Delivery, table};
use super::{Reweighter, Target, WeightedPrice, WeightedQuote, WeightedSurface};
use crate::{Error, Surface};

/// 2 GiB of doubles.
const BENCHMARK_CELLS: Domain = Domain::between(0.0, (1u64 << 28) as f64);

/// Reweights a model's paths so that they match a [`Surface`] closely, and prices payoffs on them.
///
/// Each option's payoff is divided by its vega, so that its miss is in volatility. The forward is held
/// exactly at each quoted maturity, and at each payoff's. The market is [`Surface::market`].
///
/// ```
/// use jd_calib::{Quote, Surface, SurfaceReweighter};
/// use jd_core::{BlackScholes, EuropeanOption, Market, OptionType, Schedule};
/// use jd_mc::{Average, Payoff};
///
/// let expiry = Market::new(100.0)?.expiry(1.0)?;
/// let smile = [(80.0, 0.23), (100.0, 0.2), (120.0, 0.185)].map(|(strike, vol)| Quote::from_vol(strike, vol, &expiry));
/// let surface = Surface::new(smile.into_iter().collect::<Result<_, _>>()?)?;
/// let call = EuropeanOption::new(OptionType::Call, 100.0, 1.0)?;
/// let asian = Payoff::asian(&call, &Schedule::evenly(12, 1.0)?, Average::Arithmetic)?;
///
/// let fit = SurfaceReweighter::default().fit(&[asian], &BlackScholes::new(0.2)?, &surface)?;
/// assert!(fit.rmse_vol() < 0.1 * fit.prior_rmse_vol());
/// println!("{} on {} effective paths", fit.prices()[0].estimate(), fit.weights().effective_paths());
/// # Ok::<(), jd_calib::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SurfaceReweighter {
    simulator: Simulator,
    softness: f64,
    uses_bands: bool,
    most_benchmarks: usize,
}

impl Default for SurfaceReweighter {
    fn default() -> Self {
        Self {
            simulator: Simulator::default(),
            softness: 1e-3,
            uses_bands: false,
            most_benchmarks: 400,
        }
    }
}

impl SurfaceReweighter {
    /// Sets the paths, the seed, the steps and the way of sampling.
    pub fn with_simulator(self, simulator: Simulator) -> Self {
        Self { simulator, ..self }
    }

    /// Sets each quote's [softness](Target::with_softness), in squared volatility; by default 1e-3. It is
    /// divided by the quote's weight over the mean weight. At 0 the fit is exact, which few real
    /// surfaces allow.
    pub fn with_softness(self, softness: f64) -> Self {
        Self { softness, ..self }
    }

    /// Lets a quote that has a bid and an ask lie anywhere between them at no cost.
    pub fn with_bands(self, uses_bands: bool) -> Self {
        Self { uses_bands, ..self }
    }

    /// Sets the most quotes to fit; by default 400. Of more, an even sample is fitted, with the
    /// softness divided so that it weighs as much as all would. Errors are measured on all.
    pub fn with_most_benchmarks(self, most_benchmarks: usize) -> Self {
        Self { most_benchmarks, ..self }
    }

    /// Simulates, reweights, and prices each of `payoffs`.
    ///
    /// # Errors
    /// As [`Simulator::plan`] and [`Reweighter::fit`]; [`Error::UnsuitableSimulator`];
    /// [`Error::NoQuoteReached`] if the paths reach no strike; or if paths times benchmarks are over 2²⁸.
    pub fn fit(
        &self,
        payoffs: &[Payoff],
        model: &(impl Simulable + ?Sized),
        surface: &Surface,
    ) -> Result<WeightedSurface, Error> {
        Domain::NON_NEGATIVE.check("softness", self.softness)?;
        Domain::POSITIVE.check("the most benchmarks", self.most_benchmarks as f64)?;
        if !self.simulator.takes_plain_means() {
            return Err(Error::UnsuitableSimulator);
        }
        let (market, quotes) = (surface.market()?, surface.quotes());
        let mut maturities: Vec<f64> = (surface.smiles.iter().map(|smile| smile.expiry.maturity()))
            .chain(payoffs.iter().map(Payoff::maturity))
            .collect();
        maturities.sort_by(f64::total_cmp);
        maturities.dedup();
        let mut all = payoffs.to_vec();
        for &maturity in &maturities {
            all.extend([Payoff::asset(maturity)?, Payoff::cash(maturity)?]);
        }
        let simulation = self.simulator.plan(&all, model, &market)?;
        let benchmarks = quotes.len().min(self.most_benchmarks) + maturities.len();
        BENCHMARK_CELLS
            .check("paths × benchmarks", simulation.path_count() as f64 * benchmarks as f64)?;
        let values = simulation.values()?;

        let delivery = |(index, &maturity): (usize, &f64)| {
            let (expiry, first) = (market.expiry(maturity)?, payoffs.len() + 2 * index);
            let over = |column: usize, price: f64| {
                values.column(column).iter().map(|value| value / price).collect()
            };
            let discounted_forward = expiry.discounted_forward();
            Ok(Delivery {
                maturity,
                discounted_forward,
                assets: over(first, discounted_forward),
                cash: over(first + 1, expiry.discount()),
            })
        };
        let deliveries: Vec<Delivery> =
            maturities.iter().enumerate().map(delivery).collect::<Result<_, Error>>()?;
        let claim = |quote| Claim {
            quote,
            delivery: &deliveries
                [maturities.partition_point(|&time| time < quote.expiry().maturity())],
        };
        let claims: Vec<Claim<'_>> = quotes.iter().map(claim).collect();

        let is_reached: Vec<bool> = claims.iter().map(Claim::is_reached).collect();
        let in_order = surface.smiles.iter().flat_map(|smile| &smile.places).copied();
        let reached: Vec<usize> = in_order.filter(|&place| is_reached[place]).collect();
        let count = reached.len().min(self.most_benchmarks);
        let chosen: Vec<usize> = (0..count)
            .map(|index| reached[(2 * index + 1) * reached.len() / (2 * count)])
            .collect();
        if chosen.is_empty() {
            return Err(Error::NoQuoteReached);
        }
        let benchmarks: Vec<&Claim<'_>> = chosen.iter().map(|&place| &claims[place]).collect();
        let vegas: Vec<f64> =
            benchmarks.iter().map(|claim| claim.vega()).collect::<Result<_, _>>()?;
        let targets =
            self.targets(&benchmarks, &vegas, &deliveries, count as f64 / reached.len() as f64)?;
        let table = table(&benchmarks, &vegas, &deliveries);
        let weights =
            Reweighter::default().with_sampling(simulation.sampling()).fit(table, &targets)?;

        let (fitted, paths) = (weights.weights(), values.nrows() as f64);
        let weighted = |place: usize| {
            let claim = &claims[place];
            let vols = is_reached[place]
                .then(|| [claim.vol(|_| 1.0 / paths), claim.vol(|path| fitted[path])]);
            let [prior_vol, model_vol] = vols.unwrap_or_default();
            WeightedQuote {
                quote: claim.quote.clone(),
                prior_vol,
                model_vol,
                is_benchmark: chosen.contains(&place),
            }
        };
        let price = |payoff: ArrayView1<'_, f64>| -> Result<WeightedPrice, Error> {
            let mut price = weights.price(payoff)?;
            let mut by_quote = vec![0.0; quotes.len()];
            for ((&place, slope), vega) in chosen.iter().zip(&price.sensitivities).zip(&vegas) {
                by_quote[place] = slope / vega;
            }
            let by_forward = price.sensitivities[count..].iter().zip(&deliveries);
            by_quote
                .extend(by_forward.map(|(slope, delivery)| slope / delivery.discounted_forward));
            price.sensitivities = by_quote;
            Ok(price)
        };
        Ok(WeightedSurface {
            quotes: (0..quotes.len()).into_par_iter().map(weighted).collect(),
            prices: values
                .axis_iter(Axis(1))
                .take(payoffs.len())
                .map(price)
                .collect::<Result<_, _>>()?,
            maturities,
            weights,
            simulation,
        })
    }

    /// The options in units of volatility, and then the forwards. `share` of the quotes are benchmarks.
    fn targets(
        &self,
        benchmarks: &[&Claim<'_>],
        vegas: &[f64],
        deliveries: &[Delivery],
        share: f64,
    ) -> Result<Vec<Target>, Error> {
        let mean_weight = benchmarks.iter().map(|claim| claim.quote.weight()).sum::<f64>()
            / benchmarks.len() as f64;
        let option = |(claim, vega): (&&Claim<'_>, &f64)| {
            let (quote, price) = (claim.quote, claim.market_price() / vega);
            let name = format!(
                "{} {:#} at {:.4}",
                quote.option_type(),
                Readable(quote.strike()),
                Readable(quote.expiry().maturity())
            );
            let reach = quote
                .spread()
                .filter(|_| self.uses_bands)
                .map_or(0.0, |spread| 0.5 * spread / vega);
            Target::new(&name, price)?
                .with_band(price - reach..=price + reach)?
                .with_softness(self.softness * share * mean_weight / quote.weight())
        };
        let forward = |delivery: &Delivery| {
            Target::new(&format!("forward at {:.4}", Readable(delivery.maturity)), 1.0)
        };
        benchmarks.iter().zip(vegas).map(option).chain(deliveries.iter().map(forward)).collect()
    }
}
