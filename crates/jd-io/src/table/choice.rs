//! Choosing the columns and the rows of a table whose titles may be the user's own.

use jd_math::text::list;

use super::{Column, Field, Row, Table, is_titled};
use crate::Error;
use crate::error::quoted;

/// "line 7", or "3 lines, from line 7 on".
pub(crate) fn lines(found: &[u64]) -> Option<String> {
    let first = found.iter().min()?;
    Some(if found.len() == 1 {
        format!("line {first}")
    } else {
        format!("{} lines, from line {first} on", found.len())
    })
}

impl Table {
    /// The column of a field, if there is just one.
    pub(crate) fn only(&self, field: Field) -> Result<Option<&Column>, Error> {
        match self.columns().iter().filter(|column| column.field == field).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(Error::new(format!(
                "the columns {} and {} both mean {2}; rename one, or choose by --column {2}=TITLE",
                quoted(&first.name),
                quoted(&second.name),
                field.name()
            ))),
            ref found => Ok(found.first().copied()),
        }
    }

    /// The column with this title, in any case.
    pub(crate) fn titled(&self, title: &str) -> Result<&Column, Error> {
        let exact = self.columns().iter().find(|column| column.name == title);
        let found =
            exact.or_else(|| self.columns().iter().find(|column| is_titled(&column.name, title)));
        found.ok_or_else(|| self.ask_for_column(&format!("there is no column {}", quoted(title))))
    }

    /// The first titles, for a message.
    pub(crate) fn titles(&self) -> String {
        const MOST: usize = 20;
        let named = self.columns().iter().filter(|column| !column.name.is_empty());
        list(named.take(MOST).map(|column| quoted(&column.name)))
    }

    pub(crate) fn ask_for_column(&self, problem: &str) -> Error {
        Error::new(format!(
            "{problem}; the columns are {}, and --column chooses one",
            self.titles()
        ))
    }

    /// The rows that are not remarks, and a warning of those that are.
    pub(crate) fn data_rows(&self) -> (Vec<&Row>, Vec<String>) {
        let (remarks, rows): (Vec<&Row>, Vec<&Row>) =
            self.rows().iter().partition(|row| row.is_remark());
        let remarks = lines(&remarks.iter().map(|row| row.line).collect::<Vec<_>>());
        (rows, remarks.map(|lines| format!("left out as text: {lines}")).into_iter().collect())
    }
}
