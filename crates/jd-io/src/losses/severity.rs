//! Severity files.

use std::path::Path;

use jd_actuarial::{Pareto, Severity};
use serde_json::{Value, json};

use super::{LossReader, Spelling, build};
use crate::json::Fields;
use crate::model::inline;
use crate::stored;
use crate::{Account, Document, Error, ReadOptions, Source};

const SEVERITIES: &[Spelling<Severity>] = &[
    Spelling {
        name: "pareto",
        keys: &["alpha", "threshold"],
        build: |values| Ok(Pareto::new(values.number(0)?, values.number(1)?)?.into()),
    },
    Spelling {
        name: "truncated-pareto",
        keys: &["alpha", "threshold", "upper"],
        build: |values| {
            Ok(Pareto::truncated(values.number(0)?, values.number(1)?..=values.number(2)?)?.into())
        },
    },
    Spelling {
        name: "lognormal",
        keys: &["mu", "sigma"],
        build: |values| Ok(Severity::lognormal(values.number(0)?, values.number(1)?)?),
    },
    Spelling {
        name: "lognormal",
        keys: &["mean", "sd"],
        build: |values| Ok(Severity::lognormal_with_moments(values.number(0)?, values.number(1)?)?),
    },
    Spelling {
        name: "gamma",
        keys: &["shape", "scale"],
        build: |values| Ok(Severity::gamma(values.number(0)?, values.number(1)?)?),
    },
    Spelling {
        name: "exponential",
        keys: &["mean"],
        build: |values| Ok(Severity::exponential(values.number(0)?)?),
    },
    Spelling {
        name: "empirical",
        keys: &["values"],
        build: |values| Ok(Severity::empirical(&values.numbers(0)?)?),
    },
    Spelling {
        name: "discrete",
        keys: &["values", "probabilities"],
        build: |values| Ok(Severity::discrete(&values.numbers(0)?, &values.numbers(1)?)?),
    },
];

/// A severity as a file holds it, in JSON or TOML: `{"format": 1, "model": "pareto", "alpha": 1.5, "threshold": 1}`.
/// What is written reads back to the bit.
///
/// | `model` | Keys |
/// |---|---|
/// | `pareto`; `truncated-pareto` | `alpha`, `threshold`; and `upper` |
/// | `lognormal` | `mu` and `sigma` of the log loss, or `mean` and `sd` |
/// | `gamma`; `exponential` | `shape`, `scale`; `mean` |
/// | `empirical`; `discrete` | `values`; and `probabilities` |
///
/// ```
/// let file = jd_io::SeverityFile::from_argument("gamma:shape=2,scale=3", &Default::default(), &Default::default())?;
/// assert!(file.severity().mean().is_ok_and(|mean| (mean - 6.0).abs() < 1e-12));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SeverityFile {
    severity: Severity,
    content: Value,
    account: Option<Account>,
    warnings: Vec<String>,
}

impl From<Pareto> for SeverityFile {
    fn from(pareto: Pareto) -> Self {
        let name = if pareto.upper().is_some() { "truncated-pareto" } else { "pareto" };
        let mut content = json!({ "format": stored::FORMAT, "model": name, "alpha": pareto.alpha(), "threshold": pareto.threshold() });
        pareto.upper().into_iter().for_each(|upper| content["upper"] = upper.into());
        Self { severity: pareto.into(), content, account: None, warnings: Vec::new() }
    }
}

impl SeverityFile {
    /// Reads a command's SEVERITY argument: inline as `name:key=value,key=value`, or a [`Source`] that holds a severity
    /// file or a list of losses. Such a list is its own empirical law.
    ///
    /// # Errors
    /// As [`Source::read`], [`Self::read`] and [`LossReader::read`].
    #[doc(hidden)]
    pub fn from_argument(
        argument: &str,
        lists: &LossReader,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let source = Source::from_argument(argument);
        let is_named = SEVERITIES.iter().any(|one| argument.split(':').next() == Some(one.name));
        if matches!(&source, Source::Path(path) if !path.exists())
            && (is_named || argument.contains(['=', '{']))
        {
            return Self::from_value(inline::parse(argument)?);
        }
        let document = source.read_with(options)?;
        let names_model = |line: &str| {
            line.split_once(['=', ':'])
                .is_some_and(|(key, _)| key.trim_matches([' ', '\t', '"', '{']) == "model")
        };
        if document.text().trim_start().starts_with('{')
            || document.text().lines().take(100).any(names_model)
        {
            return Self::read(&document);
        }
        let list = lists.read(&document)?;
        let file = Self::from_value(json!({ "model": "empirical", "values": list.losses() }))
            .map_err(|error| error.in_origin(document.name()))?;
        Ok(Self {
            account: Some(list.account().clone()),
            warnings: list.warnings().to_vec(),
            ..file
        })
    }

    /// How a list of losses was read; `None` for a law.
    pub fn account(&self) -> Option<&Account> {
        self.account.as_ref()
    }

    /// Reads JSON if the text starts with a brace, and TOML otherwise.
    ///
    /// # Errors
    /// If the text is over 1 MiB or malformed, its format is newer than this crate, its keys are not those of its
    /// model, or a value is out of range.
    pub fn read(document: &Document) -> Result<Self, Error> {
        stored::parse(document.text())
            .and_then(Self::from_value)
            .map_err(|error| error.in_origin(document.name()))
    }

    fn from_value(value: Value) -> Result<Self, Error> {
        if value["warnings"].is_array() {
            return Err(Error::new(
                "this is a command's report, not a severity file; write one with --out",
            ));
        }
        let mut fields = Fields::new(value.clone(), "a severity")?;
        stored::check_format(&mut fields)?;
        let severity = build(SEVERITIES, "severity", fields)?;
        let own = value
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, _)| *key != "format")
            .map(|(key, value)| (key.clone(), value.clone()));
        Ok(Self {
            severity,
            account: None,
            content: [("format".to_owned(), stored::FORMAT.into())]
                .into_iter()
                .chain(own)
                .collect(),
            warnings: Vec::new(),
        })
    }

    /// The law.
    pub fn severity(&self) -> &Severity {
        &self.severity
    }

    /// The same, if it is a Pareto law.
    pub fn pareto(&self) -> Option<Pareto> {
        let [alpha, threshold, upper] =
            ["alpha", "threshold", "upper"].map(|key| self.content[key].as_f64());
        match upper {
            Some(upper) => Pareto::truncated(alpha?, threshold?..=upper).ok(),
            None => Pareto::new(alpha?, threshold?).ok(),
        }
    }

    /// What was left out of a list of losses.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file as JSON.
    pub fn to_json(&self) -> String {
        stored::to_json(&self.content)
    }

    /// Writes TOML if the path ends in `.toml`, and JSON otherwise.
    ///
    /// # Errors
    /// If the file cannot be written. Any earlier one is then left as it was.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        stored::write(&self.content, path)
    }
}
