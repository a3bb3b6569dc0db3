//! A level that switches an option on or off.

use crate::{Domain, Error};

/// Which side of the level counts, and what reaching it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BarrierKind {
    /// The option dies if the price is at or below the level.
    DownAndOut,
    /// The option dies if the price is at or above the level.
    UpAndOut,
    /// The option pays only if the price has been at or below the level.
    DownAndIn,
    /// The option pays only if the price has been at or above the level.
    UpAndIn,
}

impl BarrierKind {
    /// Whether the level is reached from above.
    pub fn is_down(self) -> bool {
        matches!(self, Self::DownAndOut | Self::DownAndIn)
    }

    /// Whether reaching the level ends the option.
    pub fn knocks_out(self) -> bool {
        matches!(self, Self::DownAndOut | Self::UpAndOut)
    }
}

/// A barrier without a rebate.
#[derive(Clone, Debug, PartialEq)]
pub struct Barrier {
    kind: BarrierKind,
    level: f64,
}

impl Barrier {
    /// A barrier at `level`, in money.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `level` is finite and above 0.
    pub fn new(kind: BarrierKind, level: f64) -> Result<Self, Error> {
        Ok(Self { kind, level: Domain::POSITIVE.check("the barrier", level)? })
    }

    /// The side and the effect.
    pub fn kind(&self) -> BarrierKind {
        self.kind
    }

    /// The level, in money.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// Whether this price reaches the barrier.
    pub fn is_reached_by(&self, price: f64) -> bool {
        if self.kind.is_down() { price <= self.level } else { price >= self.level }
    }
}
