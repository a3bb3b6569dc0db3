//! The dynamics of the built-in models.

use jd_core::{
    AnyModel, Bates, BlackScholes, Cgmy, CharacteristicFunction, Composite, CompoundPoisson,
    Contagion, DiscreteJump, DoubleExponential, Heston, JumpDiffusion, Kou, LogVariance, Meixner,
    Merton, NormalJump, RealWorldRsjd, RegimeSwitching, Rsjd, TemperedStable, Truncated,
    VarianceGamma,
};

use super::{Dynamics, Simulable};
use crate::Error;
use crate::samplers::{Arrivals, SmallJumpsAsDiffusion};

/// Implements [`Simulable`] for models of one part, and names them for [`AnyModel`].
macro_rules! single_parts {
    ($(|$model:ident: $($type:ty),*| $part:expr;)*) => {
        $($(impl Simulable for $type {
            fn dynamics(&self) -> Result<Dynamics, Error> {
                let $model = self;
                Ok(Dynamics::of($part))
            }
        })*)*

        const SINGLE_PARTS: &[Downcast] = &[$($(downcast::<$type>,)*)*];
    };
}

single_parts! {
    |model: BlackScholes, Heston, LogVariance, RegimeSwitching, VarianceGamma| model.clone();
    |model: Cgmy, TemperedStable, Meixner| SmallJumpsAsDiffusion(model.clone());
    |jumps: CompoundPoisson<NormalJump>, CompoundPoisson<DoubleExponential>, CompoundPoisson<DiscreteJump>|
        Arrivals::new(jumps, 0.0);
    |model: Contagion<NormalJump>, Contagion<DoubleExponential>, Contagion<DiscreteJump>|
        Arrivals::new(model.jumps(), model.contagion());
}

const SUMS: &[Downcast] = &[
    downcast::<Merton>,
    downcast::<Kou>,
    downcast::<Bates>,
    downcast::<Rsjd>,
    downcast::<AnyModel>,
    downcast::<Composite<AnyModel>>,
    downcast::<JumpDiffusion<AnyModel, AnyModel>>,
    downcast::<Truncated<VarianceGamma>>,
    downcast::<Truncated<Cgmy>>,
    downcast::<Truncated<TemperedStable>>,
    downcast::<Truncated<Meixner>>,
];

type Downcast = fn(&AnyModel) -> Option<&dyn Simulable>;

fn downcast<M: Simulable + 'static>(model: &AnyModel) -> Option<&dyn Simulable> {
    model.downcast_ref::<M>().map(|model| model as _)
}

/// It may hold any built-in part, any sum that has a name, or sums of further `AnyModel`s.
impl Simulable for AnyModel {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        let mut known = SINGLE_PARTS.iter().chain(SUMS);
        known.find_map(|downcast| downcast(self)).ok_or(Error::NoSampler)?.dynamics()
    }
}

impl<C: Simulable, J: Simulable> Simulable for JumpDiffusion<C, J> {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        self.continuous().dynamics()?.plus(self.jumps())
    }
}

impl<P: Simulable + CharacteristicFunction> Simulable for Composite<P> {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        self.parts().try_fold(Dynamics::still(), |sum, (part, window)| {
            sum.plus(&part.dynamics()?.within(&window))
        })
    }
}

impl<L> Simulable for Truncated<L> {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        self.approximation().dynamics()
    }
}

impl Simulable for RealWorldRsjd {
    fn dynamics(&self) -> Result<Dynamics, Error> {
        self.model().dynamics()?.with_regime_drifts(self.drifts())
    }
}
