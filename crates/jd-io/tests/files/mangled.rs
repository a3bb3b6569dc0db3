//! No damage to a file makes a reader panic.

use jd_io::{
    CurveReader, LossReader, MarketFile, ModelFile, ScenarioConfig, SeriesKind, SeriesReader,
    SeverityFile, SurfaceReader, read_price_batch,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{
    chains, curves, document, losses, markets, matrices, models, scenario_configs, seeded, series,
    surfaces,
};

const BATCH: &str = r#"{"id": 1, "model": {"model": "black-scholes", "sigma": 0.2}, "spot": 100, "strike": 90, "maturity": 1}"#;

fn mangled() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        select(
            &["", "\"", "\n", ",", ";", "é", "€", "\u{feff}", "e999", "-", "%", "[", "{", "#", "0"]
                [..]
        )
        .prop_map(Vec::from),
        any::<u8>().prop_map(|byte| vec![byte]),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, piece), 1..6);
    (
        select(
            [
                &*chains::cboe(),
                &*chains::deribit(),
                &*chains::records(),
                matrices::MATRIX,
                markets::STORED,
                surfaces::CLEAN,
                models::JSON,
                models::TOML,
                BATCH,
                curves::BY_MATURITY,
                curves::BY_DATE,
                series::PRICES,
                series::SHEETS,
                losses::LIST,
                losses::SEVERITY,
                scenario_configs::STORED,
            ]
            .map(str::to_owned)
            .to_vec(),
        ),
        edits,
    )
        .prop_map(|(text, edits)| {
            let mut bytes = Vec::from(text);
            for (place, length, piece) in edits {
                let start = place.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + length), piece);
            }
            bytes
        })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_failure_is_an_error_that_names_the_file(bytes in mangled()) {
        let errors = document(bytes).map_or_else(|error| vec![error], |document| {
            let lines = read_price_batch(&document).map(|line| line.request().err().cloned());
            let (reader, [prices, sheets]) = (SeriesReader::default(), [series::PRICES, series::SHEETS].map(|text| crate::document(text).unwrap()));
            let of_series = [SeriesKind::Prices, SeriesKind::Rates].map(|kind| reader.read(&document, kind).err());
            let of_firms = [(&document, &sheets), (&prices, &document)].map(|(prices, sheets)| {
                reader.read_firms(prices, sheets).map_or_else(Some, |firms| firms[0].series().err().cloned())
            });
            lines.chain(of_series).chain(of_firms).chain([ScenarioConfig::read(&document).err(), SurfaceReader::default().read(&document).err(), ModelFile::read(&document).err(), MarketFile::read(&document).err(), LossReader::default().read(&document).err(), SeverityFile::read(&document).err(), CurveReader::default().read(&document).err()]).flatten().collect()
        });
        prop_assert!(!errors.is_empty() && errors.iter().all(|error| error.origin() == Some("input")));
    }
}
