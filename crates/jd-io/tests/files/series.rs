//! Series and balance sheets. The numbers are made up.

use jd_io::{Error, FirmFile, RateUnit, SeriesFile, SeriesKind, SeriesReader};

use crate::{assert_refused, document};

pub(crate) const PRICES: &str =
    "date,close\n2022-03-11,1200.5\n2022-03-14,1210\n2022-03-15,1190.25\n";
pub(crate) const SHEETS: &str = "date,shares,liabilities\n2022-03-10,10,5000\n2022-03-20,15,6000\n";

fn prices(text: &str) -> Result<SeriesFile, Error> {
    SeriesReader::default().read(&document(text)?, SeriesKind::Prices)
}

fn rates(reader: SeriesReader, text: &str) -> Result<SeriesFile, Error> {
    reader.read(&document(text)?, SeriesKind::Rates)
}

fn firms(reader: SeriesReader, prices: &str, sheets: &str) -> Vec<FirmFile> {
    reader.read_firms(&document(prices).unwrap(), &document(sheets).unwrap()).unwrap()
}

#[track_caller]
fn assert_warns(file: &SeriesFile, expected: &str) {
    assert!(file.warnings().iter().any(|warning| warning.contains(expected)), "{file:?}");
}

#[test]
fn usual_layouts_give_one_series() {
    for text in [
        PRICES,
        "Date,Close/Last,Volume\r\n03/15/2022,\"$1,190.25\",5\r\n03/14/2022,\"$1,210\",6\r\n03/11/2022,\"$1,200.50\",7\r\n",
        "Date,Open,Close,Adj Close\n2022-03-11,1,2,1200.5\n2022-03-14,1,2,1210\n2022-03-15,1,2,1190.25\n",
        "My index\n\nDate;DAX\n11.03.2022;1.200,5\n14.03.2022;1.210\n15.03.2022;1.190,25\n",
        ",price\n2022-03-11,1200.5\n2022-03-14,1210\n2022-03-15,1190.25\n",
    ] {
        let file = prices(text).unwrap();
        assert_eq!(
            (file.values(), file.date(0).as_deref()),
            (&[1200.5, 1210.0, 1190.25][..], Some("2022-03-11")),
            "{text}"
        );
    }
}

#[test]
fn whatever_is_left_out_or_doubtful_is_named() {
    for (row, count, expected) in [
        (
            "2022-03-16,.",
            3,
            "for want of a number, so that the rows on either side are one step apart: line 5",
        ),
        ("2022-03-15,1190.25", 3, "a repeat of a date: line 5"),
        ("2022-03-10,1200", 4, "out of order"),
        ("2022-03-16,595", 4, "line 5: the price goes from 1190.25 to 595"),
        ("2022-06-01,1200", 4, "no row between 2022-03-15 and 2022-06-01"),
    ] {
        let file = prices(&format!("{PRICES}{row}\n")).unwrap();
        assert_eq!(file.values().len(), count);
        assert_warns(&file, expected);
    }
    assert_warns(&prices("close\n1\n1.1\n").unwrap(), "oldest first");
}

#[test]
fn an_ambiguous_series_is_refused() {
    assert_refused(
        prices(&format!("{PRICES}2022-03-14,1211\n")),
        "line 5: 2022-03-14 has another number on line 3",
    );
    assert_refused(prices("date,close\n01/02/2022,1\n01/03/2022,2\n"), "month");
    assert_refused(prices("date,A,B\n2022-03-11,1,2\n2022-03-14,1,2\n"), "--column");
    assert_refused(prices("date,return\n2022-03-11,0.01\n2022-03-14,0.02\n"), "holds returns");
    assert_refused(prices("ticker,close\nA,1\nA,2\nB,3\n"), "rows of `A` and of `B`");
}

#[test]
fn the_unit_of_rates_is_stated_or_asked_for() {
    let fred = "DATE,DGS3MO\n2021-03-11,0.05\n2021-03-12,0.08\n";
    let (plain, later) = (SeriesReader::default, format!("{fred}2023-03-13,4.5\n"));
    assert_eq!(plain().kind_of(&document(fred).unwrap()), Ok(SeriesKind::Rates));
    assert_refused(
        plain().kind_of(&document(fred.replace("DGS3MO", "SP500")).unwrap()),
        "prices or rates",
    );
    assert_refused(rates(plain(), fred), "--unit");
    assert_refused(rates(plain(), "rate\n4.5\n4.6\n"), "looks like a percentage");
    for file in [
        rates(plain().with_unit(RateUnit::Percent), fred),
        rates(plain().with_last_date("2021-12-31"), &later),
        rates(plain(), "Yield (%)\n0.05\n0.08\n"),
        rates(plain(), "rate\n0.0005\n0.0008\n"),
    ] {
        assert_eq!(file.unwrap().values(), [0.0005, 0.0008]);
    }
}

#[test]
fn a_firm_takes_closes_as_traded_and_sheets_in_calendar_time() {
    let download = "Date,Close,Adj Close\n2022-03-11,100,1\n2022-03-15,110,1\n";
    let split = firms(SeriesReader::default().with_split_factor(7.0), download, SHEETS);
    let history = split[0].series().unwrap().history();
    assert_eq!(
        (history.equity(), history.liabilities()),
        (&[7350.0, 9625.0][..], &[5100.0, 5500.0][..])
    );
    assert!(split[0].series().unwrap().prices().warnings().is_empty());
    let unsplit = firms(SeriesReader::default(), download, &SHEETS.replace("2022", "2021"));
    let mistyped = firms(SeriesReader::default(), PRICES, &SHEETS.replace("6000", "6"));
    assert_warns(
        mistyped[0].series().unwrap().prices(),
        "line 3: the liabilities go from 5000 to 6",
    );
    for expected in ["--split-factor", "2 of the 2 prices lie outside"] {
        assert_warns(unsplit[0].series().unwrap().prices(), expected);
    }
}

#[test]
fn a_bad_row_costs_only_its_own_firm() {
    let prices = "ticker,date,close\nA,2022-03-11,5\nB,2022-03-11,oops\nA,2022-03-14,6\nB,2022-03-14,6\nC,2022-03-11,5\nC,2022-03-14,6\n";
    let sheets = "firm,date,shares,debt\nC,2022-03-11,0,9\nA,2022-03-11,2,9\nB,2022-03-11,2,9\n";
    let found = firms(SeriesReader::default(), prices, sheets);
    assert_eq!(
        (found[0].name(), found[0].series().unwrap().history().equity()),
        (Some("A"), &[10.0, 12.0][..])
    );
    assert_refused(found[1].series().map_err(Clone::clone), "line 3");
    assert_refused(found[2].series().map_err(Clone::clone), "line 2: shares must be");
}
