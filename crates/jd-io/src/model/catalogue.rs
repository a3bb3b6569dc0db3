//! The models that files can name.

use jd_core::{AnyModel, Bates, BlackScholes, Heston, Merton};
use jd_math::text::list;

use crate::Error;
use crate::error::quoted;

/// A model's names, the first being its own, and an instance that gives its form.
pub(super) struct Entry {
    pub(super) names: &'static [&'static str],
    pub(super) template: fn() -> AnyModel,
}

pub(super) const CATALOGUE: &[Entry] = &[
    Entry { names: &["black-scholes"], template: || AnyModel::new(BlackScholes::default()) },
    Entry { names: &["merton"], template: || AnyModel::new(Merton::default()) },
    Entry { names: &["heston"], template: || AnyModel::new(Heston::default()) },
    Entry { names: &["bates", "svjd"], template: || AnyModel::new(Bates::default()) },
];

pub(super) fn find(name: &str) -> Result<&'static Entry, Error> {
    let wanted = name.trim().to_lowercase().replace('_', "-");
    CATALOGUE.iter().find(|entry| entry.names.contains(&&*wanted)).ok_or_else(|| {
        let names = list(CATALOGUE.iter().map(|entry| entry.names[0]));
        Error::new(format!("unknown model {}; the models are {names}", quoted(name)))
    })
}
