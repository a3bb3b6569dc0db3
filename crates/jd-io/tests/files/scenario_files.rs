//! Written scenarios, and their reading for a validation.

use std::fs;
use std::path::Path;

use jd_esg::Verdict;
use jd_io::{Error, ScenarioConfig, ScenarioRun, Source, ValidatedFiles};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::scenario_configs::{SMALL, STORED, plan};
use crate::{assert_refused, document, seeded};

const ENDINGS: &[&str] = if cfg!(feature = "parquet") { &["csv", "parquet"] } else { &["csv"] };

fn csv(run: &ScenarioRun) -> String {
    let mut bytes = Vec::new();
    run.write_csv(&mut bytes, |_| {}).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn validate(run: &ScenarioRun, paths: &[&Path]) -> Result<ValidatedFiles, Error> {
    run.validate(&paths.iter().map(|path| Source::Path(path.into())).collect::<Vec<_>>(), |_| {})
}

fn verdict_on(run: &ScenarioRun, bytes: impl AsRef<[u8]>) -> Result<Verdict, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Ok(validate(run, &[file.path()])?.verdict().clone())
}

#[test]
fn shards_read_back_to_the_bit_and_repeat_from_their_records() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), plan(SMALL).unwrap());
    let config = ScenarioConfig::read(&document(SMALL).unwrap()).unwrap();
    for ending in ENDINGS {
        let [first, second, again, other] = ["first", "second", "again", "other"]
            .map(|name| folder.path().join(name).with_extension(ending));
        for (path, trials, seed) in
            [(&first, 0..71, 0), (&second, 71..120, 0), (&other, 71..120, 1)]
        {
            config
                .clone()
                .with_seed(seed)
                .with_trials(trials)
                .unwrap()
                .plan()
                .unwrap()
                .write(path, |_| {})
                .unwrap();
        }
        let found = validate(&whole, &[&first, &second]).unwrap();
        assert_eq!(
            (found.verdict(), found.warnings()),
            (&whole.scenarios().validate(0..120).unwrap(), &[][..])
        );
        assert_refused(validate(&whole, &[&first, &first]), "trial 0 comes twice");
        assert_refused(validate(&whole, &[&first, &other]), "they differ in seed");
        let changed = validate(&plan(SMALL.replace("0.01", "0.011")).unwrap(), &[&first]).unwrap();
        assert!(changed.warnings()[0].ends_with("differs in rates.sigma"), "{changed:?}");

        let record = Source::Path(ScenarioRun::files_for(&other).unwrap().pop().unwrap());
        ScenarioConfig::from_source(&record)
            .unwrap()
            .plan()
            .unwrap()
            .write(&again, |_| {})
            .unwrap();
        assert!(fs::read(&again).unwrap() == fs::read(&other).unwrap());
    }
}

/// These pin the random streams too.
#[test]
fn stored_outputs_of_format_1_open_and_repeat() {
    let fixture =
        |name: &str| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    let numbers = |text: &str| {
        text.lines()
            .skip(1)
            .flat_map(|line| line.split(','))
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let stored = fs::read_to_string(fixture("scenarios-format-1.csv")).unwrap();
    for ending in ENDINGS {
        let path = fixture("scenarios-format-1").with_extension(ending);
        let run = ScenarioConfig::from_source(&Source::Path(
            ScenarioRun::files_for(&path).unwrap().pop().unwrap(),
        ))
        .unwrap()
        .plan()
        .unwrap();
        assert_refused(validate(&run, &[&path]), "independent samples, got 1;");
        for made in [csv(&run), csv(&plan(STORED).unwrap())] {
            assert_eq!((made.lines().next(), made.lines().count()), (stored.lines().next(), 7));
            assert!(
                numbers(&made)
                    .iter()
                    .zip(numbers(&stored))
                    .all(|(made, stored)| (made - stored).abs() < 1e-8)
            );
        }
    }
}

#[test]
fn a_csv_saved_again_gives_the_same_verdict() {
    let run = plan(SMALL).unwrap();
    let (clean, expected) = (csv(&run), run.scenarios().validate(0..120).unwrap());
    let plain = clean.trim_start_matches('\u{feff}');
    let each_line =
        |change: fn(&str) -> String| plain.lines().map(change).collect::<Vec<_>>().join("\r\n");
    let (header, rows) = plain.split_once('\n').unwrap();
    for bytes in [
        format!("Scenarios\n\n{}\n,,,\n{rows}\u{1a}", header.to_uppercase()).into_bytes(),
        format!("{}\n{}", header.replace(',', ";"), rows.replace(',', ";").replace('.', ","))
            .into_bytes(),
        each_line(|line| format!("\"{}\",", line.replace(',', "\",\""))).into_bytes(),
        each_line(|line| line.replace(',', " , ")).chars().map(|letter| letter as u8).collect(),
        clean.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.replace('\n', "\r").into_bytes(),
        // As `cat` joins shards.
        clean.replace("\n60,0.0,", &format!("\n\u{feff}{header}\n60,0.0,")).into_bytes(),
    ] {
        assert_eq!(verdict_on(&run, bytes).unwrap(), expected);
    }
}

#[test]
fn no_row_is_lost_or_misread_in_silence() {
    let run = plan(SMALL).unwrap();
    let clean = csv(&run);
    let row = clean.lines().nth(8).unwrap();
    for (new, expected) in [
        (String::new(), "trial 1 has no row at 0.5 years"),
        (format!("{row}\n{row}"), "line 10: trial 1 has two rows at 0.5 years"),
        (format!("{row},7"), "line 9: the row has 6 cells"),
        (row.replace("1,0.5,", "1,0.6,"), "the time 0.6 is not among"),
        (row.replace("1,0.5,", "-1,0.5,"), "a trial is a whole number"),
        ("1,0.5,1.0,NaN,1.0".to_owned(), "bond_price_2y must be a finite number"),
        ("1,0.5,1.0,1.0,0.0".to_owned(), "every price stays above 0"),
    ] {
        assert_refused(verdict_on(&run, clean.replace(row, &new)), expected);
    }
    assert_refused(
        verdict_on(&run, clean.replace("bond_price_2y", "bond")),
        "no column `bond_price_2y`",
    );
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    let run = plan(SMALL.replace("Köln", "=SUM(A1,\"2\")")).unwrap();
    assert!(
        csv(&run).lines().next().unwrap().ends_with(r#","'=SUM(A1,""2"").total_return_index""#)
    );
    assert!(verdict_on(&run, csv(&run)).is_ok());
}

#[test]
fn a_run_that_fails_leaves_the_old_files_and_no_other() {
    let overflowing = plan(
        SMALL
            .replace("years = 1", "years = 500")
            .replace("sigma = 0.01", "sigma = 0.01\nr0 = 0\ntheta = 0\nreal_world_theta = 3")
            .replace("trials", "measure = 'real-world'\ntrials"),
    )
    .unwrap();
    for ending in ENDINGS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run").with_extension(ending);
        let contents = || {
            fs::read_dir(folder.path())
                .unwrap()
                .map(|entry| fs::read(entry.unwrap().path()).unwrap())
                .collect::<Vec<_>>()
        };
        plan(SMALL).unwrap().write(&path, |_| {}).unwrap();
        let before = contents();
        assert_refused(overflowing.write(&path, |_| {}), "has no finite, accurate value");
        assert!(contents() == before);
    }
}

#[test]
fn no_damage_to_a_file_makes_its_reader_panic() {
    let (folder, run) = (
        tempfile::tempdir().unwrap(),
        plan(SMALL.replace("120", "3").replace("[rates]", "validation.strikes = []\n[rates]"))
            .unwrap(),
    );
    for ending in ENDINGS {
        let path = folder.path().join("run").with_extension(ending);
        run.write(&path, |_| {}).unwrap();
        let clean = fs::read(&path).unwrap();
        assert_refused(verdict_on(&run, &clean), "independent samples, got 3;");
        proptest!(seeded(), |(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4))| {
            let mut bytes = clean.clone();
            edits.iter().for_each(|(place, byte)| bytes[place.index(clean.len())] = *byte);
            // Three trials are too few in any case.
            prop_assert!(verdict_on(&run, bytes).is_err());
        });
    }
}
