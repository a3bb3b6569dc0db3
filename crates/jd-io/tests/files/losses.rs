//! Lists of losses and severity files. The numbers are made up.

use jd_actuarial::Pareto;
use jd_io::{Error, LossFile, LossReader, SeverityFile};

use crate::{assert_refused, document};

pub(crate) const LIST: &str = "year,loss\n2019,1200.5\n2020,0\n2021,35\n";
pub(crate) const SEVERITY: &str = include_str!("../fixtures/severity-format-1.json");

fn read(text: &str) -> Result<LossFile, Error> {
    LossReader::default().read(&document(text)?)
}

#[test]
fn usual_layouts_give_one_list() {
    for text in [
        LIST,
        "1200.5\n0\n35\n",
        "Betrag\r\n1200,5\r\n0\r\n35\r\n",
        "Loss Year,Gross Loss\n2019,1200.5\n2020,0\n2021,35\n",
        "Large fires\n\nSchaden\n1.200,50\n0\n35\n",
        "Amount\n$1,200.50\n$0.00\n$35.00\n",
        "\"\",\"x\"\n\"1\",1200.5\n\"2\",0\n\"3\",35\n",
        ",0\n0,1200.5\n1,0\n2,35\n",
        "Date;Event;Gross (EUR)\n01.02.2019;Hail;1200,5\n01.03.2019;Fire;0\n01.04.2019;Flood;35\n",
        "id,reserve,incurred\n7,1,1200.5\n8,2,0\n9,3,35\nTotal,6,1235.5\n",
    ] {
        assert_eq!(read(text).unwrap().losses(), [1200.5, 0.0, 35.0], "{text}");
    }
}

#[test]
fn whatever_is_left_out_or_doubtful_is_named() {
    for (text, expected) in [
        (format!("{LIST}2022,nan\n"), "for want of a number: line 5"),
        (format!("{LIST}Total,1235.5\n"), "as a total: line 5"),
        ("loss\n1\n2\n3\n4\n5\n15\n".to_owned(), "the sum of the others"),
        (format!("{LIST}2021 Total,35\n"), "as a total: line 5"),
        ("loss\n$5\n€6\n".to_owned(), "different currency signs"),
        ("loss,count\n5,2\n".to_owned(), "`count` is not used"),
    ] {
        assert!(read(&text).unwrap().warnings()[0].contains(expected), "{text}");
    }
    assert_refused(read("2019,1200\n2020,35\n"), "without a line of titles");
    assert_refused(read("25m\n30\n"), "line 1");
    assert_refused(read("loss\n1,200\n3,500\n"), "decimal mark or a thousands separator");
    assert_refused(read(&format!("{LIST}2022,(5)\n")), "line 5");
    for text in ["paid,incurred\n1,2\n", "gross,net\n1,2\n"] {
        assert_refused(read(text), "several columns may hold the losses");
    }
    assert_eq!(
        LossReader::default()
            .with_column("NET")
            .read(&document("gross,net\n1,2\n").unwrap())
            .unwrap()
            .losses(),
        [2.0]
    );
}

#[test]
fn a_severity_of_format_1_opens_and_is_what_is_written() {
    let (pareto, file) = (
        Pareto::truncated(0.5712336373491931, 2e4..=437173.58692512).unwrap(),
        SeverityFile::read(&document(SEVERITY).unwrap()).unwrap(),
    );
    assert_eq!([file.to_json(), SeverityFile::from(pareto).to_json()], [SEVERITY; 2]);
    assert_eq!(file.severity().survival(1e5), pareto.survival(1e5));
    for (from, to, expected) in [
        ("\"format\": 1", "\"format\": 2", "format 2 is unknown"),
        ("upper", "limit", "takes alpha, threshold and upper"),
    ] {
        assert_refused(
            SeverityFile::read(&document(SEVERITY.replace(from, to)).unwrap()),
            expected,
        );
    }
}
