//! The stored form of models, markets, severities and scenario configurations: keyed values in JSON or TOML, with a format number.

use std::path::Path;

use serde_json::Value;

use crate::error::quoted;
use crate::json::{self, Fields, Strict};
use crate::{Error, write_whole};

pub(crate) const FORMAT: u64 = 1;

pub(crate) fn check_format(fields: &mut Fields) -> Result<(), Error> {
    check_format_number(fields.optional_number("format")?)
}

pub(crate) fn check_format_number(format: Option<f64>) -> Result<(), Error> {
    match format.filter(|&format| format != FORMAT as f64) {
        Some(format) => Err(Error::new(format!(
            "format {format} is unknown to this version of jd, which reads format {FORMAT}"
        ))),
        None => Ok(()),
    }
}

pub(crate) fn to_json(content: &Value) -> String {
    format!("{content:#}\n")
}

pub(crate) fn to_toml(content: &Value) -> String {
    // TOML lacks only null, which reading has removed.
    toml::to_string(content).unwrap_or_default()
}

pub(crate) fn write(content: &Value, path: &Path) -> Result<(), Error> {
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    write_whole(path, if is_toml { to_toml(content) } else { to_json(content) }.as_bytes())
}

pub(crate) fn parse(text: &str) -> Result<Value, Error> {
    parse_as(text, "model file", 1)
}

pub(crate) fn parse_as(text: &str, what: &str, most_mebibytes: usize) -> Result<Value, Error> {
    if text.len() > most_mebibytes << 20 {
        return Err(Error::new(format!("a {what} may have at most {most_mebibytes} MiB")));
    }
    if text.trim_start().starts_with('{') {
        return json::parse(text);
    }
    toml::from_str(text).map(|Strict(value)| value).map_err(|error| {
        let start = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let index = text[..start].matches('\n').count();
        let line = quoted(text.lines().nth(index).unwrap_or_default());
        Error::new(format!("not a {what} in JSON or TOML, at {line}: {}", error.message()))
            .at_line(index as u64 + 1)
    })
}
