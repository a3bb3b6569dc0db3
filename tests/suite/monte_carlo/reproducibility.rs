//! A path depends on its number alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jd_core::{Barrier, BarrierKind, Bates, Schedule};
use jd_io::ModelFile;
use jd_mc::ndarray::Axis;
use jd_mc::{Control, Monitoring, Payoff, Scheme, Simulator};

use super::{call, market};
use crate::support::assert_near;

/// A model for each sampler, and each branch of one.
const MODELS: [&str; 8] = [
    "bates:v0=0.02,kappa=1.5,theta=0.05,xi=0.9,rho=-0.7,jump_intensity=2,jump_mean=-0.1,jump_vol=0.15",
    "kou:sigma=0.15,jump_intensity=3,up_probability=0.3,up_rate=12,down_rate=6",
    "variance-gamma:sigma=0.2,nu=0.5,theta=-0.2",
    "variance-gamma:sigma=0.2,nu=0.01,theta=-0.2",
    "cgmy:c=0.5,g=5,m=12,y=0.5",
    "regime-switching:sigmas=[0.1,0.4],generator=[[-3,3],[2,-2]],rate_spreads=[0,0.1]",
    "log-variance:v0=0.04,kappa=2,theta=0.04,xi=1,rho=-0.5",
    r#"{"model":"composite","jumps":[{"law":"fixed","jump_size":-0.1,"jump_intensity":3,"contagion":0.5}]}"#,
];

fn ways() -> [Simulator; 4] {
    let plain = Simulator::default().with_seed(11).with_steps(6);
    [
        plain.clone(),
        plain.clone().with_antithetic(true).with_scheme(Scheme::Euler),
        plain.clone().with_sobol(true).with_subdivisions(2),
        plain.with_sobol(true).with_antithetic(true),
    ]
}

fn payoffs(monitoring: &Monitoring) -> [Payoff; 2] {
    let (option, barrier) =
        (call(100.0, 1.0), Barrier::new(BarrierKind::DownAndOut, 85.0).unwrap());
    [
        Payoff::barrier(&option, &barrier, monitoring).unwrap(),
        Payoff::lookback(&option, monitoring).unwrap(),
    ]
}

#[test]
fn threads_change_no_bit() {
    let pools = [1, 2, 7]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let control = Control::twin(Payoff::european(&call(100.0, 1.0)), 9.0).unwrap();
    for (text, way) in MODELS.iter().flat_map(|text| ways().map(|way| (text, way))) {
        let simulator = way.with_paths(9000).with_control(control.clone());
        let monitoring = Monitoring::On(Schedule::evenly(3, 1.0).unwrap());
        let simulation = simulator
            .plan(&payoffs(&monitoring), &ModelFile::from_argument(text).unwrap(), &market())
            .unwrap();
        let results = pools.each_ref().map(|pool| {
            pool.install(|| (simulation.prices().unwrap(), simulation.values().unwrap()))
        });
        assert!(results[0] == results[1] && results[0] == results[2], "{text}");
    }
    let to_target = Simulator::default().with_target_error(0.05).with_steps(4);
    let results = pools.map(|pool| {
        pool.install(|| {
            to_target.price(&payoffs(&Monitoring::Continuous)[0], &Bates::default(), &market())
        })
    });
    assert!(results[0].is_ok() && results[0] == results[1] && results[0] == results[2]);
}

#[test]
fn a_range_of_paths_run_alone_has_the_same_bits() {
    for monitoring in [Monitoring::Continuous, Monitoring::On(Schedule::evenly(3, 1.0).unwrap())] {
        for (text, way) in MODELS.iter().flat_map(|text| ways().map(|way| (text, way))) {
            let file = ModelFile::from_argument(text).unwrap();
            let plan = |first, paths| {
                way.clone()
                    .with_first_path(first)
                    .with_paths(paths)
                    .plan(&payoffs(&monitoring), &file, &market())
                    .unwrap()
            };
            let (whole, shard) = (plan(0, 1200), plan(37, 1100));
            assert_eq!(
                shard.values().unwrap(),
                whole.values().unwrap().slice_axis(Axis(0), (37..1137).into()),
                "{text}"
            );
            assert_eq!(
                shard.paths().unwrap(),
                whole.paths().unwrap().slice_axis(Axis(0), (37..1137).into()),
                "{text}"
            );

            let mean = whole
                .values()
                .unwrap()
                .column(1)
                .slice_axis(Axis(0), (38..1062).into())
                .mean()
                .unwrap();
            assert_near(plan(38, 1024).prices().unwrap()[1].value(), mean, 1e-12);
        }
    }
}

/// These values are the engine's own. A change to them changes users' results.
/// The tolerance allows for processors without a fused multiply-add.
#[test]
fn seeded_paths_are_pinned() {
    let pinned: [[f64; 4]; 8] = [
        [100.013514859, 100.416492327, 106.475899388, 107.297027897],
        [99.703397223, 99.823736222, 107.663863241, 108.494260248],
        [102.624522211, 101.049345216, 103.632240162, 105.271464140],
        [103.239414406, 101.941456773, 102.611061285, 103.417219723],
        [98.854536776, 103.025163251, 107.736596227, 105.626345127],
        [108.553028930, 106.863190761, 107.872047186, 107.024144355],
        [105.367601837, 102.901076971, 101.956040297, 102.777709302],
        [101.207822895, 102.541983201, 102.385918218, 98.547951643],
    ];
    for (text, pinned) in MODELS.iter().zip(pinned) {
        let (file, date) =
            (ModelFile::from_argument(text).unwrap(), Schedule::evenly(1, 1.0).unwrap());
        let found = ways()
            .map(|way| way.with_paths(70).paths(&date, &file, &market()).unwrap().mean().unwrap());
        found.into_iter().zip(pinned).for_each(|(found, pinned)| assert_near(found, pinned, 1e-9));
    }
}

#[test]
fn progress_counts_every_path() {
    let most = Arc::new(AtomicU64::new(0));
    let seen = most.clone();
    let simulator =
        Simulator::default().with_paths(5000).with_steps(1).with_progress(move |progress| {
            assert_eq!(progress.total(), 5000);
            seen.fetch_max(progress.done(), Relaxed);
        });
    let _ = simulator.price(&Payoff::asset(1.0).unwrap(), &Bates::default(), &market()).unwrap();
    assert_eq!(most.load(Relaxed), 5000);
}
