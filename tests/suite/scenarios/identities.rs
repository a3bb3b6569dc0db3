//! The relations between outputs that the paper's two tables state, with their errata.

use jd_esg::ndarray::{Array2, Zip};
use jd_esg::{Dividends, Economy, Generator, Measure, Scheme};

use super::*;

pub(super) const EVERY_OUTPUT: &str = "short_rate cash_return bond_price_2.5y zero_yield_2.5y total_return rescaled_index_250 \
    excess_return_index capital_change capital_index income_return income_index dividend_yield earnings_yield earnings_index \
    total_volatility standardised_return z_score variance volatility standardised_volatility standardised_shock jump_return \
    number_of_jumps number_of_micro_jumps implied_vol_1y_forward_1 implied_vol_3y_spot_0.9";

#[track_caller]
fn assert_same(found: &Array2<f64>, expected: &Array2<f64>) {
    Zip::from(found).and(expected).for_each(|found, expected| {
        assert!(
            (found - expected).abs() <= 1e-13 * expected.abs().max(1.0),
            "{found} for {expected}"
        );
    });
}

/// From 1, by the return of each step.
fn compounded(returns: &Array2<f64>) -> Array2<f64> {
    let mut index = returns + 1.0;
    index.accumulate_axis_inplace(Axis(1), |before, own| *own *= before);
    index
}

#[test]
fn the_identities_hold_on_every_row() {
    for (scheme, is_antithetic, subdivisions) in
        [(Scheme::Qe, false, 3), (Scheme::Euler, true, 1), (Scheme::Euler, false, 3)]
    {
        let generator =
            Generator::default().with_years(5.0).with_steps_per_year(4).with_scheme(scheme);
        let generator = generator.with_antithetic(is_antithetic).with_subdivisions(subdivisions);
        let sample = Sample::new(&with_outputs(generator, EVERY_OUTPUT), &rich(), 100);
        let cash = sample.column("cash_index");
        assert_same(&cash, &compounded(&sample.column("cash_return")));
        assert_same(
            &sample.column("bond_price_2.5y"),
            &(sample.column("zero_yield_2.5y") * -2.5).exp(),
        );
        for name in ["a", "b"] {
            let of = |output: &str| sample.column(&format!("{name}.{output}"));
            let (index, total, yields) =
                (of("total_return_index"), of("total_return"), of("dividend_yield"));
            assert_same(&index, &compounded(&total));
            assert_same(&of("rescaled_index_250"), &(&index * 250.0));
            assert_same(&of("excess_return_index"), &(&index / &cash));
            assert_same(
                &steps(&of("capital_change")),
                &steps(&((&total + 1.0) / (&yields * 0.25 + 1.0) - 1.0)),
            );
            assert_same(&of("capital_index"), &compounded(&of("capital_change")));
            assert_same(&of("income_return"), &(&total - of("capital_change")));
            assert_same(&of("income_index"), &(of("capital_index") * &yields));
            assert_same(&of("earnings_yield"), &(&yields / 0.6));
            assert_same(&of("earnings_index"), &(of("income_index") / 0.6));
            assert_same(&of("volatility").pow2(), &of("variance"));
            let parts = (1..=subdivisions).map(|part| of(&format!("number_of_micro_jumps_{part}")));
            assert_eq!(parts.reduce(|sum, part| sum + part).unwrap(), of("number_of_jumps"));
            assert!(of("number_of_jumps").sum() > 50.0);
        }
        let jump_variance = |values: [f64; 8]| values[5] * (values[6].powi(2) + values[7].powi(2));
        let shared = (sample.column("world.variance") + jump_variance(ROUGH)) * 0.49;
        assert_same(
            &sample.column("b.total_volatility").pow2(),
            &(sample.column("b.variance") + jump_variance(CALM) + shared),
        );
    }
}

/// Equations 7 to 9.
#[test]
fn an_euler_return_follows_from_the_standardised_outputs() {
    let economy = Economy::new(vasicek(), vec![asset("a", ROUGH).with_risk_premium(0.04).unwrap()])
        .unwrap()
        .with_measure(Measure::RealWorld);
    for subdivisions in [1, 5] {
        let generator = Generator::default()
            .with_years(10.0)
            .with_scheme(Scheme::Euler)
            .with_subdivisions(subdivisions);
        let outputs = "total_return cash_return jump_return standardised_volatility standardised_shock volatility";
        let sample = Sample::new(&with_outputs(generator, outputs), &economy, 100);
        let (of, step) = (|title| steps(&sample.column(title)), 1.0_f64 / 12.0);
        let vol = of("a.standardised_volatility");
        let continuous = ((0.04 - vol.pow2() * 0.5) * step
            + &vol * of("a.standardised_shock") * step.sqrt())
        .exp();
        assert_same(
            &(of("a.total_return") + 1.0),
            &(continuous * (of("a.jump_return") + 1.0) * (of("cash_return") + 1.0)),
        );
        if subdivisions == 1 {
            assert_same(&vol, &starts(&sample.column("a.volatility")));
        }
    }
}

#[test]
fn jumps_and_shocks_have_their_moments() {
    let outputs = "jump_return number_of_jumps z_score standardised_return";
    let sample = Sample::new(
        &with_outputs(Generator::default().with_years(5.0).with_subdivisions(2), outputs),
        &rich(),
        4000,
    );
    let of = |title| steps(&sample.column(title));
    // As printed, the jump return would have a mean of 9% a month.
    assert_mean(of("a.jump_return"), 0.0);
    assert_mean(of("a.number_of_jumps"), 0.8 / 12.0);
    assert_mean((of("a.number_of_jumps") - 0.8 / 12.0).pow2(), 0.8 / 12.0);
    for title in ["a.z_score", "b.z_score"] {
        assert_mean(of(title), 0.0);
        assert_mean(of(title).pow2(), 1.0);
    }
    // A variance that often touches 0 leaves the standardised return near its unit.
    let bare = Economy::new(fixed(), vec![asset("a", [0.04, 1.5, 0.04, 0.5, -0.7, 0.0, 0.0, 0.1])])
        .unwrap();
    let bare = Sample::new(
        &with_outputs(Generator::default().with_years(5.0).with_subdivisions(1), outputs),
        &bare,
        4000,
    );
    crate::support::assert_near(steps(&bare.column("a.standardised_return")).std(0.0), 1.0, 0.03);
    // With a constant variance the standardised return is exactly so.
    let constant = Economy::new(fixed(), vec![asset("a", merton(0.2, [2.0, -0.1, 0.1]))]).unwrap();
    let returns = steps(
        &Sample::new(&with_outputs(Generator::default().with_years(5.0), outputs), &constant, 4000)
            .column("a.standardised_return"),
    );
    assert_mean(returns.clone(), 0.0);
    assert_mean(returns.pow2(), 1.0);
}

/// Equation 6.
#[test]
fn the_log_yield_is_an_ornstein_uhlenbeck_process() {
    let (speed, correlation, years) = (0.4_f64, -0.6, 3.0);
    let dividends = Dividends::new(0.02)
        .and_then(|own| own.with_long_run_yield(0.04)?.with_speed(speed))
        .unwrap();
    // By default it has the asset's volatility.
    for (dividends, vol) in
        [(dividends.clone(), 0.25_f64), (dividends.with_volatility(0.1).unwrap(), 0.1)]
    {
        let economy = Economy::new(
            fixed(),
            vec![asset("a", merton(0.25, [0.0; 3])).with_dividends(dividends)],
        )
        .unwrap();
        let economy = economy.with_correlations(pair(["a", "a.dividend"], correlation)).unwrap();
        let sample = Sample::new(
            &with_outputs(
                Generator::default().with_years(years),
                "dividend_yield excess_return_index",
            ),
            &economy,
            20_000,
        );
        let decay = (-speed * years).exp();
        let gaps = sample.column("a.dividend_yield").column(36).ln()
            - (0.04_f64.ln() + 0.5_f64.ln() * decay);
        let shocks = sample.column("a.excess_return_index").column(36).ln() + 0.5 * 0.0625 * years;
        assert_mean(gaps.clone(), 0.0);
        assert_mean(gaps.pow2(), vol * vol * (1.0 - decay * decay) / (2.0 * speed));
        assert_mean(gaps * shocks, correlation * vol * 0.25 * (1.0 - decay) / speed);
    }
}

#[test]
fn fixed_rates_follow_the_curve() {
    let generator =
        with_outputs(Generator::default().with_years(25.0).with_steps_per_year(1), "bond_price_7y");
    let sample = Sample::new(&generator, &Economy::new(fixed(), Vec::new()).unwrap(), 2);
    let discounts = |later: f64| {
        Array2::from_shape_fn((2, 26), |(_, year)| curve().discount(year as f64 + later).unwrap())
    };
    assert_same(&sample.column("cash_index"), &discounts(0.0).recip());
    assert_same(&sample.column("bond_price_7y"), &(discounts(7.0) / discounts(0.0)));
}
