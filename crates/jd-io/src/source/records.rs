//! JSON as a table: a list of objects, as an exchange's interface or pandas gives it.

use std::collections::HashMap;

use serde_json::{Deserializer, Map, Value};

use super::{Document, MOST_BYTES};
use crate::Error;
use crate::error::quoted;

impl Document {
    /// The table with a column for each key and a line for each object, after the header. The objects are
    /// those of the longest list in the text, or one on each line. `None` if the text is not JSON.
    pub(crate) fn with_records_as_table(&self) -> Result<Option<Self>, Error> {
        let start = self.text().trim_start();
        if !start.strip_prefix('[').unwrap_or(start).trim_start().starts_with('{') {
            return Ok(None);
        }
        let values: Vec<Value> = match Deserializer::from_str(start).into_iter().collect() {
            Ok(values) => values,
            Err(error) => return Err(Error::new(format!("invalid JSON: {error}"))),
        };
        let list = match &values[..] {
            [whole] => longest_list(whole).ok_or_else(|| no_list(whole))?,
            lines => lines,
        };
        let objects: Vec<&Map<String, Value>> = list
            .iter()
            .map(Value::as_object)
            .collect::<Option<_>>()
            .ok_or_else(|| Error::new("this JSON has other values among its objects"))?;

        let (mut titles, mut places) = (Vec::new(), HashMap::new());
        for key in objects.iter().flat_map(|object| object.keys()) {
            places.entry(key).or_insert_with(|| {
                titles.push(key.as_str());
                titles.len() - 1
            });
        }
        if (titles.len() as u64).saturating_mul(objects.len() as u64) > MOST_BYTES / 4 {
            return Err(Error::new("this JSON has too many different keys to be a table"));
        }
        let mut text = csv_line(titles.iter().copied());
        for object in objects {
            let mut cells = vec![String::new(); titles.len()];
            for (key, value) in object {
                cells[places[key]] = match value {
                    Value::String(words) => words.clone(),
                    Value::Number(_) | Value::Bool(_) => value.to_string(),
                    Value::Null | Value::Array(_) | Value::Object(_) => String::new(),
                };
            }
            text += &csv_line(cells.iter().map(String::as_str));
        }
        let mut table = self.with_text(text);
        table.form = format!("{}, JSON taken as a line for each object", self.form);
        Ok(Some(table))
    }
}

fn longest_list(value: &Value) -> Option<&[Value]> {
    match value {
        Value::Array(items) => {
            Some(&items[..]).filter(|items| items.first().is_some_and(Value::is_object))
        }
        Value::Object(entries) => {
            entries.values().filter_map(longest_list).max_by_key(|items| items.len())
        }
        _ => None,
    }
}

fn no_list(whole: &Value) -> Error {
    let reply = whole.get("error").map(|error| error.get("message").unwrap_or(error).to_string());
    let reason =
        reply.map_or(String::new(), |reply| format!(", only the error {}", quoted(&reply)));
    Error::new(format!("this JSON has no list of objects to read as a table{reason}"))
}

/// One line of CSV, with its ending.
pub(super) fn csv_line<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let spell = |cell: &str| match cell {
        "" => String::new(),
        _ => format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " ")),
    };
    cells.map(spell).collect::<Vec<_>>().join(",") + "\n"
}
