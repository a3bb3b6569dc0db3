//! The four models as one, and the order of their values.

use std::any::Any;

use jd_core::{
    AnyModel, BlackScholes, CompoundPoisson, Error, Merton, NormalJump, Parameters,
    RegimeSwitching, Rsjd,
};

/// A model's values are its volatilities, its rates of switching, any three of the jumps, and a drift
/// for each regime.
#[derive(Clone, Debug)]
pub(in crate::history) struct Form {
    chain: RegimeSwitching,
    pub(super) has_jumps: bool,
    /// The entries of the generator that are parameters.
    pub(super) rates: Vec<(usize, usize)>,
}

fn downcast<M: 'static>(model: &dyn Any) -> Option<&M> {
    model.downcast_ref().or_else(|| model.downcast_ref::<AnyModel>()?.downcast_ref())
}

impl Form {
    /// `None` for any other model.
    pub(in crate::history) fn of(model: &dyn Any) -> Option<Self> {
        let single = || RegimeSwitching::new(&[1.0], &[[0.0]], 0).ok();
        let (chain, has_jumps) = match (downcast::<Rsjd>(model), downcast::<RegimeSwitching>(model))
        {
            (Some(model), _) => (model.continuous().clone(), true),
            (_, Some(chain)) => (chain.clone(), false),
            _ if downcast::<Merton>(model).is_some() => (single()?, true),
            _ => (downcast::<BlackScholes>(model).and_then(|_| single())?, false),
        };
        Some(Self { rates: chain.free_rates().collect(), chain, has_jumps })
    }

    pub(super) fn regimes(&self) -> usize {
        self.chain.sigmas().len()
    }

    pub(super) fn initial_regime(&self) -> usize {
        self.chain.initial_regime()
    }

    pub(super) fn has_free_generator(&self) -> bool {
        self.rates.len() > 1
    }

    pub(super) fn first_jump(&self) -> usize {
        self.regimes() + self.rates.len()
    }

    pub(super) fn first_drift(&self) -> usize {
        self.first_jump() + 3 * usize::from(self.has_jumps)
    }

    /// The model of these values, from one regime.
    pub(super) fn model(&self, values: &[f64], regime: usize) -> Result<Rsjd, Error> {
        let (chain, jumps) = values[..self.first_drift()].split_at(self.first_jump());
        let [intensity, mean, vol] = jumps.try_into().unwrap_or([0.0; 3]);
        if self.regimes() == 1 {
            // Under the name that its own parameter has.
            BlackScholes::new(chain[0])?;
        }
        let chain = self.chain.with_values(chain)?.with_initial_regime(regime)?;
        Ok(Rsjd::new(chain, CompoundPoisson::new(intensity, NormalJump::new(mean, vol)?)?))
    }
}

pub(super) fn drift_names(regimes: usize) -> Vec<String> {
    let name = |regime| if regimes == 1 { "drift".to_owned() } else { format!("drifts[{regime}]") };
    (0..regimes).map(name).collect()
}

/// The same model from another regime.
pub(super) fn starting_in<M: 'static>(mut model: M, regime: usize) -> Result<M, Error> {
    fn replace<T: jd_core::ParameterGradient + std::fmt::Debug + Send + Sync + 'static>(
        model: &mut dyn Any,
        new: T,
    ) {
        if let Some(own) = model.downcast_mut() {
            *own = new;
        } else if let Some(own) = model.downcast_mut() {
            *own = AnyModel::new(new);
        }
    }
    if let Some(chain) = downcast::<RegimeSwitching>(&model).cloned() {
        replace(&mut model, chain.with_initial_regime(regime)?);
    } else if let Some(old) = downcast::<Rsjd>(&model).cloned() {
        let chain = old.continuous().clone().with_initial_regime(regime)?;
        replace(&mut model, Rsjd::new(chain, old.jumps().clone()));
    }
    Ok(model)
}
