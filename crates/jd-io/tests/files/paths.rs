//! Tables of payoffs, targets and weights.

use jd_calib::Target;
use jd_io::{Error, ModelFile, PayoffFile, TargetFile, read_weights, weights_csv};
use jd_mc::Simulable;
use ndarray::array;

use crate::{assert_refused, document};

fn targets(text: &str) -> Result<Vec<Target>, Error> {
    Ok(TargetFile::read(&document(text)?)?.targets().to_vec())
}

fn payoffs(text: &str, names: &[&str]) -> Result<PayoffFile, Error> {
    let targets: Vec<Target> = names.iter().map(|name| Target::new(name, 0.0).unwrap()).collect();
    PayoffFile::read(&document(text)?, &targets)
}

#[test]
fn payoffs_read_alike_however_they_are_saved() {
    for text in [
        "put 1.5,call\n0.5,1250\n-2,0",
        "\u{feff}Run 7\n\nCALL;Put 1.5;\n1.250,0;0,5;\n;;\n0;-2;\n",
        "# put 1.5,call\n5.0e-01,1.25e+03\n-2.0e+00,0.0e+00",
        ",put 1.5,call\n0,0.5,1250\n1,-2,0\n# two paths",
        "path\tnote\tcall\tput 1.5\n1\tup\t$1,250.00\t5e-1\n2\tdown\t0\t(2)",
    ] {
        let file = payoffs(text, &["call", "put 1.5"]).unwrap();
        assert_eq!(file.benchmarks(), array![[1250.0, 0.5], [0.0, -2.0]], "{text}");
        assert_eq!(file.others().count(), 0);
    }
}

#[test]
fn a_row_that_equals_numeric_titles_is_a_path() {
    assert_eq!(payoffs("0\n1\n0\n-1", &["0"]).unwrap().benchmarks(), array![[1.0], [0.0], [-1.0]]);
}

#[test]
fn further_columns_are_instruments_or_the_prior() {
    let file = payoffs("a,A,Prior\n1,2,3\n4,5,6", &["A"]).unwrap();
    assert_eq!(
        (file.benchmarks(), file.prior()),
        (array![[2.0], [5.0]].view(), Some(&[3.0, 6.0][..]))
    );
    assert_eq!(file.others().collect::<Vec<_>>(), [("a", array![1.0, 4.0].view())]);
}

#[test]
fn what_is_ignored_is_named() {
    let warnings = payoffs("a,weight\n1,2\n,\n3,4\n,\n", &["a"]).unwrap().warnings().concat();
    assert!(
        warnings.contains("line 3 has only empty cells")
            && warnings.contains("ignored the column `weight`"),
        "{warnings}"
    );
}

#[test]
fn no_path_is_dropped_or_made_up() {
    for (text, expected) in [
        ("a,b\n1,2\n,3", "line 3: `a` has no value"),
        ("a,b\n1,2\n3,NA", "line 3: `b` has no value"),
        ("a\n1\nNaN\n2", "line 3: a must be a finite number"),
        ("a,b\n1,2\nNaN,\n3,4", "line 3"),
        ("a,b\n1,2\n3", "line 3: cells for only 1"),
        ("a,a\n1,2", "both mean a"),
        ("path,a\n1,2\nTotal,2", "line 3: the row `Total` is no path"),
        ("1,2\n3,4", "found no header line with a title such as `a`"),
        ("a,prior\n1,-2", "line 2: prior must be finite and at least 0"),
        ("a\n", "no paths"),
    ] {
        assert_refused(payoffs(text, &["a"]), expected);
    }
    assert_refused(payoffs("a,b\n1,2", &["a", "c"]), "no column `c`; the columns are `a` and `b`");
}

#[test]
fn targets_take_each_optional_column() {
    let found =
        targets("Name;Price;Softness;Bid;Ask;Shift\nx;1,5;;;;\ny;;0,2;1;2;0,25\nSource: a broker")
            .unwrap();
    let banded = Target::new("y", 1.5)
        .and_then(|target| target.with_band(1.0..=2.0)?.with_softness(0.2)?.with_shift(0.25));
    assert_eq!(found, [Target::new("x", 1.5).unwrap(), banded.unwrap()]);
    for (text, expected) in [
        ("name,price\nx,1\ny,", "line 3: `y` has no price"),
        ("name,price\nx,1\ncall 100,", "line 3: `call 100` has no price"),
        ("name,price\nx,1\nx,2", "line 3: `x` is on line 2 too"),
        ("name,price\n,1", "has no name"),
        ("name,price,bid\nx,1,1", "only one of bid and ask"),
        ("name,bid,ask\nx,2,1", "line 2: ask − bid"),
        ("name,price,softness\nx,1,-1", "softness must be"),
        ("price,softness\n1,1", "no `name` column"),
    ] {
        assert_refused(targets(text), expected);
    }
}

#[test]
fn weights_read_back_to_the_bit() {
    let weights = array![0.1 + 0.2, 1.0 / 3.0, 2.5e-300, 0.0];
    assert_eq!(
        read_weights(&document(weights_csv(weights.view())).unwrap()).unwrap(),
        weights.to_vec()
    );
}

#[test]
fn a_log_variance_file_is_simulated_but_not_priced() {
    let text = r#"{"model": "composite", "continuous": {"model": "log-variance", "v0": 0.04, "kappa": 2, "theta": 0.04, "xi": 1, "rho": 0},
        "jumps": [{"law": "fixed", "jump_intensity": 1, "jump_size": -0.1}]}"#;
    let file = ModelFile::read(&document(text).unwrap()).unwrap();
    assert_refused(file.model(), "can only be simulated");
    assert_refused(file.real_world(), "no real-world `drift`");
    assert!(file.dynamics().unwrap().is_risk_neutral());
    assert_eq!(
        ModelFile::read(&document(file.to_toml()).unwrap()).unwrap().to_json(),
        file.to_json()
    );
}
