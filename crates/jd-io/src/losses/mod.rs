//! Lists of losses, and the laws of claims.

mod frequency;
mod list;
mod severity;

use jd_math::text::{list as in_words, suggestion};
use serde_json::Value;

pub use frequency::read_claim_count;
pub use list::{LossFile, LossReader};
pub use severity::SeverityFile;

pub(crate) use list::FIELDS;

use crate::Error;
use crate::error::quoted;
use crate::json::{Fields, wrong_type};

/// One way to give a law: its name and its keys.
struct Spelling<T> {
    name: &'static str,
    keys: &'static [&'static str],
    /// Takes the values of the keys, in their order.
    build: fn(&Values) -> Result<T, Error>,
}

struct Values(Vec<(&'static str, Value)>);

impl Values {
    fn number(&self, place: usize) -> Result<f64, Error> {
        let (key, value) = &self.0[place];
        value.as_f64().ok_or_else(|| wrong_type(key, "a finite number", value))
    }

    fn whole(&self, place: usize) -> Result<u64, Error> {
        let whole = Some(self.number(place)?)
            .filter(|number| number.fract() == 0.0 && (0.0..1e18).contains(number));
        whole
            .map(|number| number as u64)
            .ok_or_else(|| wrong_type(self.0[place].0, "a whole number from 0", &self.0[place].1))
    }

    fn numbers(&self, place: usize) -> Result<Vec<f64>, Error> {
        let (key, value) = &self.0[place];
        crate::model::numbers(value)
            .ok_or_else(|| wrong_type(key, "a list of finite numbers, like [1, 2]", value))
    }
}

/// Builds the law that the key `model` names. `kind` says what it is of.
fn build<T>(spellings: &[Spelling<T>], kind: &str, mut fields: Fields) -> Result<T, Error> {
    let given = fields.require("model")?;
    let name = given.as_str().ok_or_else(|| wrong_type("model", "a name", &given))?;
    let named: Vec<_> = spellings
        .iter()
        .filter(|one| one.name == name.trim().to_lowercase().replace('_', "-"))
        .collect();
    if named.is_empty() {
        let mut names: Vec<_> = spellings.iter().map(|one| one.name).collect();
        names.dedup();
        return Err(Error::new(format!(
            "unknown {kind} {}{}; choose from {}",
            quoted(name),
            suggestion(name, &names),
            in_words(names)
        )));
    }
    let fits = |one: &&&Spelling<T>| {
        fields.keys().count() == one.keys.len() && fields.keys().all(|key| one.keys.contains(&key))
    };
    let Some(spelling) = named.iter().find(fits) else {
        let wanted: Vec<String> = named.iter().map(|one| in_words(one.keys)).collect();
        let found =
            Some(in_words(fields.keys().take(10).map(quoted))).filter(|found| !found.is_empty());
        return Err(Error::new(format!(
            "{} takes {}, got {}",
            named[0].name,
            wanted.join(", or "),
            found.as_deref().unwrap_or("none")
        )));
    };
    let values = spelling
        .keys
        .iter()
        .map(|&key| Ok((key, fields.require(key)?)))
        .collect::<Result<_, Error>>()?;
    (spelling.build)(&Values(values))
}
