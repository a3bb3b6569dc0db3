//! Columns whose size suggests another unit: percent for a decimal, or days for years.

use jd_math::text::Readable;

use super::fields::{DIVIDEND, MATURITY, RATE, VOL};
use super::layout::{Layout, VENDORS_GAP};
use crate::Error;
use crate::table::{Field, Table};

/// The sizes at which a column without a stated unit is doubted.
struct Rule {
    field: Field,
    /// One value above this gets a warning.
    doubtful: f64,
    /// Half the values above this stop the read.
    implausible: f64,
    /// The likely unit, the word that states it, and the word that denies it.
    words: [&'static str; 3],
}

const PERCENT: [&str; 3] = ["a percentage", "percent", "decimal"];
const RULES: [Rule; 4] = [
    Rule { field: VOL, doubtful: 3.0, implausible: 3.0, words: PERCENT },
    Rule { field: RATE, doubtful: 0.25, implausible: 1.0, words: PERCENT },
    Rule { field: DIVIDEND, doubtful: 0.25, implausible: 1.0, words: PERCENT },
    Rule {
        field: MATURITY,
        doubtful: 30.0,
        implausible: 30.0,
        words: ["a number of days", "days", "years"],
    },
];

pub(super) fn check(
    table: &Table,
    layout: &Layout<'_>,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    for Rule { field, doubtful, implausible, words: [likely, stated, denied] } in RULES {
        let column = if field == MATURITY { layout.calendar.assumed } else { layout.column(field) };
        let Some(column) = column.filter(|column| layout.stated_unit(column).is_none()) else {
            continue;
        };
        let (mut count, mut too_large, mut first_doubtful) = (0, 0, None);
        for row in table.rows().iter().filter(|row| !row.is_note) {
            let Some(reading) = table
                .number(row, column)?
                .filter(|reading| !reading.is_percent && reading.value != VENDORS_GAP)
            else {
                continue;
            };
            count += 1;
            too_large += usize::from(reading.value.abs() > implausible);
            first_doubtful = first_doubtful
                .or((reading.value.abs() > doubtful).then_some((row.line, reading.value)));
        }
        let Some((line, value)) = first_doubtful else { continue };
        let (name, key) = (field.name(), if field == DIVIDEND { RATE } else { field }.name());
        let problem = format!(
            "{name} {} looks like {likely}; give --unit {key}={stated} if it is, or --unit {key}={denied} if not",
            Readable(value)
        );
        if 2 * too_large >= count {
            return Err(Error::new(problem).at_line(line));
        }
        warnings.push(format!("line {line}: {problem}"));
    }
    Ok(())
}
