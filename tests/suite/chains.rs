//! The market that a chain of bids and asks implies.

use jd_calib::{BidAsk, Chain, ChainConverter, Exercise, Premiums, Quote, Rejection, Surface};
use jd_core::OptionType::{Call, Put};
use jd_core::{AmericanPricer, Curve, EuropeanOption, Expiry, Market, OptionType, black_prices};
use jd_mc::Philox;
use jd_mc::rand::Rng;

use crate::support::{american_by_tree, assert_near};

const VOL: f64 = 0.25;

fn market(rates: Curve, dividend: f64) -> Market {
    Market::new(100.0).unwrap().with_rates(rates).with_dividends(Curve::flat(dividend).unwrap())
}

fn flat(rate: f64) -> Curve {
    Curve::flat(rate).unwrap()
}

fn european(option_type: OptionType, strike: f64, expiry: &Expiry) -> f64 {
    black_prices(strike, VOL, expiry).unwrap().price(option_type).value()
}

/// A call and a put at each strike, 0.1 wide.
fn rows(
    expiry: &Expiry,
    strikes: impl IntoIterator<Item = f64>,
    mut price: impl FnMut(OptionType, f64, &Expiry) -> f64,
) -> Vec<BidAsk> {
    let mut rows = Vec::new();
    for strike in strikes {
        for option_type in [Call, Put] {
            let (option, mid) = (
                EuropeanOption::new(option_type, strike, expiry.maturity()).unwrap(),
                price(option_type, strike, expiry),
            );
            rows.push(BidAsk::new(option, (mid - 0.05).max(0.0), mid.max(0.0) + 0.05).unwrap());
        }
    }
    rows
}

/// Thirteen strikes within one and a half standard deviations of 100.
fn strikes(expiry: &Expiry) -> Vec<f64> {
    (-6..=6)
        .map(|step| 100.0 * (0.25 * f64::from(step) * VOL * expiry.maturity().sqrt()).exp())
        .collect()
}

fn chain(
    market: &Market,
    maturities: &[f64],
    mut price: impl FnMut(OptionType, f64, &Expiry) -> f64,
) -> Vec<BidAsk> {
    let expiries = maturities.iter().map(|&maturity| market.expiry(maturity).unwrap());
    expiries.flat_map(|expiry| rows(&expiry, strikes(&expiry), &mut price)).collect()
}

fn surface(chain: &Chain) -> Surface {
    Surface::new(chain.clone().into_quotes().into_iter().flatten().collect()).unwrap()
}

fn with_spot() -> ChainConverter {
    ChainConverter::default().with_spot(100.0)
}

fn zero_rate(expiry: &Expiry) -> f64 {
    -expiry.discount().ln() / expiry.maturity()
}

/// The same expiry for a contract that delivers this multiple of the share.
fn adjusted(expiry: &Expiry, factor: f64) -> Expiry {
    Expiry::new(expiry.maturity(), factor * expiry.forward())
        .unwrap()
        .with_discount(expiry.discount())
        .unwrap()
}

#[test]
fn exact_quotes_give_a_sloping_curve_back() {
    let maturities = [0.5, 1.0, 2.0, 5.0];
    let truth =
        market(Curve::from_zero_rates(&maturities, &[0.01, 0.02, 0.035, 0.03]).unwrap(), 0.02);
    let found = with_spot().convert(&chain(&truth, &maturities, european)).unwrap();
    for expiry in surface(&found).expiries() {
        let expected = truth.expiry(expiry.maturity()).unwrap();
        assert_near(expiry.discount(), expected.discount(), 1e-9);
        assert_near(expiry.forward(), expected.forward(), 1e-7);
    }
    assert!(!found.leaves_rate_open());
}

#[test]
fn noisy_short_expiries_take_their_rate_from_the_long_ones() {
    let (truth, maturities) =
        (market(flat(0.04), 0.01), [0.005, 0.02, 0.04, 0.08, 0.25, 0.5, 1.0, 2.0]);
    for seed in 0..20 {
        let mut random = Philox::new(seed);
        let noisy = |option_type, strike, expiry: &Expiry| {
            european(option_type, strike, expiry) + random.random_range(-0.02..0.02)
        };
        // Alone, a week's slope would be off by about ten percentage points.
        for expiry in
            surface(&with_spot().convert(&chain(&truth, &maturities, noisy)).unwrap()).expiries()
        {
            assert_near(zero_rate(&expiry), 0.04, 0.004);
            assert_near(expiry.forward(), truth.expiry(expiry.maturity()).unwrap().forward(), 0.03);
        }
    }
}

#[test]
fn a_week_alone_leaves_the_rate_open_unless_it_is_given() {
    let rows = chain(&market(flat(0.04), 0.0), &[0.02], european);
    assert!(with_spot().convert(&rows).unwrap().leaves_rate_open());
    let given = with_spot().with_rates(flat(0.03)).convert(&rows).unwrap();
    assert!(!given.leaves_rate_open());
    assert_near(zero_rate(&surface(&given).expiries()[0]), 0.03, 1e-12);
}

#[test]
fn american_quotes_give_the_rate_the_forwards_and_the_european_volatility() {
    for (rate, dividend) in [(0.05, 0.0), (0.05, 0.03), (0.01, 0.04), (-0.005, 0.02)] {
        let truth = market(flat(rate), dividend);
        let rows = chain(&truth, &[0.5, 2.0], |option_type, strike, expiry| {
            american_by_tree(option_type, strike, VOL, expiry)
        });
        let found = surface(&with_spot().with_exercise(Exercise::American).convert(&rows).unwrap());
        for expiry in found.expiries() {
            assert_near(zero_rate(&expiry), rate, 2e-4);
            assert_near(expiry.forward(), truth.expiry(expiry.maturity()).unwrap().forward(), 0.01);
        }
        for quote in found.quotes() {
            assert_near(quote.implied_vol(), VOL, 2e-4);
        }

        let premium = |quote: &Quote| {
            let (option_type, expiry) =
                (quote.option_type(), truth.expiry(quote.expiry().maturity()).unwrap());
            american_by_tree(option_type, quote.strike(), VOL, &expiry)
                - european(option_type, quote.strike(), &expiry)
        };
        let expected = found.quotes().iter().map(premium).fold(0.0, f64::max);
        assert_near(Premiums::of(found.quotes()).unwrap().largest(), expected, 0.01 * expected);
    }
}

#[test]
fn without_a_spot_the_nearest_discounted_forward_stands_in() {
    let found = ChainConverter::default()
        .convert(&chain(&market(flat(0.04), 0.02), &[0.25, 1.0], european))
        .unwrap();
    assert_near(surface(&found).market().unwrap().spot(), 100.0 * (-0.02f64 * 0.25).exp(), 1e-9);
}

#[test]
fn adjusted_contracts_are_found_without_a_mark() {
    let (truth, maturities) = (market(flat(0.04), 0.01), [0.1, 0.25, 0.5, 1.0]);
    let (standard, expiry) = (chain(&truth, &maturities, european), truth.expiry(0.5).unwrap());
    let between = strikes(&expiry).into_iter().map(|strike| 1.02 * strike).collect();
    let beyond = (0..40).map(|step| 140.0 + 5.0 * f64::from(step)).collect();
    // On the same strikes, between them, and as a majority far above them.
    for (factor, strikes) in
        [(0.92, strikes(&expiry)), (1.05, strikes(&expiry)), (1.2, between), (2.3, beyond)]
    {
        let mixed =
            [standard.clone(), rows(&adjusted(&expiry, factor), strikes, european)].concat();
        let found = with_spot().convert(&mixed).unwrap();
        assert_near(
            surface(&found).market().unwrap().expiry(0.5).unwrap().forward(),
            expiry.forward(),
            1e-7,
        );
        let quotes = found.into_quotes();
        let (own, foreign) = quotes.split_at(standard.len());
        assert!(!own.contains(&Err(Rejection::Adjusted)), "{factor}");
        assert!(foreign.iter().all(|quote| *quote == Err(Rejection::Adjusted)), "{factor}");
    }
}

#[test]
fn a_forward_that_disagrees_with_its_neighbours_is_not_used() {
    let (truth, maturities) = (market(flat(0.04), 0.01), [0.05, 0.1, 0.25, 0.5, 1.0]);
    let used = |factors: [f64; 5]| {
        let slice = |(maturity, factor)| {
            let expiry = truth.expiry(maturity).unwrap();
            rows(
                &adjusted(&expiry, factor),
                strikes(&expiry).into_iter().map(|strike| factor * strike),
                european,
            )
        };
        let found = with_spot()
            .convert(&maturities.into_iter().zip(factors).flat_map(slice).collect::<Vec<_>>())
            .unwrap();
        assert!(!found.has_stale_spot());
        surface(&found).expiries().iter().map(Expiry::maturity).collect::<Vec<_>>()
    };
    assert_eq!(used([1.1, 1.0, 1.0, 1.0, 1.0]), [0.1, 0.25, 0.5, 1.0]);
    assert_eq!(used([1.0, 1.0, 0.9, 1.0, 1.0]), [0.05, 0.1, 0.5, 1.0]);
    assert_eq!(used([1.0, 1.0, 1.0, 2.3, 2.3]), [0.05, 0.1, 0.25]);
    assert_eq!(used([1.0, 2.3, 1.0, 2.3, 1.0]), [0.05, 0.25, 1.0]);
    assert_eq!(used([1.2, 1.2, 1.0, 1.0, 1.0]), [0.25, 0.5, 1.0]);
    // A special dividend lowers every later forward, and those agree with each other.
    assert_eq!(used([1.0, 1.0, 0.92, 0.92, 0.92]), maturities);
}

#[test]
fn the_spot_names_the_standard_series_where_every_expiry_is_mixed() {
    let (truth, maturities) = (market(flat(0.04), 0.01), [0.5, 1.0, 2.0]);
    let mut mixed = chain(&truth, &maturities, european);
    for expiry in maturities.map(|maturity| truth.expiry(maturity).unwrap()) {
        mixed.extend(rows(
            &adjusted(&expiry, 0.8),
            (0..30).map(|step| 61.0 + 2.0 * f64::from(step)),
            european,
        ));
    }
    for expiry in surface(&with_spot().convert(&mixed).unwrap()).expiries() {
        assert_near(expiry.forward(), truth.expiry(expiry.maturity()).unwrap().forward(), 1e-7);
    }
}

#[test]
fn a_stale_spot_does_not_cost_the_near_expiries() {
    let found = ChainConverter::default()
        .with_spot(105.0)
        .convert(&chain(&market(flat(0.04), 0.01), &[0.05, 0.1, 1.0], european))
        .unwrap();
    assert!(found.has_stale_spot() && surface(&found).expiries().len() == 3);
}

fn american(option_type: OptionType, strike: f64, expiry: &Expiry) -> f64 {
    AmericanPricer::default().price(option_type, strike, VOL, expiry).unwrap().value()
}

#[test]
fn a_share_that_is_hard_to_borrow_keeps_its_spot_and_every_expiry() {
    let (truth, maturities) = (market(flat(0.05), 0.3), [0.05, 0.1, 0.25, 0.5, 1.0, 2.0]);
    let found = with_spot()
        .with_exercise(Exercise::American)
        .convert(&chain(&truth, &maturities, american))
        .unwrap();
    assert!(!found.has_stale_spot() && surface(&found).expiries().len() == 6);
    for quote in surface(&found).quotes() {
        assert_near(quote.implied_vol(), VOL, 1e-3);
    }
}

#[test]
fn a_put_that_is_all_exercise_value_gives_way_to_its_call() {
    // At 15% the forward is 135, and puts well below it are exercised at once.
    let expiry = market(flat(0.15), 0.0).expiry(2.0).unwrap();
    let rows = rows(
        &expiry,
        (0..10).map(|step| 90.0 + 5.0 * f64::from(step)),
        |option_type, strike, expiry| american(option_type, strike, expiry) + 0.004,
    );
    let found = surface(
        &with_spot()
            .with_rates(flat(0.15))
            .with_exercise(Exercise::American)
            .convert(&rows)
            .unwrap(),
    );
    assert_eq!(found.quotes().len(), 10);
    for quote in found.quotes() {
        assert_near(quote.implied_vol(), VOL, 1e-3);
    }
}

#[test]
fn calls_that_are_exercised_for_a_dividend_do_not_bend_the_rate() {
    // The dividend of 3 comes tomorrow. So a call is exercised now or is European, and a put is one on the price less 3.
    let after = Market::new(97.0).unwrap().with_rates(flat(0.045));
    let price = |option_type: OptionType, strike, expiry: &Expiry| {
        american(option_type, strike, expiry).max(option_type.payoff(100.0, strike))
    };
    let found = with_spot()
        .with_exercise(Exercise::American)
        .convert(&chain(&after, &[0.1, 0.2, 0.3, 0.5], price))
        .unwrap();
    for expiry in surface(&found).expiries() {
        assert_near(zero_rate(&expiry), 0.045, 1e-3);
    }
}

#[test]
fn american_quotes_give_their_rate_without_a_spot() {
    for rate in [0.02, 0.045, 0.08] {
        let rows = chain(&market(flat(rate), 0.0), &[0.1, 0.2, 0.3, 0.5], american);
        let found = ChainConverter::default().with_exercise(Exercise::American).convert(&rows);
        for expiry in surface(&found.unwrap()).expiries() {
            assert_near(zero_rate(&expiry), rate, 1e-3);
        }
    }
}

#[test]
fn stale_calls_that_line_up_are_no_adjusted_series() {
    // Nine calls in the money were last quoted at a lower spot. The put of one of them is stale too.
    let expiry = market(flat(0.04), 0.0).expiry(0.25).unwrap();
    let strikes = (0..40).map(|step| 80.0 + f64::from(step));
    let rows = rows(&expiry, strikes, |option_type, strike, expiry| {
        let stale_by = match option_type {
            Call if strike <= 88.0 => -9.0,
            Put if strike == 88.0 => 1.0,
            _ => 0.0,
        };
        european(option_type, strike, expiry) + stale_by
    });
    let quotes = with_spot().convert(&rows).unwrap().into_quotes();
    assert!(!quotes.iter().any(|quote| matches!(quote, Err(Rejection::Adjusted))));
    assert_eq!(quotes.iter().flatten().count(), 39);
}
