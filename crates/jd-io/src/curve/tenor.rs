//! The maturities in the titles of a curve's columns.

use jd_core::Frequency;

use super::CurveKind;
use crate::term::tenor_years;

/// The maturity that a column's title names, and what its publisher puts under it, always in percent.
pub(super) fn of_title(title: &str) -> Option<(f64, Option<CurveKind>)> {
    const PAR: CurveKind = CurveKind::Par(Frequency::Semiannual);
    let title = title.to_lowercase();
    // The Federal Reserve's zero and par curves, and FRED's constant-maturity series.
    for (prefix, kind) in [("sveny", CurveKind::Zero), ("svenpy", PAR), ("dgs", PAR)] {
        if let Some(rest) = title.strip_prefix(prefix) {
            return Some((
                rest.parse::<u8>().ok().map(f64::from).or_else(|| tenor_years(rest))?,
                Some(kind),
            ));
        }
    }
    let is_treasury = [" mo", " yr"].iter().any(|ending| title.ends_with(ending));
    let plain = || title.parse().ok().filter(|years: &f64| years.is_finite());
    Some((tenor_years(&title).or_else(plain)?, is_treasury.then_some(PAR)))
}

/// Whether a title is one of the other series in the Federal Reserve's file.
pub(super) fn is_other_series(title: &str) -> bool {
    let title = title.to_lowercase();
    let stem = title.trim_end_matches(|c: char| c.is_ascii_digit());
    ["beta", "tau", "svenf", "sven1f", "svenpy", "sveny"].contains(&stem)
}
