//! Global searches, Radnev's objectives, priors, and bids and asks.

use jd_calib::{
    BidAsk, Calibrator, ChainConverter, Fit, Objective, Optimizer, Quote, QuoteFit, Rejection,
    Surface, Weighting,
};
use jd_core::{AnyModel, EuropeanOption, OptionType, Parameters, black_prices};
use jd_fourier::Method;
use jd_io::{Document, ModelFile, SurfaceReader};

use crate::support::{assert_near, dax, expiry, model, own_quotes, price, template};

fn stored_surface(text: &str) -> Surface {
    let document = Document::from_bytes("quotes", text.as_bytes()).unwrap();
    SurfaceReader::default().read(&document).unwrap().surface().clone()
}

fn assert_each_global_search_reaches(surface: &Surface, least_error: f64) {
    for optimizer in [Optimizer::Annealing, Optimizer::Evolution, Optimizer::Swarm] {
        let fit = |seed| {
            Calibrator::default()
                .with_optimizer(optimizer)
                .with_seed(seed)
                .fit(&template("bates"), surface)
                .unwrap()
        };
        let fits: Vec<_> = (0..20).map(fit).collect();
        let best = fits.iter().filter(|fit| fit.converged() && fit.rmse_vol() < least_error + 1e-7);
        assert!(best.count() >= 19, "{optimizer:?}");
        assert_eq!(fit(3).model().values(), fits[3].model().values());
        assert_ne!(fits[2].model().values(), fits[3].model().values());
    }
}

#[test]
fn each_global_search_finds_the_dax_optimum_for_19_seeds_of_20() {
    assert_each_global_search_reaches(&dax(), 0.0063276);
}

// The next two least errors are those of scipy from 25 starts, on a quadrature of Lewis's formula in numpy.
#[test]
fn each_global_search_finds_the_spy_optimum_for_19_seeds_of_20() {
    assert_each_global_search_reaches(
        &stored_surface(include_str!("../data/spy_2022-07-15_iv.csv")),
        0.0026004,
    );
}

#[test]
fn each_global_search_finds_the_bitcoin_optimum_for_19_seeds_of_20() {
    assert_each_global_search_reaches(
        &stored_surface(include_str!("../data/btc_2021-10-21_iv.csv")),
        0.0049233,
    );
}

#[test]
fn a_descent_reaches_the_end_of_a_long_valley() {
    // The variance climbs steadily, which Heston's model nears only as kappa falls to 0 and theta grows without limit.
    let truth = model("bates", &[0.034, 1e-4, 75.0, 0.54, -0.72, 0.28, -0.23, 0.24]);
    let mut sign = 1.0;
    let surface = own_quotes(&truth, &[0.04, 0.25, 1.0, 2.0, 5.0], |vol| {
        sign = -sign;
        vol + 0.002 * sign
    });
    let fit = Calibrator::default()
        .with_objective(Objective::Price)
        .fit(&template("bates"), &surface)
        .unwrap();
    assert!(fit.converged(), "{:?} after {}", fit.stop_reason(), fit.iterations());
}

#[test]
fn a_flat_volatility_is_the_weighted_mean_of_the_quotes() {
    let expiry = expiry(100.0, 0.0, 1.0);
    // Each strike has its volatilities at the bid and at the ask.
    let terms = [(50.0, 0.30, 0.36), (80.0, 0.24, 0.26), (110.0, 0.195, 0.205)];
    let quote = |(strike, low, high)| {
        let [bid, ask] =
            [low, high].map(|vol| black_prices(strike, vol, &expiry).unwrap().time_value().value());
        Quote::from_bid_ask(OptionType::out_of_the_money(100.0, strike), strike, bid..=ask, &expiry)
            .unwrap()
    };
    let surface = Surface::new(terms.map(quote).to_vec()).unwrap();
    let vols: Vec<f64> = surface.quotes().iter().map(Quote::implied_vol).collect();
    let by_vega = [0, 1, 2].map(|place| {
        let d1 = (100.0 / terms[place].0).ln() / vols[place] + 0.5 * vols[place];
        (-0.5 * d1 * d1).exp()
    });
    let by_spread = terms.map(|(_, low, high)| (high - low).powi(-2));
    for (weighting, weights) in
        [(Weighting::Equal, [1.0; 3]), (Weighting::Vega, by_vega), (Weighting::Spread, by_spread)]
    {
        let fit = Calibrator::default()
            .with_weighting(weighting)
            .fit(&template("black-scholes"), &surface)
            .unwrap();
        let mean = weights.iter().zip(&vols).map(|(weight, vol)| weight * vol).sum::<f64>()
            / weights.iter().sum::<f64>();
        assert_near(fit.model().values()[0], mean, 1e-6);
        // The put at 50 has a delta of -0.012.
        let core = (0.5 * ((mean - vols[1]).powi(2) + (mean - vols[2]).powi(2))).sqrt();
        assert_near(fit.rmse_vol_core().unwrap(), core, 1e-6);
    }
    assert!(
        Calibrator::default()
            .with_weighting(Weighting::Spread)
            .fit(&template("heston"), &dax())
            .is_err()
    );
}

#[test]
fn every_named_model_fits_the_dax_at_least_as_well_as_those_inside_it() {
    let error = |name: &str| {
        let fit = Calibrator::default().fit(&template(name), &dax()).unwrap();
        assert!(fit.converged(), "{name}");
        fit.rmse_vol()
    };
    let simplest = error("black-scholes");
    ModelFile::names()
        .filter(|name| !["black-scholes", "composite", "log-variance"].contains(name))
        .filter(|name| ModelFile::named(name).unwrap().short_rate().is_err())
        .for_each(|name| assert!(error(name) < 0.7 * simplest, "{name}"));
    for (wider, narrower) in [
        ("rsjd", "merton"),
        ("rsjd", "regime-switching"),
        ("cgmy", "variance-gamma"),
        ("tempered-stable", "cgmy"),
    ] {
        assert!(error(wider) <= error(narrower), "{wider}");
    }
}

#[test]
fn each_objective_is_least_at_its_own_fit() {
    let spread = |quote: &Quote| {
        let (half, expiry) = (0.02 * quote.price().sqrt(), quote.expiry());
        let option_type = OptionType::out_of_the_money(expiry.forward(), quote.strike());
        Quote::from_bid_ask(
            option_type,
            quote.strike(),
            quote.price() - half..=quote.price() + half,
            expiry,
        )
        .unwrap()
    };
    let surface = Surface::new(dax().quotes().iter().map(spread).collect()).unwrap();
    type Term = fn(f64, &QuoteFit) -> f64;
    let terms: [(Objective, Term); 5] = [
        (Objective::Vol, |_, fit| fit.residual().powi(2)),
        (Objective::Price, |error, _| error * error),
        (Objective::BidAsk, |error, fit| error * error / fit.quote().spread().unwrap()),
        (Objective::AbsolutePrice, |error, _| error.abs()),
        (Objective::RelativePrice, |error, fit| error.abs() / fit.quote().price()),
    ];
    let fits = terms.map(|(objective, _)| {
        Calibrator::default().with_objective(objective).fit(&template("heston"), &surface).unwrap()
    });
    for (own, (objective, term)) in terms.into_iter().enumerate() {
        let sum = |fit: &Fit<AnyModel>| {
            fit.quotes()
                .iter()
                .map(|quote| term(quote.model_price() - quote.quote().price(), quote))
                .sum::<f64>()
        };
        assert!(
            fits[own].converged()
                && (0..5).all(|other| other == own || sum(&fits[own]) < sum(&fits[other])),
            "{objective:?}"
        );
    }
    assert!(!fits[2].spread_fit().unwrap().is_accepted());
    assert!(
        Calibrator::default()
            .with_objective(Objective::BidAsk)
            .fit(&template("heston"), &dax())
            .is_err()
    );
}

#[test]
fn the_entropy_terms_add_up_to_the_integral_over_jump_sizes() {
    type Density = fn(&[f64], f64) -> f64;
    let normal: Density = |p, x| {
        p[1] * (-0.5 * ((x - p[2]) / p[3]).powi(2)).exp() / (p[3] * std::f64::consts::TAU.sqrt())
    };
    let kou: Density = |p, x| {
        p[1] * if x > 0.0 {
            p[2] * p[3] * (-p[3] * x).exp()
        } else {
            (1.0 - p[2]) * p[4] * (p[4] * x).exp()
        }
    };
    for (name, density, values) in
        [("merton", normal, &[0.2, 1.3, -0.2, 0.2][..]), ("kou", kou, &[0.2, 1.3, 0.5, 9.0, 11.0])]
    {
        let prior = template(name).values();
        let point = |step| {
            [values, &prior].map(|parameters| density(parameters, 1e-5 * (f64::from(step) + 0.5)))
        };
        let integral: f64 = (-300_000..300_000)
            .map(point)
            .map(|[new, old]| 1e-5 * (new * (new / old).ln() - new + old))
            .sum();
        let terms = model(name, values).relative_entropy_terms(&prior);
        assert_eq!(terms[0], None);
        assert_near(terms.into_iter().flatten().sum(), integral, 1e-8);
    }
}

#[test]
fn a_prior_settles_what_the_quotes_leave_open_and_wins_when_heavy() {
    let (truth, prior) = (template("bates"), template("bates").with_value("kappa", 4.0).unwrap());
    let fit = |weight, maturities: &[f64]| {
        Calibrator::default()
            .with_prior(&prior, weight)
            .fit(&truth, &own_quotes(&truth, maturities, |vol| vol))
            .unwrap()
    };
    let one_expiry = fit(1e-6, &[0.1]);
    assert!(one_expiry.converged() && one_expiry.rmse_vol() < 1e-3);
    assert_near(one_expiry.model().values()[1], 4.0, 0.5);
    assert_near(fit(1e-14, &[0.1, 0.5, 2.0]).model().values()[1], 1.5, 0.01);
    fit(1e4, &[0.1, 0.5, 2.0])
        .model()
        .values()
        .iter()
        .zip(prior.values())
        .for_each(|(found, expected)| assert_near(*found, expected, 1e-4));
}

#[test]
fn a_model_with_rate_spreads_recovers_itself_from_its_calls() {
    let truth = crate::support::inline(
        "regime-switching:sigmas=[0.3,0.15],generator=[[-1,1],[0,0]],rate_spreads=[0,0.05]",
    );
    let quote = |(maturity, strike)| {
        let expiry = expiry(100.0, 0.02, maturity);
        Quote::from_price(
            OptionType::Call,
            strike,
            price(Method::Contour, &truth, strike, &expiry).call().value(),
            &expiry,
        )
        .unwrap()
    };
    let grid = [0.5, 2.0]
        .into_iter()
        .flat_map(|maturity| [80.0, 100.0, 120.0].map(|strike| (maturity, strike)));
    let fit = Calibrator::default()
        .fit(&truth, &Surface::new(grid.map(quote).collect()).unwrap())
        .unwrap();
    fit.model()
        .values()
        .iter()
        .zip(truth.values())
        .for_each(|(found, expected)| assert_near(*found, expected, 1e-5));
}

#[test]
fn a_parity_line_with_an_absurd_rate_is_not_trusted() {
    let pair = |strike: f64| {
        [(OptionType::Call, 30.0 + 1.3 * (100.0 - strike)), (OptionType::Put, 30.0)].map(
            |(option_type, mid)| {
                BidAsk::new(
                    EuropeanOption::new(option_type, strike, 0.5).unwrap(),
                    mid - 0.1,
                    mid + 0.1,
                )
                .unwrap()
            },
        )
    };
    let chain = [90.0, 95.0, 100.0, 105.0].map(pair).concat();
    assert_eq!(
        ChainConverter::default().with_spot(100.0).convert(&chain).unwrap().assumed_maturities(),
        [0.5]
    );
}

#[test]
fn parity_finds_the_forwards_although_a_third_of_the_pairs_are_stale() {
    let (truth, mut chain) = (template("heston"), Vec::new());
    for maturity in [0.25, 0.5, 1.0] {
        let expiry = expiry(100.0, 0.04, maturity);
        for (step, option_type) in
            (0..30).flat_map(|step| [(step, OptionType::Call), (step, OptionType::Put)])
        {
            let strike = 75.0 + 1.5 * f64::from(step);
            let is_in_the_money =
                option_type != OptionType::out_of_the_money(expiry.forward(), strike);
            let staleness = if is_in_the_money && step % 3 == 0 { 1.5 } else { 0.0 };
            let mid =
                price(Method::Auto, &truth, strike, &expiry).price(option_type).value() + staleness;
            // The middle expiry has no pairs.
            if maturity != 0.5 || !is_in_the_money {
                chain.push(
                    BidAsk::new(
                        EuropeanOption::new(option_type, strike, maturity).unwrap(),
                        0.99 * mid,
                        1.01 * mid,
                    )
                    .unwrap(),
                );
            }
        }
    }
    let read = ChainConverter::default().with_spot(100.0).convert(&chain).unwrap();
    assert_eq!((read.stale_pairs(), read.assumed_maturities()), (20, &[0.5][..]));
    let quotes: Vec<Quote> = read.into_quotes().into_iter().flatten().collect();
    assert_eq!(quotes.len(), 90);
    for expiry in quotes.iter().map(Quote::expiry) {
        assert_near(expiry.forward(), 100.0 * (0.04 * expiry.maturity()).exp(), 1e-7);
        assert_near(expiry.discount(), (-0.04 * expiry.maturity()).exp(), 1e-8);
    }
    let spreads = Calibrator::default()
        .fit(&truth, &Surface::new(quotes).unwrap())
        .unwrap()
        .spread_fit()
        .unwrap();
    assert!(spreads.share_inside() == 1.0 && spreads.is_accepted());
    let without_spot = ChainConverter::default().convert(&chain).unwrap().into_quotes();
    assert_eq!(
        without_spot.iter().filter(|quote| **quote == Err(Rejection::NoForward)).count(),
        30
    );
}
