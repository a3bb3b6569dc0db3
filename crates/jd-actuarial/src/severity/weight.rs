//! The weights under which an integral of the survival is a moment.

/// What multiplies the survival in the integral of a moment.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Weight {
    One,
    /// `2 (y − centre)`, for a centre at or below the range.
    TwiceFrom(f64),
}

impl Weight {
    pub(crate) fn at(self, amount: f64) -> f64 {
        match self {
            Self::One => 1.0,
            Self::TwiceFrom(centre) => 2.0 * (amount - centre),
        }
    }

    /// Its integral.
    pub(crate) fn over(self, from: f64, to: f64) -> f64 {
        (to - from) * 0.5 * (self.at(from) + self.at(to))
    }
}
