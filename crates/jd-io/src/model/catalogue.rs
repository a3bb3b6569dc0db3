//! The models and jump laws that files can name, and the keys of each.
//!
//! A parameter's name is its path in the file, which is how a fit's values are written back.

use std::fmt::Debug;

use jd_core::{
    AnyModel, Bates, BlackScholes, Cgmy, Composite, CompoundPoisson, Contagion, DiscreteJump,
    DoubleExponential, Heston, JumpDiffusion, JumpLaw, Kou, LevyMeasure, LogVariance, Meixner,
    Merton, NormalJump, ParameterGradient, RealWorldRsjd, RegimeSwitching, Rsjd, ShortRate,
    ShortRateParameters, SmallJumps, TemperedStable, Truncated, VarianceGamma,
};
use jd_math::text::{list, suggestion};
use jd_mc::{Dynamics, Simulable};

use super::keys::{Keys, Reader};
use crate::Error;
use crate::error::quoted;

/// What a file's keys stand for.
#[derive(Clone, Debug)]
pub(super) enum Held {
    Priced(AnyModel),
    /// It has no characteristic function.
    Simulated(Dynamics),
    Rate(ShortRate),
}

pub(super) struct Entry<T> {
    /// The first is its own.
    pub(super) names: &'static [&'static str],
    pub(super) read: Reader<T>,
}

pub(super) const MODELS: &[Entry<Held>] = &[
    Entry { names: &["black-scholes"], read: plain::<BlackScholes> },
    Entry { names: &["merton"], read: plain::<Merton> },
    Entry { names: &["kou"], read: plain::<Kou> },
    Entry { names: &["heston"], read: plain::<Heston> },
    Entry { names: &["bates", "svjd"], read: plain::<Bates> },
    Entry { names: &["regime-switching"], read: |keys| regimes(keys, None) },
    Entry { names: &["rsjd"], read: |keys| regimes(keys, Some(CompoundPoisson::default())) },
    Entry { names: &["variance-gamma"], read: plain::<VarianceGamma> },
    Entry { names: &["cgmy"], read: plain::<Cgmy> },
    Entry { names: &["tempered-stable"], read: plain::<TemperedStable> },
    Entry { names: &["meixner"], read: plain::<Meixner> },
    Entry { names: &["log-variance"], read: log_variance },
    Entry { names: &["composite"], read: composite },
    Entry { names: &["vasicek"], read: |keys| rate(keys, |fields, _| ShortRate::vasicek(fields)) },
    Entry { names: &["cir"], read: |keys| rate(keys, |fields, _| ShortRate::cir(fields)) },
    Entry { names: &["jump-vasicek"], read: |keys| rate(keys, ShortRate::jump_vasicek) },
    Entry { names: &["jump-cir"], read: |keys| rate(keys, ShortRate::jump_cir) },
    Entry {
        names: &["affine-jump-cir"],
        read: |keys| rate(keys, |fields, _| ShortRate::affine_jump_cir(fields, 1.0, 0.005)),
    },
];

const CONTINUOUS: [&str; 4] = ["black-scholes", "heston", "regime-switching", "log-variance"];

const LAWS: &[Entry<AnyModel>] = &[
    Entry { names: &["normal"], read: |keys| arrivals(keys, NormalJump::default()) },
    Entry {
        names: &["double-exponential", "kou"],
        read: |keys| arrivals(keys, DoubleExponential::default()),
    },
    Entry { names: &["fixed"], read: |keys| arrivals(keys, DiscreteJump::fixed(0.0)?) },
    Entry { names: &["discrete"], read: discrete },
    Entry { names: &["variance-gamma"], read: measure::<VarianceGamma> },
    Entry { names: &["cgmy"], read: measure::<Cgmy> },
    Entry { names: &["tempered-stable"], read: measure::<TemperedStable> },
    Entry { names: &["meixner"], read: measure::<Meixner> },
    Entry { names: &["by-time"], read: by_time },
];

/// `kind` is "model" or "law".
pub(super) fn find<T>(
    entries: &'static [Entry<T>],
    kind: &str,
    name: &str,
) -> Result<&'static Entry<T>, Error> {
    let wanted = name.trim().to_lowercase().replace('_', "-");
    entries.iter().find(|entry| entry.names.contains(&&*wanted)).ok_or_else(|| {
        let guess = suggestion(&wanted, entries.iter().flat_map(|entry| entry.names));
        let names = list(entries.iter().map(|entry| entry.names[0]));
        Error::new(format!("unknown {kind} {}{guess}; the {kind}s are {names}", quoted(name)))
    })
}

trait Model: ParameterGradient + Debug + Send + Sync + 'static {}
impl<M: ParameterGradient + Debug + Send + Sync + 'static> Model for M {}

/// A model whose keys are its parameters.
fn plain<M: Model + Default>(keys: &mut Keys) -> Result<Held, Error> {
    keys.parameters(&M::default()).map(AnyModel::new).map(Held::Priced)
}

fn log_variance(keys: &mut Keys) -> Result<Held, Error> {
    Ok(Held::Simulated(keys.parameters(&LogVariance::default())?.dynamics()?))
}

/// The default jumps are those of Aggarwal et al. (2021).
fn rate(
    keys: &mut Keys,
    make: fn(
        ShortRateParameters,
        &CompoundPoisson<NormalJump>,
    ) -> Result<ShortRate, jd_core::Error>,
) -> Result<Held, Error> {
    let jumps = CompoundPoisson::new(10.0, NormalJump::new(0.0, 0.01)?)?;
    keys.parameters(&make(ShortRateParameters::default(), &jumps)?).map(Held::Rate)
}

fn regimes(keys: &mut Keys, jumps: Option<CompoundPoisson<NormalJump>>) -> Result<Held, Error> {
    let (sigmas, generator) = (keys.numbers("sigmas")?, keys.rows("generator")?);
    let mut chain = RegimeSwitching::new(
        &sigmas,
        &generator,
        keys.optional_index("initial_regime")?.unwrap_or(0),
    )?;
    if keys.has("rate_spreads") {
        chain = chain.with_rate_spreads(&keys.numbers("rate_spreads")?)?;
    }
    if keys.has("drifts") {
        RealWorldRsjd::new(
            Rsjd::new(chain.clone(), CompoundPoisson::default()),
            &keys.numbers("drifts")?,
        )?;
    }
    Ok(Held::Priced(match jumps {
        Some(jumps) => AnyModel::new(JumpDiffusion::new(chain, keys.parameters(&jumps)?)),
        None => AnyModel::new(chain),
    }))
}

fn composite(keys: &mut Keys) -> Result<Held, Error> {
    let continuous = keys.optional_part("continuous", |part| {
        let entry = part.entry(MODELS, "model")?;
        if !CONTINUOUS.contains(&entry.names[0]) {
            return Err(Error::new(format!(
                "{} cannot be the continuous part; the continuous models are {}",
                entry.names[0],
                list(CONTINUOUS)
            )));
        }
        (entry.read)(part)
    })?;
    let jumps = if keys.has("jumps") { keys.parts("jumps", law)? } else { Vec::new() };
    keys.finish()?;
    let continuous = match continuous {
        Some(Held::Simulated(dynamics)) => {
            return Ok(Held::Simulated(jumps.iter().try_fold(dynamics, Dynamics::plus)?));
        }
        Some(Held::Priced(model)) => Some(model),
        _ => None,
    };
    Ok(Held::Priced(AnyModel::new(Composite::new(continuous, jumps)?)))
}

fn law(keys: &mut Keys) -> Result<AnyModel, Error> {
    (keys.entry(LAWS, "law")?.read)(keys)
}

/// Poisson arrivals of `law`, contagious if the key is there.
fn arrivals<L: JumpLaw + Debug + Send + Sync + 'static>(
    keys: &mut Keys,
    law: L,
) -> Result<AnyModel, Error> {
    let jumps = CompoundPoisson::new(0.0, law)?;
    if keys.has("contagion") {
        keys.parameters(&Contagion::new(jumps, 0.0)?).map(AnyModel::new)
    } else {
        keys.parameters(&jumps).map(AnyModel::new)
    }
}

fn discrete(keys: &mut Keys) -> Result<AnyModel, Error> {
    let law = DiscreteJump::new(&keys.numbers("sizes")?, &keys.numbers("probabilities")?)?;
    arrivals(keys, law)
}

/// A Lévy measure, or with a `threshold` its compound Poisson approximation.
fn measure<L: Model + LevyMeasure + Default>(keys: &mut Keys) -> Result<AnyModel, Error> {
    let Some(threshold) = keys.optional_number("threshold")? else {
        return keys.parameters(&L::default()).map(AnyModel::new);
    };
    let small_jumps = match keys.optional_text("small_jumps")?.as_deref() {
        Some("diffusion") | None => SmallJumps::Diffusion,
        Some("dropped") => SmallJumps::Dropped,
        Some(other) => {
            return Err(Error::new(format!(
                "small_jumps must be diffusion or dropped, got {}",
                quoted(other)
            )));
        }
    };
    Ok(AnyModel::new(Truncated::new(keys.parameters(&L::default())?, threshold, small_jumps)?))
}

fn by_time(keys: &mut Keys) -> Result<AnyModel, Error> {
    let change_times = keys.numbers("change_times")?;
    Ok(AnyModel::new(Composite::by_time(keys.parts("buckets", law)?, &change_times)?))
}
