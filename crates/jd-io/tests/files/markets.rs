//! Market files, and times as people write them.

use jd_io::{Error, MarketFile, Source, Term};

use crate::{assert_refused, document};

pub(crate) const STORED: &str = include_str!("../fixtures/market-format-1.json");

fn read(text: &str) -> Result<MarketFile, Error> {
    MarketFile::read(&document(text)?)
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

#[test]
fn a_market_of_format_1_opens_whole() {
    let file = read(STORED).unwrap();
    assert_eq!(
        (file.market().spot(), file.date(), &*file.to_json()),
        (4000.0, Some("2024-03-12"), STORED)
    );
    let year = file.market().expiry(1.0).unwrap();
    assert!((year.forward() - 4150.0).abs() < 1e-11 && (year.discount() - 0.95).abs() < 1e-15);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("market.toml");
    file.write(&path).unwrap();
    assert_eq!(MarketFile::read(&Source::Path(path).read().unwrap()).unwrap(), file);
}

#[test]
fn a_listed_date_keeps_its_hour_of_settlement() {
    let file = read(STORED).unwrap();
    assert_eq!(file.years(&term("2024-03-15")).unwrap(), 0.007477168949771689);
    assert_eq!(file.years(&term("2024-05-24")).unwrap(), 0.2);
    assert_refused(file.years(&term("2024-03-11")), "before today's date, 2024-03-12");
}

#[test]
fn terms_are_years_tenors_or_dates() {
    let years = ["1e-1", "73D", "3m", " 2Y", "-1"].map(|text| term(text).years(None).unwrap());
    assert_eq!(years, [0.1, 0.2, 0.25, 2.0, -1.0]);
    assert_refused(term("2024-05-24").years(None), "give --date");
    assert_refused("3Q".parse::<Term>(), "a tenor such as");
}

#[test]
fn two_expiries_on_one_day_do_not_set_the_carry_beyond_them() {
    let text = r#"{"spot": 100, "expiries": [
        {"maturity": 0.9993, "forward": 103.1, "discount": 0.96}, {"maturity": 1, "forward": 103, "discount": 0.96}
    ]}"#;
    let later = read(text).unwrap().market().expiry(3.0).unwrap();
    assert!((later.forward() - 100.0 * 1.03f64.powi(3)).abs() < 1e-9);
}

#[test]
fn faults_are_named() {
    for (from, to, expected) in [
        (r#""format": 1"#, r#""format": 2"#, "format 2 is unknown"),
        (r#""format": 1"#, r#""rate": 1"#, "the key `rate` is unknown"),
        (r#""format": 1"#, r#""model": "bates""#, "a model, not a market"),
        ("4150.0", "-4150", "in expiry 2: forward must be"),
        (r#""maturity": 1.0"#, r#""maturity": 0.001"#, "the next maturity must be"),
        ("2024-03-12", "12 March", "expected a date"),
    ] {
        assert_refused(read(&STORED.replace(from, to)), expected);
    }
}
