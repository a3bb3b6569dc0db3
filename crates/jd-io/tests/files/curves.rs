//! Yield curves. The numbers are made up.

use jd_core::{Curve, Frequency};
use jd_io::{CurveFile, CurveKind, CurveReader, Error, RateUnit};

use crate::{assert_refused, document};

pub(crate) const BY_MATURITY: &str = "maturity,zero_rate\n0.25,0.01\n1,0.015\n10,0.0325\n";
pub(crate) const BY_DATE: &str =
    "Date,\"3 Mo\",\"1 Yr\",\"10 Yr\"\n03/15/2022,,0.08,0.25\n03/04/2022,1.00,1.50,3.25\n";

fn read(reader: CurveReader, text: &str) -> Result<CurveFile, Error> {
    reader.read(&document(text)?)
}

fn plain(text: &str) -> Result<CurveFile, Error> {
    read(CurveReader::default(), text)
}

#[track_caller]
fn assert_curve(file: &CurveFile, expected: &Curve) {
    assert_eq!(file.quotes().maturities(), [0.25, 1.0, 10.0]);
    for (&maturity, found) in file.quotes().maturities().iter().zip(file.quotes().zero_yields()) {
        assert!((found - expected.zero_rate(maturity).unwrap()).abs() < 1e-15, "{file:?}");
    }
}

#[test]
fn usual_layouts_give_one_curve() {
    let expected = Curve::from_zero_rates(&[0.25, 1.0, 10.0], &[0.01, 0.015, 0.0325]).unwrap();
    let factors = [0.25, 1.0, 10.0]
        .map(|time| format!("{time},{}\n", expected.discount(time).unwrap()))
        .concat();
    for text in [
        BY_MATURITY,
        "Tenor;Yield (%)\r\n10 Years;3,25\r\n3M;1\r\n1y;1,5\r\n",
        "My curve\n\nmonths\tspot rate\n3\t1%\n12\t1.5%\n120\t3.25%\n",
        "date,term,rate\n2022-03-03,1,0.09\n2022-03-04,0.25,0.01\n2022-03-04,1,0.015\n2022-03-04,10,0.0325\n",
        "Date,3M,1Y,10Y\n4-Mar-22,0.01,0.015,0.0325\n",
        &format!("T,DF\n0,1\n{factors}"),
    ] {
        assert_curve(&plain(text).unwrap(), &expected);
    }
    let annual =
        read(CurveReader::default().with_kind(CurveKind::AnnualZero), BY_MATURITY).unwrap();
    assert!((annual.quotes().prices()[2] - 1.0325f64.powi(-10)).abs() < 1e-15);
}

#[test]
fn publishers_files_are_in_percent_even_when_rates_are_tiny() {
    let file = read(CurveReader::default().with_date("2022-03-04"), BY_DATE).unwrap();
    assert_curve(
        &file,
        &Curve::from_par_yields(&[0.25, 1.0, 10.0], &[0.01, 0.015, 0.0325], Frequency::Semiannual)
            .unwrap(),
    );
    assert_eq!(file.description(), "3 semiannual par yields in percent");

    let latest = plain(BY_DATE).unwrap();
    assert_eq!(
        (latest.date(), latest.quotes().maturities()),
        (Some("2022-03-15"), &[1.0, 10.0][..])
    );
    assert!(latest.quotes().zero_yields()[0] < 0.001 && latest.warnings()[0].contains("`3 Mo`"));

    let fed = "A note, with commas\n\nDate,BETA0,SVENPY01,SVENPY02,SVENY01,SVENY02\n2022-03-04,4,1.1,1.2,2.1,2.2\n2022-03-07,NA,NA,NA,NA,NA\n";
    assert_eq!(plain(fed).unwrap().quotes().zero_yields(), [2.1 / 100.0, 2.2 / 100.0]);
    assert!(
        read(CurveReader::default().with_kind(CurveKind::Par(Frequency::Semiannual)), fed)
            .unwrap()
            .quotes()
            .zero_yields()[1]
            < 0.013
    );
    assert_refused(
        read(CurveReader::default().with_date("2022-03-07"), fed),
        "no curve on 2022-03-07",
    );
}

#[test]
fn doubts_are_named_and_not_guessed() {
    let percent = "maturity,rate\n1,0.08\n10,1.21\n";
    assert_refused(plain(percent), "line 3: 1.21 looks like a percentage");
    assert_eq!(
        read(CurveReader::default().with_unit(RateUnit::Percent), percent)
            .unwrap()
            .quotes()
            .zero_yields()[0],
        0.0008
    );
    assert_refused(plain("maturity,rate\n1,1%\n2,0.02\n"), "has no percent sign");
    assert_refused(plain("Date,1Y,2Y\n03/04/2022,0.01,0.02\n"), "day or its month first");
    assert_refused(plain("maturity,rate\n1,0.01\n12M,0.02\n"), "has another number on line 2");
    assert_refused(plain("maturity,rate\n30,0.01\n365,0.02\n"), "looks like days or months");
    assert_refused(plain("maturity,discount\n1,0.99\n2,-0.5\n"), "line 3: a discount factor");
    assert_refused(plain("maturity,rate\n-1,0.01\n"), "line 2: maturity");
    assert_refused(plain("strike,vol\n1,2\n"), "found no curve");
    assert_refused(
        read(CurveReader::default().with_kind(CurveKind::Discount), BY_MATURITY),
        "which is no discount factor",
    );
    assert_refused(
        read(CurveReader::default().with_date("2022-03-04"), BY_MATURITY),
        "no date column",
    );
    assert!(
        plain("maturity,rate\n1,0.01\n2,NA\n").unwrap().warnings()[0]
            .contains("line 3 has no rate")
    );
    assert_refused(plain("Date,1 Yr,10 Yr\n2024-01-15,0.045,0.04\n"), "every rate is below 0.2");
    for (text, warning) in [
        ("date,maturity,rate\n2021-02-05,1,0.01\n2021-02-05,2,\n", "line 3 has no rate"),
        ("Date,SVENY01,SVENY02,SVENY 04,TAU1\n2021-02-05,1,2,3,4\n", "the columns `SVENY 04`,"),
        ("DATE,DGS3MO\n2021-02-05,0.03\n", "every rate is below 0.2"),
        ("t,df\n1,0.97\n5,0.085\n10,0.7\n", "check for a mistyped number"),
        ("term,rate\n1,0.01\n12,0.01\n120,0.01\n", "read as years"),
    ] {
        let file = plain(text).unwrap();
        assert!(file.warnings()[0].contains(warning), "{file:?}");
    }
}

#[test]
fn svensson_parameters_are_read_inline() {
    let text = "svensson:beta0=4,beta1=-2,beta2=0,beta3=0,tau1=1,tau2=9";
    assert_refused(
        CurveReader::default().read_argument(text, &Default::default()),
        "look like percentages",
    );
    let file = CurveReader::default()
        .with_unit(RateUnit::Percent)
        .read_argument(text, &Default::default())
        .unwrap();
    assert!((file.quotes().zero_yields()[0] - (0.04 + 0.02 * (-1f64).exp_m1())).abs() < 1e-16);
    assert_refused(
        CurveReader::default().read_argument("svensson:beta0=0.04", &Default::default()),
        "no value for beta1",
    );
}
