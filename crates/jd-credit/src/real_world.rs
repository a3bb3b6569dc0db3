//! A model with its real-world growth.

use std::fmt;

use jd_core::{CharacteristicFunction, Curve, Domain, RealWorldRsjd};

use crate::Error;

/// A model of the assets, with the rate at which they are really expected to grow.
#[derive(Clone, Copy)]
pub struct RealWorld<'a>(Growth<'a>);

#[derive(Clone, Copy)]
enum Growth<'a> {
    Constant(&'a dyn CharacteristicFunction, f64),
    ByRegime(&'a RealWorldRsjd),
}

impl<'a> RealWorld<'a> {
    /// `drift` is the expected growth rate a year, jumps included.
    ///
    /// # Errors
    /// If it is not finite; [`Error::OwnRates`] if the model has rate spreads.
    pub fn new(model: &'a impl CharacteristicFunction, drift: f64) -> Result<Self, Error> {
        check_rates(model)?;
        Ok(Self(Growth::Constant(model, Domain::FINITE.check("drift", drift)?)))
    }

    /// Each regime has its own drift, for as long as the chain is in it. Radnev (2012, section 4.4)
    /// keeps today's for the whole horizon.
    pub fn by_regime(model: &'a RealWorldRsjd) -> Self {
        Self(Growth::ByRegime(model))
    }

    /// Calls `action` with the growth rate of the expected assets up to `horizon`, and the law of the
    /// assets over that growth.
    pub(crate) fn with_law<T>(
        &self,
        horizon: f64,
        action: impl FnOnce(&Curve, &dyn CharacteristicFunction) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.0 {
            Growth::Constant(model, drift) => action(&Curve::flat(drift)?, model),
            Growth::ByRegime(model) => {
                let rate = model.growth_rate(horizon);
                action(&Curve::flat(rate)?, &model.less_growth(rate))
            }
        }
    }
}

/// Refuses a model with interest rates of its own.
pub(crate) fn check_rates(model: &impl CharacteristicFunction) -> Result<(), Error> {
    model.discount_adjustment(1.0).map_or(Ok(()), |_| Err(Error::OwnRates))
}

impl fmt::Debug for RealWorld<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Growth::Constant(_, drift) => {
                formatter.debug_struct("RealWorld").field("drift", &drift).finish_non_exhaustive()
            }
            Growth::ByRegime(model) => formatter.debug_tuple("RealWorld").field(model).finish(),
        }
    }
}
