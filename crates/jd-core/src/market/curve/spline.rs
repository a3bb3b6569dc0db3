//! Hermite's cubic in the log discount factor.

use super::Rates;
use super::pillars::Pillars;
use crate::{Domain, Error};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spline {
    pillars: Pillars,
    forwards: Vec<f64>,
}

impl Spline {
    pub(super) fn new(pillars: Pillars, forwards: &[f64]) -> Result<Self, Error> {
        Error::check_length("the list of forward rates", pillars.0.len(), forwards.len())?;
        let checked = forwards.iter().map(|&rate| Domain::FINITE.check("forward rate", rate));
        Ok(Self { pillars, forwards: checked.collect::<Result<_, _>>()? })
    }

    /// The cubic is the line through the pillars, plus a bulge that mends its slope at both.
    pub(super) fn rates(&self, time: f64) -> Result<Rates, Error> {
        let next = self.pillars.next(time);
        let end = self.pillars.0[next].maturity;
        Domain::between(0.0, end).check(
            "a date on this curve, which ends at the horizon that it was built for,",
            time,
        )?;
        let chord = self.pillars.forward_rate(time);
        let Some(before) = self.pillars.0[..next].last() else {
            return Ok(Rates { zero: chord, forward: chord });
        };
        let gone = (time - before.maturity) / (end - before.maturity);
        let (first, last) = (self.forwards[next - 1] - chord, self.forwards[next] - chord);
        let bulge = (end - time) * gone * (first * (1.0 - gone) - last * gone);
        Ok(Rates {
            zero: self.pillars.zero_rate(time) + bulge / time,
            forward: chord
                + first * (1.0 - gone) * (1.0 - 3.0 * gone)
                + last * gone * (3.0 * gone - 2.0),
        })
    }
}
