//! The `model` of an asset, a factor or the rates.

use jd_core::{
    Bates, BlackScholes, CompoundPoisson, Domain, Heston, HestonParameters, Merton, NormalJump,
    Parameter, Parameters,
};
use serde_json::{Map, Value};

use super::links::Links;
use super::section::{Section, TEXT};
use crate::{Error, ModelFile};

/// Takes out a model that is a name with its parameters beside it, a table, a file or inline. `others`
/// are the section's other keys, and `may_omit` tells the parameters that have defaults.
pub(super) fn take(
    section: &mut Section<'_>,
    others: &[&str],
    may_omit: impl Fn(&ModelFile, &str) -> bool,
    links: &mut Links,
) -> Result<ModelFile, Error> {
    // Hull and White's model is Vasicek's on a curve.
    let is_shifted = |name: &str| {
        section.get("curve").is_some()
            && name.to_lowercase().replace([' ', '_'], "-") == "hull-white"
    };
    let named = section
        .get("model")
        .and_then(Value::as_str)
        .map(|name| ModelFile::named(if is_shifted(name) { "vasicek" } else { name }));
    if let Some(Ok(template)) = named {
        let parameters = parameters(&template)?;
        section.allow(
            &others
                .iter()
                .copied()
                .chain(parameters.iter().map(Parameter::name))
                .collect::<Vec<_>>(),
        )?;
        let mut keys = Map::from_iter([("model".to_owned(), template.name().into())]);
        for parameter in &parameters {
            let default = may_omit(&template, parameter.name()).then(|| parameter.value().into());
            keys.extend(
                section
                    .take(parameter.name())
                    .or(default)
                    .map(|value| (parameter.name().to_owned(), value)),
            );
        }
        return ModelFile::from_value(keys.into());
    }
    let file = match section.get("model") {
        Some(table @ Value::Object(_)) => ModelFile::from_value(table.clone()),
        _ => {
            let argument = section.required("model", TEXT)?;
            match named {
                Some(Err(unknown)) if !argument.contains(['.', ':', '/', '\\']) => Err(unknown),
                _ => ModelFile::from_source(&argument, &links.follow(&argument)?),
            }
        }
    };
    let file = file.map_err(|error| error.within("model"))?;
    section.allow(others).map(|()| file)
}

/// Puts a model back, as its name with the parameters beside it.
pub(super) fn put(section: &mut Section<'_>, name: &str, model: &impl Parameters) {
    section.set("model", name);
    model
        .parameters()
        .iter()
        .for_each(|parameter| section.set(parameter.name(), parameter.value()));
}

fn parameters(file: &ModelFile) -> Result<Vec<Parameter>, Error> {
    file.short_rate()
        .map(Parameters::parameters)
        .or_else(|_| as_bates(file).and(file.model()).map(Parameters::parameters))
}

/// SVJD, or any of its special cases.
pub(super) fn as_bates(file: &ModelFile) -> Result<Bates, Error> {
    let refusal = || {
        Error::new(format!(
            "scenarios cannot use {} here; an asset is bates, heston, merton or black-scholes",
            file.name()
        ))
    };
    let model = file.model().map_err(|_| refusal())?;
    let constant = |model: &BlackScholes| {
        let variance =
            Domain::between(0.0, 10.0).check("sigma, as a decimal,", model.values()[0])?.powi(2);
        Heston::new(HestonParameters {
            v0: variance,
            kappa: 0.0,
            theta: variance,
            xi: 0.0,
            rho: 0.0,
        })
    };
    let no_jumps = CompoundPoisson::new(0.0, NormalJump::default())?;
    Ok(if let Some(model) = model.downcast_ref::<Bates>() {
        model.clone()
    } else if let Some(model) = model.downcast_ref::<Heston>() {
        Bates::new(model.clone(), no_jumps)
    } else if let Some(model) = model.downcast_ref::<Merton>() {
        Bates::new(constant(model.continuous())?, model.jumps().clone())
    } else {
        Bates::new(constant(model.downcast_ref().ok_or_else(refusal)?)?, no_jumps)
    })
}
