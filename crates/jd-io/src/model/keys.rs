//! Reading the keys of one object of a model file, and keeping them in a standard order.

use jd_core::{Parameter, Parameters};
use jd_math::text::{list, suggestion};
use serde_json::{Map, Value};

use super::catalogue::{self, Entry};
use crate::Error;
use crate::error::quoted;
use crate::json::{Fields, wrong_type};

pub(super) struct Keys {
    unread: Fields,
    /// In the order of reading, with names in their own spelling.
    pub(super) read: Map<String, Value>,
    /// Whether a missing parameter takes its default.
    fills_defaults: bool,
}

impl Keys {
    pub(super) fn new(unread: Fields, fills_defaults: bool) -> Self {
        Self { unread, read: Map::new(), fills_defaults }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.unread.keys().any(|known| known == key)
    }

    /// Refuses any key that was not read.
    pub(super) fn finish(&self) -> Result<(), Error> {
        self.unread
            .keys()
            .next()
            .map_or(Ok(()), |key| Err(Error::new(format!("unknown key {}", quoted(key)))))
    }

    fn get<T>(
        &mut self,
        key: &str,
        expected: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<T, Error> {
        let value = self.unread.require(key)?;
        let converted = convert(&value).ok_or_else(|| wrong_type(key, expected, &value))?;
        self.read.insert(key.to_owned(), value);
        Ok(converted)
    }

    pub(super) fn optional_number(&mut self, key: &str) -> Result<Option<f64>, Error> {
        self.has(key).then(|| self.get(key, "a finite number", Value::as_f64)).transpose()
    }

    pub(super) fn optional_text(&mut self, key: &str) -> Result<Option<String>, Error> {
        self.has(key)
            .then(|| self.get(key, "a word", |value| value.as_str().map(str::to_owned)))
            .transpose()
    }

    pub(super) fn optional_index(&mut self, key: &str) -> Result<Option<usize>, Error> {
        let whole = |value: &Value| {
            value
                .as_f64()
                .filter(|number| number.fract() == 0.0 && *number >= 0.0)
                .map(|number| number as usize)
        };
        let index =
            self.has(key).then(|| self.get(key, "a whole number from 0", whole)).transpose()?;
        self.read.extend(index.map(|index| (key.to_owned(), index.into())));
        Ok(index)
    }

    pub(super) fn numbers(&mut self, key: &str) -> Result<Vec<f64>, Error> {
        self.get(key, "a list of finite numbers, like [0.1, 0.3]", numbers)
    }

    pub(super) fn rows(&mut self, key: &str) -> Result<Vec<Vec<f64>>, Error> {
        self.get(key, "a list of rows, like [[-1, 1], [0, 0]]", |value| {
            value.as_array()?.iter().map(numbers).collect()
        })
    }

    /// The entry that the key `kind` names.
    pub(super) fn entry<T>(
        &mut self,
        entries: &'static [Entry<T>],
        kind: &str,
    ) -> Result<&'static Entry<T>, Error> {
        let entry = catalogue::find(
            entries,
            kind,
            &self.get(kind, "a name", |value| value.as_str().map(str::to_owned))?,
        )?;
        self.read.insert(kind.to_owned(), entry.names[0].into());
        Ok(entry)
    }

    /// `template` with a value from the key of each parameter. These must be the last keys unread.
    /// The entries of a list are in the template already.
    pub(super) fn parameters<M: Parameters>(&mut self, template: &M) -> Result<M, Error> {
        let parameters = template.parameters();
        let is_key = |parameter: &&Parameter| !parameter.name().contains('[');
        let names = || parameters.iter().filter(is_key).map(Parameter::name);
        let refuse = |problem: String| {
            Err(Error::new(format!("{problem}; the parameters here are {}", list(names()))))
        };
        if let Some(unknown) = self.unread.keys().find(|&key| !names().any(|name| name == key)) {
            return refuse(format!(
                "unknown key {}{}",
                quoted(unknown),
                suggestion(unknown, names())
            ));
        }
        let absent: Vec<&str> = names().filter(|name| !self.has(name)).collect();
        if !absent.is_empty() && !self.fills_defaults {
            return refuse(format!("no value for {}", list(absent)));
        }
        let mut values = template.values();
        for (parameter, value) in
            parameters.iter().zip(&mut values).filter(|(parameter, _)| is_key(parameter))
        {
            *value = self.unread.optional_number(parameter.name())?.unwrap_or(*value);
            self.read.insert(parameter.name().to_owned(), (*value).into());
        }
        Ok(template.with_values(&values)?)
    }

    pub(super) fn optional_part<T>(
        &mut self,
        key: &str,
        read: Reader<T>,
    ) -> Result<Option<T>, Error> {
        let Some(value) = self.unread.take(key).filter(|value| !value.is_null()) else {
            return Ok(None);
        };
        let (model, value) = part(key, value, read)?;
        self.read.insert(key.to_owned(), value);
        Ok(Some(model))
    }

    pub(super) fn parts<T>(&mut self, key: &str, read: Reader<T>) -> Result<Vec<T>, Error> {
        let objects = self.get(key, "a list of objects", |value| value.as_array().cloned())?;
        let parts = objects
            .into_iter()
            .enumerate()
            .map(|(index, value)| part(&format!("{key}[{index}]"), value, read));
        let (models, values): (_, Vec<Value>) = parts.collect::<Result<_, _>>()?;
        self.read.insert(key.to_owned(), values.into());
        Ok(models)
    }
}

pub(super) type Reader<T> = fn(&mut Keys) -> Result<T, Error>;

fn part<T>(path: &str, value: Value, read: Reader<T>) -> Result<(T, Value), Error> {
    let mut keys = Keys::new(Fields::new(value, path)?, false);
    // A model's own file may be pasted in as a part.
    let format = super::check_format(&mut keys.unread);
    let model =
        format.and_then(|()| read(&mut keys)).and_then(|model| keys.finish().map(|()| model));
    Ok((model.map_err(|error| Error::new(format!("in {path}: {error}")))?, keys.read.into()))
}

pub(crate) fn numbers(value: &Value) -> Option<Vec<f64>> {
    value.as_array()?.iter().map(Value::as_f64).collect()
}
