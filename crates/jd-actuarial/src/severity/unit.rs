//! How the payments of a severity sit on a grid.

/// Positions on a grid that differ by less than this share are the same.
pub(crate) const ROUNDING: f64 = 1e-11;

/// The whole number that a position on a grid stands for, if any.
pub(crate) fn node_at(position: f64) -> Option<f64> {
    Some(position.round()).filter(|node| (position - node).abs() <= ROUNDING * position.abs())
}

/// The amount of which a grid's step should be a power of 2 times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// Every payment is a multiple of it.
    Lattice(f64),
    /// The one payment above 0 that has a probability of its own.
    Limit(f64),
    /// A typical payment, where there may be values that no grid holds.
    Scattered(f64),
    /// A typical payment.
    Smooth(f64),
}

impl Unit {
    pub(crate) fn amount(self) -> f64 {
        let (Self::Lattice(amount)
        | Self::Limit(amount)
        | Self::Scattered(amount)
        | Self::Smooth(amount)) = self;
        amount
    }
}
