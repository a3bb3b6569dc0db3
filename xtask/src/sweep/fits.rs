//! Fits to surfaces that are noisy, or that no model can reach.

use jd_calib::{Calibrator, Fit, Quote, Surface};
use jd_core::{
    AnyModel, Bates, Cgmy, Estimate, Heston, Kou, Market, Merton, Parameters, Rsjd, VarianceGamma,
};
use jd_fourier::Pricer;

use super::case::{Case, Dice, Finding, agree, require};

fn template(dice: &mut Dice) -> AnyModel {
    match dice.below(8) {
        0 => AnyModel::new(Merton::default()),
        1 => AnyModel::new(Kou::default()),
        2 => AnyModel::new(Heston::default()),
        3 => AnyModel::new(Rsjd::default()),
        4 => AnyModel::new(VarianceGamma::default()),
        5 => AnyModel::new(Cgmy::default()),
        _ => AnyModel::new(Bates::default()),
    }
}

/// On a thread of its own, so that the time of a case is not that of others which its thread took on while it waited.
fn fit(template: &AnyModel, quotes: Vec<Quote>) -> Result<Fit<AnyModel>, Finding> {
    let surface = Surface::new(quotes)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let fit = || pool.install(|| Calibrator::default().fit(template, &surface));
    match std::thread::scope(|scope| scope.spawn(fit).join()) {
        Ok(outcome) => Ok(outcome?),
        Err(_) => Err(Finding::Failed("a panic".to_owned())),
    }
}

/// The fit to a model's own volatilities, each moved by up to a fifth, is no worse than that model.
pub(super) fn noisy(dice: &mut Dice) -> Case {
    let (template, level) = (template(dice), dice.log_uniform(0.1, 0.8));
    let typical = |parameter: &jd_core::Parameter| {
        let (range, bounds) = (parameter.typical(level), parameter.bounds());
        dice.uniform(*range.start(), *range.end()).clamp(*bounds.start(), *bounds.end())
    };
    let values: Vec<f64> = template.parameters().iter().map(typical).collect();
    let (truth, noise) = (dice.note(template.with_values(&values)?), dice.log_uniform(0.003, 0.2));

    let (mut quotes, mut squares) = (Vec::new(), 0.0);
    for _ in 0..2 + dice.below(4) {
        let expiry = Market::new(100.0)?.expiry(dice.log_uniform(0.01, 5.0))?;
        let deviation = level * expiry.maturity().sqrt();
        let strikes = [(); 9].map(|()| 100.0 * (dice.uniform(-3.0, 2.0) * deviation).exp());
        for prices in Pricer::default().price_strikes(&strikes, &truth, &expiry)? {
            let exact = prices.implied_vol()?.value();
            let error = exact * dice.uniform(-noise, noise);
            quotes.push(Quote::from_vol(prices.strike(), exact + error, &expiry)?);
            squares += error * error;
        }
    }
    let own_error = (squares / quotes.len() as f64).sqrt();
    let found = fit(&template, quotes)?;
    require(found.rmse_vol() <= own_error, || {
        format!(
            "an error of {} against the true model's {own_error}, at {:?}",
            found.rmse_vol(),
            found.model().values()
        )
    })
}

/// A fit to random strikes, maturities and volatilities ends, and its model has the prices that it reports.
pub(super) fn hopeless(dice: &mut Dice) -> Case {
    let (template, mut quotes) = (template(dice), Vec::new());
    dice.note(&template);
    for _ in 0..6 + dice.below(30) {
        let terms = [
            dice.log_uniform(0.003, 20.0),
            dice.log_uniform(30.0, 300.0),
            dice.log_uniform(0.02, 1.5),
        ];
        let [maturity, strike, vol] = dice.note(terms);
        // Some of these are so far out of the money that they have no price.
        quotes.extend(Quote::from_vol(strike, vol, &Market::new(100.0)?.expiry(maturity)?).ok());
    }
    let found = fit(&template, quotes)?;
    require(found.rmse_vol().is_finite(), || "an error that is not finite".to_owned())?;
    found.quotes().iter().try_for_each(|fitted| {
        let quote = fitted.quote();
        let prices =
            Pricer::default().price_strikes(&[quote.strike()], found.model(), quote.expiry())?;
        agree("a fitted price", Estimate::new(fitted.model_price(), 1e-9), prices[0].time_value())
    })
}
