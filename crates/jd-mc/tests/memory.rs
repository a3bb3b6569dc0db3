//! Memory does not follow the number of paths. This test has a process to itself.
#![cfg(target_os = "linux")]

use jd_core::{EuropeanOption, Market, Merton, OptionType, series_prices};
use jd_mc::{Payoff, Simulator};

#[test]
fn a_hundred_million_paths_take_under_50_megabytes() {
    let (model, market) = (Merton::default(), Market::new(100.0).unwrap());
    let call = Payoff::european(&EuropeanOption::new(OptionType::Call, 100.0, 1.0).unwrap());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let found = pool
        .install(|| Simulator::default().with_paths(100_000_000).price(&call, &model, &market))
        .unwrap();
    let exact = series_prices(100.0, &model, &market.expiry(1.0).unwrap()).unwrap().call().value();
    assert!((found.value() - exact).abs() < 4.0 * found.standard_error(), "{found} for {exact}");

    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let kilobytes: u64 = peak.trim().trim_end_matches("kB").trim().parse().unwrap();
    assert!(kilobytes < 50_000_000 / 1024, "{kilobytes} kB");
}
