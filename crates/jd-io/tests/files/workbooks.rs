//! Tables in xlsx workbooks, and downloads that need rearranging.

use std::io::{Cursor, Write};

use jd_io::{
    CurveReader, Document, LossReader, ReadOptions, SeriesKind, SeriesReader, Source, SurfaceReader,
};
use proptest::prelude::*;
use proptest::sample::Index;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::{assert_refused, document, seeded};

/// Each sheet has its rows on lines and its cells between bars. `d` marks a date's number, and `p` a percentage's.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |row: usize, column: usize, text: &str| {
        let place = format!("{}{}", char::from(b'A' + column as u8), row + 1);
        let digits = text.trim_start_matches(['d', 'p']);
        match digits.parse::<f64>() {
            _ if text.is_empty() => String::new(),
            Ok(_) => format!(
                "<c r='{place}' s='{}'><v>{digits}</v></c>",
                text.find(['d']).map_or(2 * usize::from(text.starts_with('p')), |_| 1)
            ),
            Err(_) => format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>"),
        }
    };
    let each = |element: fn(usize, &str) -> String| {
        (1..).zip(sheets).map(|(number, (name, _))| element(number, name)).collect::<String>()
    };
    let relationship = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut parts = vec![
        ("_rels/.rels".to_owned(), format!("<Relationships><Relationship Id='a' Type='{relationship}/officeDocument' Target='xl/workbook.xml'/></Relationships>")),
        ("xl/workbook.xml".to_owned(), format!("<workbook xmlns:r='{relationship}'><sheets>{}</sheets></workbook>", each(|number, name| format!("<sheet name='{name}' sheetId='{number}' r:id='s{number}'/>")))),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{}</Relationships>", each(|number, _| format!("<Relationship Id='s{number}' Type='TYPE/worksheet' Target='worksheets/sheet{number}.xml'/>"))).replace("TYPE", relationship)),
        ("xl/styles.xml".to_owned(), "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='10'/></cellXfs></styleSheet>".to_owned()),
    ];
    for (number, (_, text)) in (1..).zip(sheets) {
        let row = |(row, line): (usize, &str)| {
            format!(
                "<row r='{}'>{}</row>",
                row + 1,
                line.split('|')
                    .enumerate()
                    .map(|(column, own)| cell(row, column, own))
                    .collect::<String>()
            )
        };
        parts.push((
            format!("xl/worksheets/sheet{number}.xml"),
            format!(
                "<worksheet><sheetData>{}</sheetData></worksheet>",
                text.lines().enumerate().map(row).collect::<String>()
            ),
        ));
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(
                name,
                SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
            )
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const PRICES: &str = "Prices, daily\n\n|Date|Close|Note\n|d45293|1.234\n|d45292|1200.5|first";

#[test]
fn a_sheet_reads_like_its_text() {
    let series = SeriesReader::default()
        .read(&document(workbook(&[("Empty", ""), ("Data", PRICES)])).unwrap(), SeriesKind::Prices)
        .unwrap();
    assert_eq!(
        (series.values(), series.date(0).as_deref()),
        (&[1200.5, 1.234][..], Some("2024-01-01"))
    );
    assert_eq!(series.account().form(), "the sheet `Data`, header on line 3");

    // A cell that shows 2.5% holds 0.025, whatever its title says.
    let curve = CurveReader::default()
        .read(&document(workbook(&[("c", "tenor|zero rate (%)\n1Y|p0.025\n2Y|3")])).unwrap())
        .unwrap();
    assert_eq!(curve.quotes().zero_yields(), [0.025, 0.03]);
    let quotes = SurfaceReader::default()
        .read(
            &document(workbook(&[("q", "date|expiry|strike|iv|spot\nd45292|d45657|100|p0.2|100")]))
                .unwrap(),
        )
        .unwrap();
    assert_eq!(
        (
            quotes.surface().quotes()[0].implied_vol(),
            quotes.surface().quotes()[0].expiry().maturity()
        ),
        (0.2, 1.0)
    );
    assert_refused(
        LossReader::default().read(&document(workbook(&[("l", "loss\n5\n\n-1")])).unwrap()),
        "line 4: a loss must be",
    );
}

#[test]
fn of_several_sheets_one_must_be_named() {
    let bytes = workbook(&[("Old", "loss\n1"), ("New", "loss\n2")]);
    assert_refused(document(&bytes), "the sheets `Old` and `New`; choose one by --sheet");
    assert_refused(
        Document::from_bytes_with("input", &bytes, &ReadOptions::default().with_sheet("Next")),
        "there is no sheet `Next`",
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("book.xlsx"), bytes).unwrap();
    let sheet = Source::from_argument(folder.path().join("book.xlsx#new")).read().unwrap();
    assert_eq!(LossReader::default().read(&sheet).unwrap().losses(), [2.0]);
}

#[test]
fn a_workbook_is_limited_by_its_unpacked_size() {
    let mut bytes = workbook(&[("Data", PRICES)]);
    // The unpacked size of the last part, in the central directory.
    let size = bytes.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    bytes[size..size + 4].copy_from_slice(&(600_u32 << 20).to_le_bytes());
    assert_refused(document(&bytes), "unpacks to over the limit of 512 MiB");
    bytes[size..size + 4].copy_from_slice(&10_u32.to_le_bytes());
    assert_refused(document(&bytes), "no sound xlsx workbook");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_workbook_is_refused_or_unharmed(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4)) {
        let (clean, mut bytes) = (document(workbook(&[("Data", PRICES)])).unwrap(), workbook(&[("Data", PRICES)]));
        for (place, byte) in edits {
            // Without its first bytes it would be taken for text.
            *place.get_mut(&mut bytes[4..]) = byte;
        }
        // A part whose name is damaged counts as absent, and without the styles a date is its number.
        let dates = |document: &Document| SeriesReader::default().read(document, SeriesKind::Prices).map(|file| (file.values().to_vec(), file.date(0)));
        prop_assert!(document(&bytes).map_or(true, |found| dates(&found) == dates(&clean)));
    }
}

#[test]
fn stacked_titles_and_statements_by_column_are_rearranged() {
    let prices = document("Price,Close,High,Volume\nTicker,ACME,ACME,ACME\nDate,,,\n2024-01-02,10,11,5\n2024-01-03,12,13,6\n").unwrap();
    let sheets = document("ACME Inc.\nBreakdown,12/31/2024,12/31/2023\nTotal Assets,900,800\nTotal Liabilities,\"1,500.0\",\"1,500.0\"\nShares Outstanding,100,100\n").unwrap();
    let firms = SeriesReader::default().read_firms(&prices, &sheets).unwrap();
    let history = firms[0].series().unwrap().history();
    assert_eq!(
        (history.equity(), history.liabilities()),
        (&[1000.0, 1200.0][..], &[1500.0; 2][..])
    );
}

#[test]
fn another_code_page_can_be_named() {
    let options = ReadOptions::default()
        .with_encoding("windows-1251")
        .and_then(|options| options.with_column("loss", "Убыток"))
        .unwrap();
    let text = Document::from_bytes_with(
        "input",
        b"\xc3\xee\xe4;\xd3\xe1\xfb\xf2\xee\xea\n2020;7,5",
        &options,
    )
    .unwrap();
    assert_eq!(LossReader::default().read(&text).unwrap().losses(), [7.5]);
}

#[test]
fn dates_that_could_be_others_are_refused() {
    let read = |bytes: &[u8], options: &ReadOptions| {
        SeriesReader::default()
            .read(&Document::from_bytes_with("input", bytes, options)?, SeriesKind::Prices)
    };
    let (text, plain) =
        (b"date,close\n23-09-28,1\n23-09-29,1.1\n23-10-02,1.2", ReadOptions::default());
    assert_refused(read(text, &plain), "may have its year first or last");
    assert_eq!(
        read(text, &plain.clone().with_date_order(jd_io::DateOrder::YearFirst))
            .unwrap()
            .date(2)
            .as_deref(),
        Some("2023-10-02")
    );
    assert_eq!(
        read(b"date,close\n28/09/23,1\n29/09/23,1.1\n02/10/23,1.2", &plain)
            .unwrap()
            .date(2)
            .as_deref(),
        Some("2023-10-02")
    );
    assert_refused(
        read(&workbook(&[("a", "date|close\nd45627|1\n13/01/2024|2")]), &plain),
        "line 3: `13/01/2024` is text among cells that are dates",
    );
}
