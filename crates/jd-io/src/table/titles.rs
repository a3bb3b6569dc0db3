//! What a column's title means.

use crate::source::ReadOptions;

/// A quantity that a reader wants, by its own name and then its synonyms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field(pub(crate) &'static [&'static str]);

impl Field {
    pub(crate) const NAMED_BY_USER: Self = Self(&[""]);

    pub(crate) fn name(self) -> &'static str {
        self.0[0]
    }
}

/// A unit that a title states after the name, as in `Implied vol (%)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Percent,
    Decimal,
    Years,
    Months,
    Days,
}

impl Unit {
    /// What a number in this unit is divided by to give years; 1 if it is no time.
    pub(crate) const fn per_year(self) -> f64 {
        match self {
            Self::Months => 12.0,
            Self::Days => 365.0,
            Self::Years | Self::Percent | Self::Decimal => 1.0,
        }
    }
}

const UNITS: [(&str, Unit); 8] = [
    ("%", Unit::Percent),
    ("pct", Unit::Percent),
    ("percent", Unit::Percent),
    ("decimal", Unit::Decimal),
    ("years", Unit::Years),
    ("yrs", Unit::Years),
    ("months", Unit::Months),
    ("days", Unit::Days),
];

/// Whether a title is the one that a user asks for.
pub(crate) fn is_titled(title: &str, wanted: &str) -> bool {
    simplified(title) == simplified(wanted)
}

/// Titles are compared by their letters and digits, whatever the case.
pub(super) fn simplified(title: &str) -> String {
    title
        .chars()
        .filter(|&c| c.is_alphanumeric() || c == '%')
        .flat_map(char::to_lowercase)
        .collect()
}

fn by_synonym(title: &str, fields: &[Field]) -> Option<(Field, Option<Unit>)> {
    let title = simplified(title);
    let find = |name: &str| {
        fields.iter().copied().find(|field| {
            field.0.iter().any(|known| known.split('_').flat_map(str::chars).eq(name.chars()))
        })
    };
    find(&title).map(|field| (field, None)).or_else(|| {
        UNITS.iter().find_map(|&(suffix, unit)| {
            let name = title.strip_suffix(suffix)?;
            Some((find(name).or_else(|| find(name.strip_suffix("in")?))?, Some(unit)))
        })
    })
}

/// The field of a title and the unit that it states. A column that the user named takes the place of any other.
pub(super) fn recognise(
    title: &str,
    fields: &[Field],
    options: &ReadOptions,
) -> Option<(Field, Option<Unit>)> {
    let found = by_synonym(title, fields);
    let chosen = options.columns.iter().find(|choice| is_titled(&choice.title, title));
    match chosen.and_then(|choice| fields.iter().find(|field| field.name() == choice.field)) {
        Some(&field) => Some((
            field,
            found.and_then(|(_, unit)| unit).or(title.contains('%').then_some(Unit::Percent)),
        )),
        None => found
            .filter(|(field, _)| options.columns.iter().all(|choice| choice.field != field.name())),
    }
}
