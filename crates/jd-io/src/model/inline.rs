//! A model on the command line: `heston:v0=0.04,kappa=1.5,theta=0.05,xi=0.6,rho=-0.7`.

use serde_json::{Map, Value};

use crate::error::quoted;
use crate::{Error, json};

/// The object that a model file with the same content would hold.
pub(super) fn parse(text: &str) -> Result<Value, Error> {
    let (name, assignments) = text.split_once(':').unwrap_or((text, ""));
    let mut object = Map::from_iter([("model".to_owned(), name.into())]);
    for assignment in assignments.split(',').map(str::trim).filter(|part| !part.is_empty()) {
        let Some((key, value)) = assignment.split_once('=') else {
            let found = quoted(assignment);
            return Err(Error::new(format!(
                "expected key=value, got {found}; separate keys by commas, and write decimals with a point"
            )));
        };
        let value = value.trim().parse().map_or_else(|_| value.into(), json::number);
        json::insert_once(&mut object, key.trim(), value)?;
    }
    Ok(object.into())
}
