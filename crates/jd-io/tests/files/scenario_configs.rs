//! Scenario configurations.

use std::fs;

use jd_core::Parameters;
use jd_esg::Measure;
use jd_io::{Error, Example, ScenarioConfig, ScenarioRun, Source};

use crate::{assert_refused, document};

pub(crate) const STORED: &str = include_str!("../fixtures/scenarios-format-1.toml");
pub(crate) const SMALL: &str = "years = 1\nsteps_per_year = 4\ntrials = 120\noutputs = ['bond_price_2y']\n\
    [rates]\ncurve = 0.03\nmodel = 'vasicek'\nkappa = 0.1\nsigma = 0.01\n\
    [[assets]]\nname = 'Köln'\nmodel = 'black-scholes'\nsigma = 0.2\n";

pub(crate) fn plan(text: impl AsRef<[u8]>) -> Result<ScenarioRun, Error> {
    ScenarioConfig::read(&document(text)?)?.plan()
}

fn numbers(run: &ScenarioRun) -> Vec<f64> {
    run.scenarios().values(run.trials()).unwrap().into_iter().collect()
}

#[test]
fn every_key_of_format_1_takes_effect() {
    let run = plan(STORED).unwrap();
    let (scenarios, economy) = (run.scenarios(), run.scenarios().economy());
    assert_eq!(
        (scenarios.times(), scenarios.subdivisions(), run.seed(), run.trials()),
        (&[0.0, 0.5, 1.0][..], 3, 7, 0..2)
    );
    assert_eq!(
        economy.rates().model(Measure::RealWorld).unwrap().values(),
        [0.02, 0.3, 0.02, 0.05]
    );
    assert_eq!(
        economy.assets()[0].model(Measure::RiskNeutral).values()[..6],
        [0.02, 0.8, 0.04, 0.3, -0.5, 0.0]
    );
    assert!((economy.assets()[1].risk_premium() - 0.04).abs() < 1e-9);
    let titles = [
        "cash_index",
        "zero_yield_5y",
        "a.total_return_index",
        "a.earnings_yield",
        "a.implied_vol_1y_spot_0.9",
    ];
    assert_eq!(scenarios.columns()[..5], titles);
    assert!((numbers(&run)[1] - (0.02 + 4.0 * 0.28 / 9.0) / 5.0).abs() < 1e-15);
    for (old, new) in [
        ("real-world", "risk-neutral"),
        ("euler", "qe"),
        ("true", "false"),
        ("0.9 }", "1 }"),
        ("y = 0.1", "y = 0.2"),
        ("\"shocks\"", "\"returns\""),
    ] {
        assert_ne!(numbers(&plan(STORED.replace(old, new)).unwrap()), numbers(&run), "{old}");
    }
}

#[test]
fn a_saved_configuration_stands_alone_and_gives_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let [curve, model, config] =
        ["curve.csv", "model.json", "esg.toml"].map(|name| folder.path().join(name));
    fs::write(&curve, "Date,1 Yr,10 Yr\n2024-01-02,4.8,3.95\n2024-01-03,4.7,3.9\n").unwrap();
    fs::write(&model, Example::named("dax-bates").unwrap().text()).unwrap();
    let text = "years = 2\ntrials = 3\noutputs = ['implied_vol_5y_forward_1']\n[rates]\ncurve = { file = 'curve.csv', date = 2024-01-02 }\n\
        [[assets]]\nname = 'a'\nmodel = 'model.json'\nrisk_neutral_theta = 0.05\nfit.forward_vols = { maturities = [1, 5], vols = [0.3, 0.28] }";
    fs::write(&config, text).unwrap();
    let first = ScenarioConfig::from_source(&Source::Path(config)).unwrap().with_seed(u64::MAX);
    assert_eq!(first.sources().len(), 3);
    let first = first.plan().unwrap();
    assert!(
        (numbers(&first)[2] - 0.28).abs() < 1e-6
            && (numbers(&first)[3 * 12] - 1.024_f64.powi(2)).abs() < 1e-12
    );
    [curve, model].iter().for_each(|path| fs::remove_file(path).unwrap());
    for saved in ["saved.toml", "saved.json"].map(|name| folder.path().join(name)) {
        first.save_config(&saved).unwrap();
        let again = ScenarioConfig::from_source(&Source::Path(saved)).unwrap().plan().unwrap();
        assert_eq!(
            (numbers(&again), again.fits().len(), again.seed()),
            (numbers(&first), 0, u64::MAX)
        );
    }
}

#[test]
fn a_configuration_saved_on_windows_reads_the_same() {
    let windows = SMALL.replace('\n', "\r\n");
    let wide: Vec<u8> =
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, windows.chars().map(|letter| letter as u8).collect()] {
        assert_eq!(
            plan(bytes).unwrap().scenarios().columns(),
            plan(SMALL).unwrap().scenarios().columns()
        );
    }
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (old, new, expected) in [
        ("years = 1", "format = 2\nyears = 1", "format 2 is unknown"),
        ("years = 1", "yaers = 1", "unknown key `yaers`"),
        ("years = 1", "years = 1.1", "not a whole number of steps"),
        ("years = 1", "years = 1e9", "years must be"),
        ("120", "0", "trials must be"),
        ("120", "'120'", "remove its quotation marks"),
        ("bond_price_2y", "bond_price", "the choices are short_rate"),
        ("0.03", "3", "in rates: the rate 3 looks like a percentage"),
        ("0.03", "'3%'", "curve must be a finite number"),
        ("0.03", "'none.csv'", "in rates: in curve: none.csv: cannot read it"),
        ("kappa", "kapa", "in rates: unknown key `kapa`"),
        ("'vasicek'", "'cir'", "no value for r0 and theta"),
        ("'black-scholes'", "'kou'", "in assets, `Köln`: scenarios cannot use kou"),
        ("'black-scholes'", "'bats'", "unknown model `bats`"),
        ("sigma = 0.2", "sigma = -0.2", "in assets, `Köln`: sigma must be"),
        ("sigma = 0.2", "sigma = 0.2\nseed = 1", "unknown key `seed`"),
        ("sigma = 0.2", "sigma = 0.2\nexposures.world = 1", "there is no factor `world`"),
        ("sigma = 0.2", "sigma = 0.2\nfit.free = ['v0']", "in fit: give just one of"),
        (
            "sigma = 0.2",
            "sigma = 0.2\n[correlation]\nshocks = ['Koln']\nmatrix = [[1]]",
            "the shocks here are rate and Köln",
        ),
    ] {
        assert_refused(plan(SMALL.replace(old, new)), expected);
    }
}
