//! Model files.

mod catalogue;
mod inline;

use std::path::Path;

use jd_core::{AnyModel, Domain, Parameters};
use jd_math::text::list;
use serde_json::{Map, Value};

use crate::error::quoted;
use crate::json::{self, Fields, Strict};
use crate::{Document, Error, Source, write_whole};

const FORMAT: u64 = 1;
const MOST_BYTES: usize = 1 << 20;

/// A named model as a file holds it: `{"format": 1, "model": "heston", "v0": 0.04, ...}`.
///
/// The file is JSON or TOML. It has a key for each of the model's [`Parameters`], and may have a
/// `format` (1 if missing) and a real-world `drift`. Any other key is an error. What is written
/// reads back to the bit.
///
/// ```
/// use jd_core::Parameters;
/// use jd_io::{Document, ModelFile};
///
/// let text = "model = 'black-scholes'\nsigma = 0.25";
/// let file = ModelFile::read(&Document::from_bytes("model.toml", text.as_bytes())?)?;
/// assert_eq!((file.name(), file.model().values()), ("black-scholes", vec![0.25]));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelFile {
    name: &'static str,
    model: AnyModel,
    drift: Option<f64>,
}

impl ModelFile {
    /// The names of the models that a file can hold.
    pub fn names() -> impl Iterator<Item = &'static str> {
        catalogue::CATALOGUE.iter().map(|entry| entry.names[0])
    }

    /// The model of this name or alias, with its default values.
    ///
    /// # Errors
    /// If there is none; the message lists the names.
    pub fn named(name: &str) -> Result<Self, Error> {
        let entry = catalogue::find(name)?;
        Ok(Self { name: entry.names[0], model: (entry.template)(), drift: None })
    }

    /// Reads a command's MODEL argument: a [`Source`], or inline as `name:key=value,key=value`.
    ///
    /// # Errors
    /// As [`Source::read`] and [`Self::read`].
    pub fn from_argument(argument: &str) -> Result<Self, Error> {
        let source = Source::from_argument(argument);
        let is_no_file = matches!(&source, Source::Path(path) if !path.exists());
        let name = argument.split(':').next().unwrap_or_default();
        if is_no_file && (argument.contains('=') || catalogue::find(name).is_ok()) {
            return Self::from_inline(argument);
        }
        Self::read(&source.read()?)
    }

    pub(crate) fn from_inline(text: &str) -> Result<Self, Error> {
        Self::from_value(inline::parse(text)?)
    }

    /// Reads JSON if the text starts with a brace, and TOML otherwise.
    ///
    /// # Errors
    /// If the text is over 1 MiB or malformed, its format is newer than this crate, a key is
    /// unknown, repeated or missing, or a value is outside its domain.
    pub fn read(document: &Document) -> Result<Self, Error> {
        parse(document.text())
            .and_then(Self::from_value)
            .map_err(|error| error.in_origin(document.name()))
    }

    pub(crate) fn from_value(value: Value) -> Result<Self, Error> {
        let mut fields = Fields::new(value, "a model")?;
        if let Some(format) =
            fields.optional_number("format")?.filter(|&format| format != FORMAT as f64)
        {
            return Err(Error::new(format!(
                "format {format} is unknown to this version of jd, which reads format {FORMAT}"
            )));
        }
        let template = match fields.require("model")? {
            Value::String(name) => Self::named(&name)?,
            Value::Object(_) => {
                return Err(Error::new(
                    "this is a command's report, not a model file; write one with --out",
                ));
            }
            other => return Err(json::wrong_type("model", "a name", &other)),
        };
        let drift = fields.optional_number("drift")?;

        let parameters = template.model.parameters();
        let names = || parameters.iter().map(|parameter| parameter.name());
        let with_names = |problem: String| {
            Error::new(format!("{problem}; {} takes {}", template.name, list(names())))
        };
        if let Some(unknown) = fields.keys().find(|&key| !names().any(|name| name == key)) {
            return Err(with_names(format!("unknown key {}", quoted(unknown))));
        }
        let absent: Vec<&str> =
            names().filter(|&name| !fields.keys().any(|key| key == name)).collect();
        if !absent.is_empty() {
            return Err(with_names(format!("no value for {}", list(absent))));
        }
        let values: Vec<f64> = names().map(|name| fields.number(name)).collect::<Result<_, _>>()?;
        Self { drift, ..template }.with_values(&values)
    }

    /// The same file with other values, in the order of [`Parameters::parameters`].
    ///
    /// # Errors
    /// As [`Parameters::with_values`].
    pub fn with_values(self, values: &[f64]) -> Result<Self, Error> {
        Ok(Self { model: self.model.with_values(values)?, ..self })
    }

    /// Sets the real-world growth rate per year, which pricing ignores.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_drift(self, drift: f64) -> Result<Self, Error> {
        Ok(Self { drift: Some(Domain::FINITE.check("drift", drift)?), ..self })
    }

    /// The model's own name, even if it was read by an alias.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The model.
    pub fn model(&self) -> &AnyModel {
        &self.model
    }

    /// The real-world growth rate per year, if the file has one.
    pub fn drift(&self) -> Option<f64> {
        self.drift
    }

    fn entries(&self) -> Map<String, Value> {
        let mut entries = Map::from_iter([
            ("format".to_owned(), FORMAT.into()),
            ("model".to_owned(), self.name.into()),
        ]);
        let parameters = self.model.parameters();
        entries.extend(
            parameters
                .iter()
                .map(|parameter| (parameter.name().to_owned(), parameter.value().into())),
        );
        entries.extend(self.drift.map(|drift| ("drift".to_owned(), drift.into())));
        entries
    }

    /// The file as JSON.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", Value::from(self.entries()))
    }

    /// The file as TOML.
    pub fn to_toml(&self) -> String {
        // Numbers and plain names are spelt the same in both formats.
        self.entries().iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
    }

    /// Writes TOML if the path ends in `.toml`, and JSON otherwise.
    ///
    /// # Errors
    /// As [`write_whole`].
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let is_toml =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        write_whole(path, if is_toml { self.to_toml() } else { self.to_json() }.as_bytes())
    }
}

fn parse(text: &str) -> Result<Value, Error> {
    if text.len() > MOST_BYTES {
        return Err(Error::new("a model file may have at most 1 MiB"));
    }
    if text.trim_start().starts_with('{') {
        return json::parse(text);
    }
    toml::from_str(text).map(|Strict(value)| value).map_err(|error| {
        let start = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let index = text[..start].matches('\n').count();
        let line = quoted(text.lines().nth(index).unwrap_or_default());
        Error::new(format!("not a model file in JSON or TOML, at {line}: {}", error.message()))
            .at_line(index as u64 + 1)
    })
}
