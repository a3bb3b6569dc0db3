//! Surface files.

use jd_io::{DropReason, Error, SurfaceFile, SurfaceReader};

use crate::{assert_refused, document};

pub(crate) const CLEAN: &str = "maturity,strike,implied_vol,rate,spot\n0.2,3400,0.6625,0.0357,4468.17\n0.4,4500,0.355,-0.005,4468.17\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<SurfaceFile, Error> {
    SurfaceReader::default().read(&document(bytes)?)
}

#[test]
fn a_clean_file_gives_its_quotes_without_remarks() {
    let file = read(CLEAN).unwrap();
    let [quote, _] = file.surface().quotes() else { panic!("expected two quotes") };
    assert_eq!(
        (quote.expiry().maturity(), quote.strike(), quote.implied_vol()),
        (0.2, 3400.0, 0.6625)
    );
    assert!((quote.expiry().forward() - 4468.17 * (0.0357f64 * 0.2).exp()).abs() < 1e-11);
    assert!(file.warnings().is_empty() && file.dropped().is_empty());
}

#[test]
fn other_ways_of_saving_give_the_same_surface() {
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let variants: [Vec<u8>; 12] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        [b"B\xf6rse; \x80\n\n", CLEAN.as_bytes()].concat(),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",").replace("3400", "3.400")).into(),
        CLEAN.replace('\n', ",,\n,,,,\n\n").into(),
        CLEAN.replace(',', " , ").replace("4468.17", "$4468.17").into(),
        CLEAN.replace("4468.17", "\"4,468.17\"").replace("0.6625", "66.25%").into(),
        CLEAN.replace("\n0.4", "\nmaturity,strike,implied_vol,rate,spot\n0.4").into(),
        "Spot,Rate in %,Implied Vol (%),K,DTE\n4468.17,3.57,66.25,3400,73\n4468.17,\u{2212}0.5,35.5,4500,146".into(),
        ",T,Strike,IV,r,S\n0,0.2,3400,0.6625,0.0357,4468.17\n1,0.4,4500,0.355,-0.005,4468.17\n".into(),
    ];
    for variant in variants {
        assert_eq!(
            read(&variant).unwrap().surface(),
            read(CLEAN).unwrap().surface(),
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn faults_name_their_line_and_field() {
    for (from, to, expected) in [
        ("0.355", "NaN", "input, line 3: implied_vol must be a finite number, got `NaN`"),
        ("0.355", "-0.355", "line 3: implied_vol must be above 0"),
        ("\n0.4,4500", "\n\n\n0.4,-5", "line 5: strike must be finite and above 0, got -5"),
        ("\n0.4", "\n-0.4", "line 3: maturity must be"),
        ("0.355", "0,355", "line 3: 6 cells under 5 titles"),
        (",-0.005,4468.17\n", ",-0.0", "line 3: cells for only 4 of the 5 titles"),
        ("0.355", "\"0,355\"", "line 3: implied_vol is `0,355`, but line 2 has `0.2`"),
        ("3400", "\"3400", "line 2: a quotation mark opens"),
        ("0.6625", "66.25", "line 2: implied_vol 66.25 looks like a percentage"),
        ("0.0357", "3.57", "line 2: rate 3.57 looks like a percentage"),
        ("\n0.4", "\n146", "line 3: maturity 146 looks like a number of days"),
        ("3400", "90%", "line 2: strike cannot be a percentage"),
        ("maturity", "0.1,3400,0.7,0.03,4468.17\nmaturity", "line 1: this looks like data"),
        ("rate", "IV", "line 1: the columns `implied_vol` and `IV` both mean implied_vol"),
        ("strike", "strik", "needs a `strike` column; not recognised: `strik`"),
    ] {
        assert_refused(read(CLEAN.replace(from, to)), expected);
    }
    assert_refused(
        read("days;strike;iv (%);spot\n30;1.234;20;1200\n"),
        "line 2: strike may have a decimal mark or a thousands separator",
    );
    assert_refused(read(""), "the file is empty");
    assert_refused(read("1,2,3\n"), "found no header line");
    assert_refused(read(CLEAN.lines().next().unwrap()), "no quotes under the header");
    assert_refused(read(b"PK\x03\x04"), "save it as xlsx or CSV");
}

#[test]
fn every_row_left_out_is_accounted_for() {
    let file = read(
        "maturity,strike,type,price,spot,rate,weight\n1,90,call,13.589108116054796,100,0,2\n1,90,call,5,100,0,1\n1,90,P,95,100,0,1\n\
         1,90,Call,10,100,0,1\n#REF!,90,put,NA,100,0,1\n0,90,put,1,100,0,1\n1,90,put,1,100,0,0\nSource: a broker\n",
    )
    .unwrap();
    let [quote] = file.surface().quotes() else { panic!("expected one quote") };
    assert!((quote.implied_vol() - 0.2).abs() < 1e-14 && quote.weight() == 2.0);

    use DropReason::*;
    let expected = (3..).zip([
        BelowLowerBound,
        AboveUpperBound,
        NoTimeValue,
        MissingValue,
        Expired,
        ZeroWeight,
        Note,
    ]);
    assert!(file.dropped().iter().map(|row| (row.line(), row.reason())).eq(expected));
    assert!(file.warnings().iter().any(|warning| {
        warning.contains("line 3: the price 5 is below its no-arbitrage lower bound 10")
    }));
}

#[test]
fn bids_and_asks_get_their_forward_from_parity() {
    let file = read(
        "maturity,strike,type,bid,ask\n1,90,call,14.7,14.9\n1,90,put,3.9,4.1\n1,100,call,8.9,9.1\n1,100,put,7.1,7.3\n1,110,call,4.9,5.1\n\
         1,110,put,12.1,12.3\n1,200,call,0,0.1\n1,120,call,3,2\n2,100,call,12,13\n",
    )
    .unwrap();
    assert!((file.surface().quotes()[2].expiry().forward() - 102.0).abs() < 1e-9);
    let expected = [
        (2, "in_the_money"),
        (4, "in_the_money"),
        (7, "in_the_money"),
        (8, "no_bid"),
        (9, "crossed"),
        (10, "no_forward"),
    ];
    assert!(file.dropped().iter().map(|row| (row.line(), row.reason().key())).eq(expected));
}

#[test]
fn unlikely_quotes_are_pointed_out() {
    let warns = |text: String, expected: &str| {
        assert!(read(text).unwrap().warnings()[0].contains(expected), "{expected}")
    };
    warns(
        format!("{CLEAN}0.4,4600,0.35,-0.005,4468.17\n0.4,47,0.35,-0.005,44\n"),
        "line 5: the forward is 43.9",
    );
    warns(CLEAN.replace("4468.17", "446.817"), "same unit");
    warns(
        CLEAN.replace("0.6625", "0.001"),
        "line 2: at that volatility the option is too far out of the money",
    );
}

#[test]
fn given_values_and_quoted_forwards_set_the_expiry() {
    let reader = SurfaceReader::default().with_spot(100.0).with_rate(0.03).with_dividend(0.03);
    let file = reader.read(&document(CLEAN).unwrap()).unwrap();
    assert_eq!(file.surface().quotes()[0].expiry().forward(), 100.0);
    assert!(file.warnings()[0].ends_with("spot and rate"));

    let file = read("maturity,strike,iv,forward,discount,comment\n2,100,0.2,104,0.5,x\n").unwrap();
    let expiry = file.surface().quotes()[0].expiry();
    assert!(expiry.forward() == 104.0 && (expiry.discount() - 0.5).abs() < 1e-15);
    assert_eq!(file.warnings(), ["input: ignored columns: `comment`"]);
}
