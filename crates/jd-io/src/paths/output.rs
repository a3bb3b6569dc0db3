//! Weights and paths as CSV. Every number reads back to the bit.

use std::path::Path;

use jd_math::text::Readable;
use ndarray::{ArrayView1, ArrayView2};

use crate::Error;
use crate::output::write_whole_by;

/// A table with the one column `weight`, and a row for each path.
pub fn weights_csv(weights: ArrayView1<'_, f64>) -> String {
    weights
        .iter()
        .fold("weight\n".to_owned(), |text, &weight| text + &format!("{}\n", Readable(weight)))
}

/// Writes a row for each path: its number, its `weight` if there are weights, and its prices under
/// titles such as `t=0.25`. The file is written whole or not at all.
///
/// # Errors
/// Unless there is a column for each of `times` and a weight for each row; or if the file cannot be written.
pub fn write_paths(
    path: &Path,
    times: &[f64],
    prices: ArrayView2<'_, f64>,
    weights: Option<ArrayView1<'_, f64>>,
) -> Result<(), Error> {
    if times.len() != prices.ncols()
        || weights.is_some_and(|weights| weights.len() != prices.nrows())
    {
        return Err(Error::new("the paths need a time for each column, and a weight for each row"));
    }
    write_whole_by(path, |file| {
        write!(file, "path{}", if weights.is_some() { ",weight" } else { "" })?;
        times.iter().try_for_each(|&time| write!(file, ",t={}", Readable(time)))?;
        for (number, row) in prices.rows().into_iter().enumerate() {
            write!(file, "\n{number}")?;
            let mut cells = weights.iter().map(|weights| &weights[number]).chain(row);
            cells.try_for_each(|&value| write!(file, ",{}", Readable(value)))?;
        }
        writeln!(file)
    })
}
