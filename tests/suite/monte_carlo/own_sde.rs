//! Euler's steps for a process of the user's own.

use jd_core::{Barrier, BarrierKind, Market, Merton, Schedule, black_prices, series_prices};
use jd_mc::rand::Rng;
use jd_mc::{Control, Dynamics, Error, Monitoring, Payoff, Philox, Sde, Simulator};

use super::{assert_agrees, call, normal_cdf, put};
use crate::support::assert_near;

/// `dx = speed (level − x⁺) dt + sigma (x⁺)^power dW`, without the truncation if the power is 0.
struct Reverting {
    start: f64,
    speed: f64,
    level: f64,
    sigma: f64,
    power: f64,
}

impl Sde for Reverting {
    fn drift(&self, _: f64, x: f64) -> f64 {
        self.speed * (self.level - if self.power > 0.0 { x.max(0.0) } else { x })
    }

    fn diffusion(&self, _: f64, x: f64) -> f64 {
        self.sigma * if self.power > 0.0 { x.max(0.0).powf(self.power) } else { 1.0 }
    }

    fn start(&self) -> Option<f64> {
        Some(self.start)
    }
}

fn unit() -> Market {
    Market::new(1.0).unwrap()
}

fn ten_year_bond(steps: usize, floor: f64) -> Payoff {
    Payoff::custom(&Schedule::evenly(steps, 10.0).unwrap(), move |path| {
        let rates = path.prices()[..steps - 1].iter().map(|rate| rate.max(floor));
        (-10.0 * (path.spot() + rates.sum::<f64>()) / steps as f64).exp()
    })
}

#[test]
fn a_square_root_process_may_break_fellers_condition() {
    let process = Dynamics::from_sde(Reverting {
        start: 0.05,
        speed: 0.1,
        level: 0.1,
        sigma: 0.5,
        power: 0.5,
    });
    let price = |steps, paths| {
        Simulator::default()
            .with_steps(steps)
            .with_paths(paths)
            .price(&ten_year_bond(steps, 0.0), &process, &unit())
            .unwrap()
    };
    // Monthly full truncation is known to give about 0.717, and the exact bond is 0.7236876253.
    let monthly = price(120, 200_000);
    assert_near(monthly.value(), 0.717, 5e-4 + 4.0 * monthly.standard_error());
    assert_agrees(&price(2400, 20_000), 0.7236876253, "fine steps");
}

#[test]
fn shocks_scale_with_the_root_of_the_step() {
    let process = Dynamics::from_sde(Reverting {
        start: 0.03,
        speed: 0.5,
        level: 0.03,
        sigma: 0.1,
        power: 0.5,
    });
    let square = Payoff::custom(&Schedule::evenly(1, 1.0 / 12.0).unwrap(), |path| {
        (path.last_price() - 0.03).powi(2)
    });
    assert_agrees(
        &Simulator::default().price(&square, &process, &unit()).unwrap(),
        0.0048976f64.powi(2),
        "variance",
    );
}

#[test]
fn there_is_no_hidden_floor() {
    let process = Dynamics::from_sde(Reverting {
        start: -0.005,
        speed: 0.1,
        level: -0.005,
        sigma: 0.0,
        power: 0.0,
    });
    let found = Simulator::default()
        .with_paths(64)
        .price(&ten_year_bond(120, f64::MIN), &process, &unit())
        .unwrap();
    assert_near(found.value(), 1.0512710964, 1e-10);
}

#[test]
fn a_barrier_on_a_brownian_motion_follows_the_reflection_principle() {
    let process = Dynamics::from_sde(Reverting {
        start: 1.0,
        speed: 0.0,
        level: 0.0,
        sigma: 0.5,
        power: 0.0,
    });
    let barrier = Barrier::new(BarrierKind::UpAndIn, 1.4).unwrap();
    let payoff = Payoff::barrier(&put(1e6, 1.0), &barrier, &Monitoring::Continuous).unwrap();
    let found = Simulator::default().with_steps(3).price(&payoff, &process, &unit()).unwrap();
    assert_agrees(&found, (1e6 - 1.4) * 2.0 * normal_cdf(-0.8), "reflection");
}

struct OwnMerton {
    intensity: f64,
}

impl Sde for OwnMerton {
    fn drift(&self, _: f64, price: f64) -> f64 {
        -self.intensity * ((-0.1f64 + 0.5 * 0.15 * 0.15).exp() - 1.0) * price
    }

    fn diffusion(&self, _: f64, price: f64) -> f64 {
        0.2 * price
    }

    fn jump_intensity(&self, _: f64, _: f64) -> f64 {
        self.intensity
    }

    fn jump(&self, _: f64, price: f64, random: &mut Philox) -> f64 {
        let (radius, angle) = (1.0 - random.random::<f64>(), random.random::<f64>());
        price
            * (-0.1 + 0.15 * (-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * angle).cos())
                .exp_m1()
    }
}

#[test]
fn own_jumps_give_mertons_price_and_have_a_twin() {
    let (process, payoff) =
        (Dynamics::from_sde(OwnMerton { intensity: 0.5 }), Payoff::european(&call(1.0, 1.0)));
    let exact = series_prices(1.0, &Merton::default(), &unit().expiry(1.0).unwrap())
        .unwrap()
        .call()
        .value();
    let simulator = Simulator::default().with_paths(40_000);
    let plain = simulator.price(&payoff, &process, &unit()).unwrap();
    assert_agrees(&plain, exact, "plain");

    // The twin keeps the drift that the SDE states.
    let twin =
        jd_core::Expiry::new(1.0, OwnMerton { intensity: 0.5 }.drift(0.0, 1.0).exp()).unwrap();
    let control =
        Control::twin(payoff.clone(), black_prices(1.0, 0.2, &twin).unwrap().call().value())
            .unwrap();
    let controlled = simulator.with_control(control).price(&payoff, &process, &unit()).unwrap();
    assert_agrees(&controlled, exact, "controlled");
    assert!(controlled.standard_error() < 0.6 * plain.standard_error());
}

#[test]
fn a_process_that_breaks_down_is_an_error() {
    let exploding = Dynamics::from_sde(Reverting {
        start: 10.0,
        speed: 0.0,
        level: 0.0,
        sigma: 1e300,
        power: 3.0,
    });
    let jumping = |intensity| Dynamics::from_sde(OwnMerton { intensity });
    for process in [exploding, jumping(-1.0), jumping(f64::NAN), jumping(1e15)] {
        let found =
            Simulator::default().price(&Payoff::european(&put(1.0, 1.0)), &process, &unit());
        assert!(matches!(found, Err(Error::NotFinite { first_path: 0, .. })), "{found:?}");
    }
    assert!(matches!(jumping(1.0).with_drift(0.1), Err(Error::CompleteSde { .. })));
}
