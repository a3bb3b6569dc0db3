//! The number of terms, from the tail of the characteristic function.
//!
//! Each method's terms are at most a multiple of `|φ(u_j)| / u_j²`, so those beyond `U` add up to at most a multiple
//! of `(1/π) ∫ envelope(u) / u² du` from `U` on. The envelope does not increase, so a few of its values bound that integral.

use std::f64::consts::FRAC_1_PI;

use jd_core::Complex64;
use jd_math::simd::LANES;

use crate::law::Law;

pub(crate) struct Cut {
    /// A multiple of [`LANES`].
    pub(crate) terms: usize,
    /// The bound on the integral beyond them.
    pub(crate) tail: f64,
}

/// A bound on the integral from `frequency` on.
#[derive(Clone, Copy)]
struct Remainder {
    frequency: f64,
    bound: f64,
}

/// The cut that leaves at most `budget`, or `None` if that takes more than `most_terms`. The
/// frequencies are counted from `origin`.
pub(crate) fn choose(
    law: &Law<'_>,
    origin: Complex64,
    deviation: f64,
    spacing: f64,
    budget: f64,
    most_terms: usize,
) -> Option<Cut> {
    const COARSE: [f64; LANES] = [1.0, 1.35, 1.8, 2.4, 3.2, 4.3, 5.8, 7.8];
    const FINE: [f64; LANES] = [0.72, 0.755, 0.79, 0.825, 0.86, 0.895, 0.93, 0.965];
    const EMPTY: Remainder = Remainder { frequency: f64::INFINITY, bound: 0.0 };
    let limit = spacing * most_terms as f64;

    let mut start = (4.0 / deviation).min(limit);
    let mut tail = EMPTY;
    while tail.frequency.is_infinite() {
        if start > limit {
            return None;
        }
        tail = EMPTY.extended(law, origin, COARSE.map(|factor| factor * start), budget);
        start *= 10.5;
    }
    let Remainder { frequency, bound } =
        tail.extended(law, origin, FINE.map(|factor| factor * tail.frequency), budget);
    let terms = (frequency / spacing).ceil() + 1.0;
    (terms <= most_terms as f64)
        .then(|| Cut { terms: (terms as usize).next_multiple_of(LANES), tail: bound })
}

impl Remainder {
    /// Moves down through lower `frequencies`, given in increasing order, while the budget lasts.
    fn extended(
        mut self,
        law: &Law<'_>,
        origin: Complex64,
        frequencies: [f64; LANES],
        budget: f64,
    ) -> Self {
        let mut envelope = law.log_envelope(frequencies.map(|frequency| origin + frequency));
        jd_math::simd::exp_in_place(&mut envelope);
        for (frequency, envelope) in frequencies.into_iter().zip(envelope).rev() {
            let bound =
                self.bound + FRAC_1_PI * envelope * (1.0 / frequency - 1.0 / self.frequency);
            if bound > budget {
                break;
            }
            self = Self { frequency, bound };
        }
        self
    }
}
