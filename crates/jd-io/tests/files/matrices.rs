//! Volatilities in a grid of strikes and maturities.

use jd_calib::Quote;
use jd_io::SurfaceReader;

use crate::assert_refused;
use crate::chains::{plain, read};

pub(crate) const MATRIX: &str = "Strike,3M,1Y\n90,0.24,0.23\n110,0.18,0.19\n";

#[test]
fn a_matrix_reads_either_way_round() {
    let cells = |reader: SurfaceReader, text: &str| {
        let file = read(reader.with_spot(100.0), text).unwrap();
        let cell = |quote: &Quote| [quote.expiry().maturity(), quote.strike(), quote.implied_vol()];
        let mut cells: Vec<_> = file.surface().quotes().iter().map(cell).collect();
        cells.sort_by_key(|cell| cell.map(f64::to_bits));
        cells
    };
    let expected = [[0.25, 90.0, 0.24], [0.25, 110.0, 0.18], [1.0, 90.0, 0.23], [1.0, 110.0, 0.19]];
    for text in [
        MATRIX,
        ",3M,1Y\n90,24%,23%\n110,18%,19%\n",
        "K\\T;0,25;1\n90;0,24;0,23\n110;0,18;0,19\n",
        "maturity,90,110\n0.25,0.24,0.18\n1,0.23,0.19\n",
        ",90,110\n3M,0.24,0.18\n1Y,0.23,0.19\n",
        "Tenor,Forward,90,110\n3M,101,0.24,0.18\n12M,103,0.23,0.19\n",
    ] {
        assert_eq!(cells(plain(), text), expected, "{text}");
    }
    let dated = cells(
        plain().with_date("2023-01-01"),
        "strike,2023-03-15,2024-01-01\n90,0.24,\n110,0.18,0.19\n",
    );
    assert_eq!(dated, [[0.2, 90.0, 0.24], [0.2, 110.0, 0.18], [1.0, 110.0, 0.19]]);
    assert_refused(
        read(plain().with_spot(100.0), ",30,60\n90,0.24,0.23\n"),
        "title its first column",
    );
    assert_eq!(cells(plain(), "Strike,3M,,1Y\n90,0.24,,0.23\n110,0.18,,0.19\n"), expected);
    assert_refused(
        read(plain().with_spot(100.0), "Strike,3M,,1Y\n90,0.24,0.22,0.23\n"),
        "column 3 has numbers but no label",
    );
}
