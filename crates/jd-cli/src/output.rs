//! Results to standard output or a file, and messages to standard error.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use jd_io::{Account, UsedColumn};
use serde_json::{Value, json};

use crate::{Common, Failure, Outcome, page};

/// A command's result in both of its forms.
pub(crate) struct Report {
    pub(crate) text: String,
    /// An object, to which the warnings are added.
    pub(crate) json: Value,
    pub(crate) warnings: Vec<String>,
}

impl Report {
    /// Sends the result to `--out` if there is one, and to standard output otherwise.
    pub(crate) fn deliver(self, common: &Common) -> Outcome {
        if common.json {
            common.refuse_csv("--json writes JSON")?;
        }
        self.send(common.wants_json(), common.out.as_deref(), common)
    }

    /// The same, with `rows` in place of the text if `--out` names a CSV file.
    pub(crate) fn deliver_rows(self, rows: &[Value], common: &Common) -> Outcome {
        if !common.out_has_extension("csv") || common.json {
            return self.deliver(common);
        }
        write(&csv(rows), common.out.as_deref())?;
        self.conclude(common)
    }

    /// To standard output, where `--out` is for something else.
    pub(crate) fn print(self, common: &Common) -> Outcome {
        self.send(common.json, None, common)
    }

    fn send(mut self, as_json: bool, out: Option<&Path>, common: &Common) -> Outcome {
        let inputs: Vec<Value> = common.journal().accounts.iter().map(account_json).collect();
        if !inputs.is_empty() {
            self.json["inputs"] = inputs.into();
        }
        self.json["warnings"] = self.warnings.clone().into();
        if as_json { write(&format!("{:#}\n", self.json), out) } else { write(&self.text, out) }?;
        self.conclude(common)
    }

    /// Gives the warnings and writes any page. It is all that is left where standard output is taken.
    pub(crate) fn conclude(&self, common: &Common) -> Outcome {
        warn(&self.warnings);
        common
            .report
            .iter()
            .try_for_each(|path| write(&page::html(self, &common.journal()), Some(path)))
    }
}

fn account_json(account: &Account) -> Value {
    let column = |column: &UsedColumn| json!({ "meaning": column.meaning(), "title": column.title(), "unit": column.unit() });
    json!({
        "file": account.origin(), "form": account.form(), "columns": account.columns().iter().map(column).collect::<Value>(),
        "rows_used": account.rows_used(), "rows_dropped": account.dropped().collect::<Value>(), "notes": account.notes(),
    })
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Writes to the file, or to standard output if there is none or it is `-`.
pub(crate) fn write(text: &str, out: Option<&Path>) -> Outcome {
    if let Some(path) = out.filter(|&path| path != "-") {
        return Ok(jd_io::write_whole(path, text.as_bytes())?);
    }
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

pub(crate) fn tell(label: &str, message: &str) {
    // If standard error is closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{label}: {message}");
}

/// Objects with the same keys, as rows. Nested keys and places in a list are joined by points, and a missing
/// number is an empty cell.
pub(crate) fn csv(entries: &[Value]) -> String {
    fn cells(path: &str, value: &Value) -> Vec<(String, String)> {
        match value {
            Value::Object(object) => object
                .iter()
                .flat_map(|(key, value)| {
                    cells(
                        &if path.is_empty() { key.clone() } else { format!("{path}.{key}") },
                        value,
                    )
                })
                .collect(),
            Value::Array(list) => (0..)
                .zip(list)
                .flat_map(|(place, value): (usize, _)| cells(&format!("{path}.{place}"), value))
                .collect(),
            Value::String(text) => vec![(path.to_owned(), jd_io::csv_text(text))],
            Value::Null => vec![(path.to_owned(), String::new())],
            number => vec![(path.to_owned(), number.to_string())],
        }
    }
    let rows =
        entries.iter().map(|entry| cells("", entry).into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
    let header = rows.clone().take(1).map(|(titles, _)| titles);
    header.chain(rows.map(|(_, values)| values)).map(|cells| cells.join(",") + "\n").collect()
}
