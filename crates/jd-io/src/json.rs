//! Keyed values, from JSON or from any format that `serde` reads.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::Error;
use crate::error::quoted;
use crate::term::tenor_years;

/// A value in which no object repeats a key. `serde_json` alone would keep the last in silence.
pub(crate) struct Strict(pub(crate) Value);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StrictVisitor).map(Self)
    }
}

struct StrictVisitor;

macro_rules! visit_plain {
    ($($method:ident($type:ty)),*) => {$(
        fn $method<E>(self, value: $type) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for StrictVisitor {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a number, a text, a list or an object")
    }

    visit_plain!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_str(&str));

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(number(value))
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Strict(item)) = sequence.next_element()? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some((key, Strict(value))) = entries.next_entry::<String, _>()? {
            insert_once(&mut object, &key, value).map_err(de::Error::custom)?;
        }
        Ok(object.into())
    }
}

/// A number as a value. NaN and infinities become text, which a later message can show.
pub(crate) fn number(value: f64) -> Value {
    if value.is_finite() { value.into() } else { value.to_string().into() }
}

pub(crate) fn insert_once(
    object: &mut Map<String, Value>,
    key: &str,
    value: Value,
) -> Result<(), Error> {
    match object.insert(key.to_owned(), value) {
        Some(_) => Err(Error::new(format!("the key {} is given twice", quoted(key)))),
        None => Ok(()),
    }
}

/// Parses JSON. The error shows the text at the fault, which is often Python's `NaN`.
pub(crate) fn parse(text: &str) -> Result<Value, Error> {
    serde_json::from_str(text).map(|Strict(value)| value).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let near = &line[line.floor_char_boundary(error.column().saturating_sub(20))..];
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        Error::new(format!("invalid JSON near {}: {cause}", quoted(near.trim())))
            .at_line(error.line() as u64)
    })
}

/// The keys of an object that have not been read yet.
pub(crate) struct Fields(Map<String, Value>);

impl Fields {
    /// `what` names the value in the message if it is no object.
    pub(crate) fn new(value: Value, what: &str) -> Result<Self, Error> {
        match value {
            Value::Object(object) => Ok(Self(object)),
            other => Err(wrong_type(what, "an object with named keys", &other)),
        }
    }

    pub(crate) fn take(&mut self, key: &str) -> Option<Value> {
        self.0.shift_remove(key)
    }

    pub(crate) fn require(&mut self, key: &str) -> Result<Value, Error> {
        self.take(key).ok_or_else(|| missing(key))
    }

    pub(crate) fn optional_number(&mut self, key: &str) -> Result<Option<f64>, Error> {
        self.take(key)
            .map(|value| value.as_f64().ok_or_else(|| wrong_type(key, "a finite number", &value)))
            .transpose()
    }

    pub(crate) fn number(&mut self, key: &str) -> Result<f64, Error> {
        self.optional_number(key)?.ok_or_else(|| missing(key))
    }

    /// A number of years, or a tenor such as `3M`.
    pub(crate) fn years(&mut self, key: &str) -> Result<f64, Error> {
        let value = self.require(key)?;
        let years = value.as_f64().or_else(|| tenor_years(value.as_str()?));
        years.ok_or_else(|| wrong_type(key, "a finite number", &value))
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

pub(crate) fn missing(key: &str) -> Error {
    Error::new(format!("the key `{key}` is missing"))
}

pub(crate) fn wrong_type(name: &str, expected: &str, found: &Value) -> Error {
    let found = match found {
        Value::String(text) if text.trim().parse().is_ok_and(f64::is_finite) => {
            format!("the text {}; remove its quotation marks", quoted(text))
        }
        Value::String(text) => quoted(text),
        other => quoted(&other.to_string()),
    };
    Error::new(format!("{name} must be {expected}, got {found}"))
}
