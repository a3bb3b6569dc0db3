//! Model files.

mod catalogue;
pub(crate) mod inline;
mod keys;
mod real_world;

use std::path::Path;

use jd_core::{AnyModel, Domain, Parameters, RegimeSwitching, Rsjd, ShortRate};
use jd_mc::{Dynamics, Simulable};
use serde_json::{Value, json};

use catalogue::{Held, MODELS};
use keys::Keys;
pub(crate) use keys::numbers;

use crate::json::Fields;
use crate::stored::{self, FORMAT, check_format};
use crate::{Document, Error, Source};

/// A named model as a file holds it: `{"format": 1, "model": "heston", "v0": 0.04, ...}`.
///
/// The file is JSON or TOML. It has a key for each of the model's [`Parameters`], and may have a
/// `format` (1 if missing) and a real-world `drift`. A parameter such as `jumps[0].sizes[1]` is at
/// that path. Any other key is an error. What is written
/// reads back to the bit.
///
/// ```
/// use jd_core::Parameters;
/// use jd_io::{Document, ModelFile};
///
/// let text = "model = 'black-scholes'\nsigma = 0.25";
/// let file = ModelFile::read(&Document::from_bytes("model.toml", text.as_bytes())?)?;
/// assert_eq!((file.name(), file.model()?.values()), ("black-scholes", vec![0.25]));
/// # Ok::<(), jd_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelFile {
    name: &'static str,
    held: Held,
    /// The whole file, with its keys in their standard order.
    content: Value,
}

impl ModelFile {
    /// The names of the models that a file can hold.
    pub fn names() -> impl Iterator<Item = &'static str> {
        MODELS.iter().map(|entry| entry.names[0])
    }

    /// The model of this name or alias, with its default values. Regimes default to the two-state
    /// absorbing chain.
    ///
    /// # Errors
    /// If there is none, in which case the message lists the names, or it is `composite`, which has
    /// no default form.
    pub fn named(name: &str) -> Result<Self, Error> {
        let chain = RegimeSwitching::default();
        let content = match catalogue::find(MODELS, "model", name)?.names[0] {
            "composite" => {
                return Err(Error::new(
                    "a composite model has no default form; give one with --start",
                ));
            }
            "rsjd" | "regime-switching" => {
                json!({ "model": name, "sigmas": chain.sigmas(), "generator": chain.generator().collect::<Vec<_>>(), "initial_regime": 0 })
            }
            _ => json!({ "model": name }),
        };
        Self::build(content, true)
    }

    /// The same model with `count` regimes, and every rate of the generator a parameter. Values are
    /// kept if the count is unchanged, and are otherwise spread from calm to turbulent.
    ///
    /// # Errors
    /// Unless the model is `rsjd` or `regime-switching`, and `count` is from 1 to 16.
    pub fn with_regimes(mut self, count: usize) -> Result<Self, Error> {
        Domain::between(1.0, RegimeSwitching::MOST_REGIMES as f64)
            .check("the number of regimes", count as f64)?;
        let present = self.content["sigmas"]
            .as_array()
            .ok_or_else(|| Error::new(format!("{} has no regimes to set", self.name)))?;
        if present.len() != count {
            self.content["sigmas"] =
                (1..=count).map(|regime| 0.4 * regime as f64 / count as f64).collect();
            self.content["generator"] = json!(vec![vec![1.0; count]; count]);
            self.content["initial_regime"] = 0.into();
            balance_generators(&mut self.content);
            self = Self::from_value(self.content)?;
        }
        let free = |chain: &RegimeSwitching| chain.clone().with_free_generator();
        let with_jumps = self.model()?.downcast_ref().map(|model: &Rsjd| {
            AnyModel::new(Rsjd::new(free(model.continuous()), model.jumps().clone()))
        });
        let alone = self.model()?.downcast_ref().map(|chain| AnyModel::new(free(chain)));
        Ok(Self { held: with_jumps.or(alone).map_or(self.held, Held::Priced), ..self })
    }

    /// Reads a command's MODEL argument: a [`Source`], or inline as `name:key=value,key=value` or as
    /// a JSON object.
    ///
    /// # Errors
    /// As [`Source::read`] and [`Self::read`].
    pub fn from_argument(argument: &str) -> Result<Self, Error> {
        Self::from_source(argument, &Source::from_argument(argument))
    }

    /// `source` is where the argument leads, if it is not inline.
    pub(crate) fn from_source(argument: &str, source: &Source) -> Result<Self, Error> {
        let is_no_file = matches!(source, Source::Path(path) if !path.exists());
        let name = argument.split(':').next().unwrap_or_default();
        if is_no_file
            && (argument.contains('=')
                || argument.starts_with('{')
                || catalogue::find(MODELS, "model", name).is_ok())
        {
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
        stored::parse(document.text())
            .and_then(Self::from_value)
            .map_err(|error| error.in_origin(document.name()))
    }

    pub(crate) fn from_value(value: Value) -> Result<Self, Error> {
        Self::build(value, false)
    }

    fn build(value: Value, fills_defaults: bool) -> Result<Self, Error> {
        if value["model"].is_object() {
            return Err(Error::new(
                "this is a command's report, not a model file; write one with --out",
            ));
        }
        let mut fields = Fields::new(value, "a model")?;
        check_format(&mut fields)?;
        let drift = fields.optional_number("drift")?;
        let mut keys = Keys::new(fields, fills_defaults);
        keys.read.insert("format".to_owned(), FORMAT.into());
        let entry = keys.entry(MODELS, "model")?;
        let held = (entry.read)(&mut keys)?;
        keys.finish()?;
        drift.into_iter().try_fold(
            Self { name: entry.names[0], held, content: keys.read.into() },
            Self::with_drift,
        )
    }

    /// The same file with other values, in the order of [`Parameters::parameters`].
    ///
    /// # Errors
    /// As [`Self::model`] and [`Parameters::with_values`].
    pub fn with_values(mut self, values: &[f64]) -> Result<Self, Error> {
        let (parameters, held) = if let Held::Rate(model) = &self.held {
            model.with_values(values).map(|model| (model.parameters(), Held::Rate(model)))?
        } else {
            self.model()?
                .with_values(values)
                .map(|model| (model.parameters(), Held::Priced(model)))?
        };
        for parameter in parameters {
            let pointer =
                format!("/{}", parameter.name().replace(']', "").replace(['[', '.'], "/"));
            let place = self.content.pointer_mut(&pointer).ok_or_else(|| {
                Error::new(format!("the file has no place for {}", parameter.name()))
            })?;
            *place = parameter.value().into();
        }
        balance_generators(&mut self.content);
        Ok(Self { held, ..self })
    }

    /// The same file with the values of `model`, which has the same parameters. This is how to save a fit.
    ///
    /// # Errors
    /// If its parameters are others, and as [`Self::with_values`].
    ///
    /// ```
    /// use jd_core::{Heston, Kou};
    /// use jd_io::ModelFile;
    ///
    /// assert!(ModelFile::named("heston")?.with_model(&Heston::default())?.to_toml().contains("kappa"));
    /// assert!(ModelFile::named("heston")?.with_model(&Kou::default()).is_err());
    /// # Ok::<(), jd_io::Error>(())
    /// ```
    pub fn with_model(self, model: &impl Parameters) -> Result<Self, Error> {
        let values = match &self.held {
            Held::Rate(own) => own.values_of(&model.parameters())?,
            _ => self.model()?.values_of(&model.parameters())?,
        };
        self.with_values(&values)
    }

    /// The model's own name, even if it was read by an alias.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The model, for pricers and calibrators.
    ///
    /// # Errors
    /// If it has no characteristic function, as with a `log-variance` part, or is a short rate.
    pub fn model(&self) -> Result<&AnyModel, Error> {
        match &self.held {
            Held::Priced(model) => Ok(model),
            Held::Simulated(_) => Err(Error::new(
                "the log-variance model has no characteristic function, so it can only be simulated",
            )),
            Held::Rate(_) => Err(Error::new(format!(
                "{} is a model of the short rate, not of an asset; use `jd rates`",
                self.name
            ))),
        }
    }

    /// The model, if it is one of the short rate.
    ///
    /// # Errors
    /// If it is not; the message lists those that are.
    pub fn short_rate(&self) -> Result<&ShortRate, Error> {
        let Held::Rate(model) = &self.held else {
            let is_rate = |name: &&str| {
                Self::named(name).is_ok_and(|file| matches!(file.held, Held::Rate(_)))
            };
            let names = jd_math::text::list(Self::names().filter(is_rate));
            return Err(Error::new(format!(
                "{} is a model of an asset; the short-rate models are {names}",
                self.name
            )));
        };
        Ok(model)
    }

    /// The file as JSON.
    pub fn to_json(&self) -> String {
        stored::to_json(&self.content)
    }

    /// The file as TOML.
    pub fn to_toml(&self) -> String {
        stored::to_toml(&self.content)
    }

    /// Writes TOML if the path ends in `.toml`, and JSON otherwise.
    ///
    /// # Errors
    /// If the file cannot be written. Any earlier one is then left as it was.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        stored::write(&self.content, path)
    }
}

impl Simulable for ModelFile {
    fn dynamics(&self) -> Result<Dynamics, jd_mc::Error> {
        match &self.held {
            Held::Priced(model) => model.dynamics(),
            Held::Simulated(dynamics) => dynamics.dynamics(),
            Held::Rate(_) => Err(jd_mc::Error::no_asset()),
        }
    }
}

/// Sets the diagonal of any generator from its other entries, which are the parameters.
fn balance_generators(content: &mut Value) {
    for pointer in ["/generator", "/continuous/generator"] {
        let rows = content.pointer_mut(pointer).and_then(Value::as_array_mut).into_iter().flatten();
        for (from, row) in rows.filter_map(Value::as_array_mut).enumerate() {
            let others = row
                .iter()
                .enumerate()
                .filter(|&(to, _)| to != from)
                .filter_map(|(_, rate)| rate.as_f64());
            row[from] = others.fold(0.0, |sum, rate| sum - rate).into();
        }
    }
}
