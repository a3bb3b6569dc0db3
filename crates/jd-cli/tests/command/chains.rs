//! Small chains in the layouts that people have. Each was priced at one flat volatility.

use std::path::Path;

use serde_json::{Value, json};

use crate::{Run, assert_near, run_in, run_with};

fn calibrate(arguments: &str) -> Run {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/chains");
    run_in(&folder, &format!("calibrate {arguments} --json"), "")
}

/// The fit of Black and Scholes's model, whose volatility must be `sigma` to half a unit in the third place.
#[track_caller]
fn flat_fit(arguments: &str, sigma: f64) -> Value {
    let fit = calibrate(&format!("black-scholes {arguments}")).json();
    assert_near(&fit["model"]["sigma"], sigma, 5e-4);
    fit
}

fn warns(fit: &Value, expected: &str) -> bool {
    fit["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .any(|warning| warning.as_str().unwrap().contains(expected))
}

#[test]
fn american_prices_give_their_rate_and_volatility() {
    let fit = flat_fit("american_flat25.csv --exercise american", 0.25);
    for (place, discount) in [0.9888, 0.9560, 0.9139].into_iter().enumerate() {
        assert_near(&fit["expiries"][place]["discount"], discount, 1e-4);
    }
    assert!(fit["exercise"] == "american" && warns(&fit, "the premium for early exercise"));
    // That of the two-year put at 97.5, by QuantLib.
    assert_near(&fit["early_exercise_premium"]["largest"], 0.8692, 1e-3);
}

#[test]
fn a_large_cash_dividend_leaves_the_rate_open_but_above_the_growth_of_the_forwards() {
    // These are QuantLib's finite-difference prices at a rate of 4.5%, with a dividend of 3 once a year.
    let fit = calibrate("black-scholes american_cash_dividend.csv --exercise american").json();
    assert!(warns(&fit, "give --rate or --curve"));
    for expiry in fit["expiries"].as_array().unwrap() {
        let rate =
            -expiry["discount"].as_f64().unwrap().ln() / expiry["maturity"].as_f64().unwrap();
        assert!((0.03..0.05).contains(&rate), "{rate}");
    }
}

#[test]
fn a_forward_in_the_file_is_used() {
    for flags in ["", "--spot 4400"] {
        let fit = flat_fit(&format!("otm_bidask_with_forward.csv {flags}"), 0.25);
        assert_eq!(fit["expiries"][0]["forward"], 4520.0);
    }
}

#[test]
fn a_monthly_index_option_settles_at_the_open() {
    let fit = flat_fit("cboe_am.csv", 0.2);
    assert!(warns(&fit, "leave the interest rate open") && warns(&fit, "give --rate or --curve"));
    for advice in ["--rate 0", "--curve example:treasury"] {
        assert_eq!(flat_fit(&format!("cboe_am.csv {advice}"), 0.2)["warnings"], json!([]));
    }
}

#[test]
fn a_morning_quote_keeps_todays_expiry() {
    assert_near(&flat_fit("cboe_morning.csv", 0.2)["expiries"][0]["maturity"], 0.25 / 365.0, 1e-15);
}

#[test]
fn a_listed_saturday_settles_the_day_before() {
    flat_fit("om_saturday.csv", 0.2);
}

#[test]
fn two_series_on_one_date_are_two_expiries() {
    assert_eq!(flat_fit("om_am_pm.csv", 0.2)["expiries"].as_array().unwrap().len(), 2);
}

#[test]
fn adjusted_contracts_are_left_out_with_or_without_their_flag() {
    let unflagged = include_str!("../chains/om_ss_flag.csv").replace("ss_flag", "remark");
    let calls: String =
        unflagged.split_inclusive('\n').filter(|line| !line.contains(",P,")).collect();
    for (fit, dropped) in [
        (flat_fit("om_ss_flag.csv", 0.2), 18),
        (run_with("calibrate black-scholes - --json", &unflagged).json(), 18),
        (run_with("calibrate black-scholes - --json --spot 100", &calls).json(), 9),
    ] {
        assert_near(&fit["expiries"][0]["forward"], 100.0, 0.005);
        assert_near(&fit["model"]["sigma"], 0.2, 5e-4);
        assert_eq!(fit["quotes_dropped"]["adjusted"], dropped);
    }
}

#[test]
fn the_old_roots_of_one_security_make_one_surface() {
    // These prices are at 0.2 for the 99 days to the listed Saturday. The options settled at Friday's open.
    let sigma = 0.2 * (99.0 / (98.0 - 6.5 / 24.0f64)).sqrt();
    for flags in ["", "--root SPX"] {
        assert_eq!(flat_fit(&format!("om_2008.csv {flags}"), sigma)["quotes_used"], 7);
    }
}

#[test]
fn a_vendors_mark_for_a_gap_drops_its_row() {
    let fit = flat_fit("om_9999.csv --column implied_vol=impl_volatility --spot 4000", 0.2);
    assert_eq!(fit["quotes_dropped"], json!({ "missing_value": 1 }));
}

#[test]
fn deribits_times_count_however_they_are_written() {
    for file in [
        "deribit_ms.csv",
        "deribit_gmt.csv",
        "deribit_midnight.csv",
        "deribit_two_days.csv --date 2024-03-12",
        "deribit.json",
    ] {
        flat_fit(file, 0.6);
    }
}

#[test]
fn a_chain_saved_out_of_hours_says_how_to_fit_its_last_trades() {
    let refusal = calibrate("black-scholes yf_closed.csv --date 2024-03-12");
    refusal.assert_fails(2, "every bid and ask is 0");
    refusal.assert_fails(2, "--column price=lastPrice");
    flat_fit("yf_closed.csv --date 2024-03-12 --column price=lastPrice", 0.2);
}

#[test]
fn options_on_a_fund_or_a_share_are_known_as_american() {
    for (arguments, sigma) in [("yf_spxl.csv --date 2024-03-12", 0.2), ("barchart_chain.csv", 0.25)]
    {
        let fit = flat_fit(arguments, sigma);
        assert!(fit["exercise"] == "american" && warns(&fit, "taken as American"));
        assert_eq!(
            flat_fit(&format!("{arguments} --exercise european"), sigma)["exercise"],
            "european"
        );
    }
}

#[test]
fn options_on_futures_are_named_as_such() {
    let renamed = include_str!("../chains/cboe_vix.csv").replace("VIX", "ABC");
    for fit in [
        calibrate("black-scholes cboe_vix.csv").json(),
        run_with("calibrate black-scholes - --json --exercise european", &renamed).json(),
    ] {
        assert!(warns(&fit, "options on futures") && !warns(&fit, "stale"));
        assert_eq!(fit["expiries"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn calls_and_puts_may_stand_on_either_side_of_the_strike() {
    let fit = flat_fit("nse_chain.csv --date 2025-08-16 --expiry 2025-10-28", 0.15);
    assert_near(&fit["expiries"][0]["forward"], 25_000.0, 0.05);
}

#[test]
fn a_matrix_gives_a_quote_for_each_cell() {
    let fit = flat_fit("vol_matrix.csv --spot 100 --unit percent", 0.2093);
    assert_eq!(fit["quotes_used"], 9);
}

#[test]
fn maturities_may_be_tenors_merged_cells_or_years_under_expiry() {
    for file in ["v_tenor.csv", "v_merged.xlsx"] {
        assert_eq!(flat_fit(file, 0.3031)["quotes_used"], 21);
    }
    flat_fit("expiry_in_years.csv", 0.2);
}

#[test]
fn a_fit_to_quotes_that_no_model_can_reach_ends_with_an_answer() {
    let fit = calibrate("merton slow_fit_merton.csv").json();
    assert!(warns(&fit, "take too long to price"));
    // Merton's model holds Black and Scholes's.
    assert!(
        fit["rmse_vol"].as_f64()
            <= calibrate("black-scholes slow_fit_merton.csv").json()["rmse_vol"].as_f64()
    );
}

#[test]
fn far_wings_that_decide_the_jumps_get_a_remedy_that_works() {
    // Near the money the smile is flat, and only the farthest puts show a crash.
    let mut quotes = "maturity,strike,implied_vol,spot,rate\n".to_owned();
    for (maturity, step) in [0.05, 0.1, 0.25]
        .into_iter()
        .flat_map(|maturity| (-14..=3).map(move |step| (maturity, step)))
    {
        let deviations = 0.5 * f64::from(step);
        let vol = 0.2 + 0.03 * (-deviations - 2.5).max(0.0);
        quotes += &format!(
            "{maturity},{},{vol},100,0\n",
            100.0 * (0.2 * deviations * f64::sqrt(maturity)).exp()
        );
    }
    let fit = |flags: &str| run_with(&format!("calibrate merton - --json {flags}"), &quotes).json();
    let plain = fit("");
    assert!(
        warns(&plain, "far wings") && warns(&plain, "give --weights vega, or --min-delta 0.05")
    );
    for advice in ["--weights vega", "--min-delta 0.05"] {
        assert!(
            fit(advice)["rmse_vol_core"].as_f64() < plain["rmse_vol_core"].as_f64(),
            "{advice}"
        );
    }
    let core = fit("--min-delta 0.05");
    assert_eq!(
        (&core["quotes_used"], &core["quotes_dropped"]["low_delta"]),
        (&json!(21), &json!(33))
    );
    assert!(!warns(&core, "far wings"));
}
