//! One table of a configuration.

use jd_math::text::{list, suggestion};
use serde_json::{Map, Value};

use crate::Error;
use crate::error::quoted;
use crate::json::{missing, wrong_type};
use crate::model::numbers;

/// Reading leaves the table in a form that stands alone: defaults are filled in, and files replaced by
/// what they hold.
pub(super) struct Section<'a>(&'a mut Map<String, Value>);

impl<'a> Section<'a> {
    /// `name` is for the message if the value is no table.
    pub(super) fn new(value: &'a mut Value, name: &str) -> Result<Self, Error> {
        match value {
            Value::Object(table) => Ok(Self(table)),
            other => Err(wrong_type(name, "a table with named keys", other)),
        }
    }

    /// Refuses any other key.
    pub(super) fn allow(&self, known: &[&str]) -> Result<(), Error> {
        self.keys().find(|key| !known.contains(key)).map_or(Ok(()), |key| {
            if super::settings::KEYS[..10].contains(&key) {
                return Err(Error::new(format!(
                    "unknown key {} here; it belongs before the first table",
                    quoted(key)
                )));
            }
            Err(Error::new(format!(
                "unknown key {}{}; the keys here are {}",
                quoted(key),
                suggestion(key, known),
                list(known)
            )))
        })
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    pub(super) fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.0.insert(key.to_owned(), value.into());
    }

    pub(super) fn set_default(&mut self, key: &str, value: impl Into<Value>) {
        self.0.entry(key).or_insert(value.into());
    }

    pub(super) fn take(&mut self, key: &str) -> Option<Value> {
        self.0.shift_remove(key)
    }

    pub(super) fn optional<T>(&self, key: &str, kind: Kind<T>) -> Result<Option<T>, Error> {
        let convert =
            |value| (kind.convert)(value).ok_or_else(|| wrong_type(key, kind.description, value));
        self.get(key).map(convert).transpose()
    }

    pub(super) fn required<T>(&self, key: &str, kind: Kind<T>) -> Result<T, Error> {
        self.optional(key, kind)?.ok_or_else(|| missing(key))
    }

    /// `value` after `change`, if the key has a number for it.
    pub(super) fn apply<T, E: Into<Error>>(
        &self,
        key: &str,
        value: T,
        change: fn(T, f64) -> Result<T, E>,
    ) -> Result<T, Error> {
        self.optional(key, NUMBER)?.into_iter().try_fold(value, change).map_err(Into::into)
    }

    /// What the key's word stands for, in any case and with either kind of dash.
    pub(super) fn choice<T: Copy>(
        &mut self,
        key: &str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, Error> {
        let Some(word) = self.optional(key, TEXT)? else { return Ok(None) };
        let wanted = word.trim().to_lowercase().replace(['_', ' '], "-");
        let &(name, meaning) =
            choices.iter().find(|(name, _)| *name == wanted).ok_or_else(|| {
                let names = list(choices.iter().map(|(name, _)| name));
                Error::new(format!(
                    "unknown {key} {}{}; the choices are {names}",
                    quoted(&word),
                    suggestion(&wanted, choices.iter().map(|(name, _)| name))
                ))
            })?;
        self.set(key, name);
        Ok(Some(meaning))
    }

    pub(super) fn table<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(Section<'_>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let read = |value| read(Section::new(value, key)?).map_err(|error| error.within(key));
        self.0.get_mut(key).map(read).transpose()
    }

    /// A message calls each by its `name`, or else by its place.
    pub(super) fn tables<T>(
        &mut self,
        key: &str,
        mut read: impl FnMut(Section<'_>) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let entries = match self.0.get_mut(key) {
            None => return Ok(Vec::new()),
            Some(Value::Array(entries)) => entries,
            Some(other) => {
                return Err(wrong_type(
                    key,
                    &format!("a list of tables, as under [[{key}]]"),
                    other,
                ));
            }
        };
        let entry = |(place, value): (usize, &mut Value)| {
            let label = value["name"].as_str().map_or_else(|| format!("number {place}"), quoted);
            Section::new(value, "an entry")
                .and_then(&mut read)
                .map_err(|error| error.within(format!("{key}, {label}")))
        };
        (1..).zip(entries).map(entry).collect()
    }
}

/// What a value must be.
pub(super) struct Kind<T> {
    description: &'static str,
    convert: fn(&Value) -> Option<T>,
}

pub(super) const NUMBER: Kind<f64> =
    Kind { description: "a finite number", convert: Value::as_f64 };
pub(super) const NUMBERS: Kind<Vec<f64>> =
    Kind { description: "a list of finite numbers", convert: numbers };
pub(super) const FLAG: Kind<bool> = Kind { description: "true or false", convert: Value::as_bool };
pub(super) const TEXT: Kind<String> =
    Kind { description: "a text in quotation marks", convert: text };
pub(super) const TEXTS: Kind<Vec<String>> = Kind {
    description: "a list of texts in quotation marks",
    convert: |value| value.as_array()?.iter().map(text).collect(),
};
pub(super) const ROWS: Kind<Vec<Vec<f64>>> = Kind {
    description: "a list of rows, like [[1, 0.5], [0.5, 1]]",
    convert: |value| value.as_array()?.iter().map(numbers).collect(),
};
pub(super) const WHOLE: Kind<u64> = Kind {
    description: "a whole number from 0",
    convert: |value| {
        let exact =
            value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
        // TOML has no integers from 2⁶³ on, which a seed may be.
        let large = value
            .as_str()
            .and_then(|digits| digits.parse().ok())
            .filter(|&whole| whole > i64::MAX as u64);
        value.as_u64().or(exact.map(|number| number as u64)).or(large)
    },
};

/// The form that [`WHOLE`] reads.
pub(super) fn whole(number: u64) -> Value {
    i64::try_from(number).map_or_else(|_| number.to_string().into(), Value::from)
}

fn text(value: &Value) -> Option<String> {
    // This is how `toml` hands over a date without quotation marks.
    value.get("$__toml_private_datetime").unwrap_or(value).as_str().map(str::to_owned)
}
