//! A zero-coupon bond of one maturity, at any time and rate.

use std::sync::OnceLock;

use jd_core::{AffineBond, Parameters, ShortRate};
use jd_mc::joint::Row;
use jd_rates::RatePricer;

use super::chebyshev::Chebyshev;
use crate::{Error, Measure, Rates};

#[derive(Debug)]
pub(super) struct Bond {
    pub(super) maturity: f64,
    /// What the shift adds to the log price, at each time.
    shifts: Vec<f64>,
    own: Option<Own>,
}

#[derive(Debug)]
enum Own {
    Affine(AffineBond),
    /// The lattice's log price, to 1e-6, on panels of `asinh(rate / SCALE)`. Each is filled when a path
    /// first gets there, and is the same whichever path that is.
    Table(ShortRate, Vec<OnceLock<Option<Chebyshev>>>),
}

const SCALE: f64 = 0.01;
/// They reach a rate of 5.
const PANELS: usize = 7;

impl Bond {
    pub(super) fn new(rates: &Rates, maturity: f64, times: &[f64]) -> Result<Self, Error> {
        let shift = rates.shift(times[times.len() - 1] + maturity)?;
        let shifted =
            |&time: &f64| Ok(-maturity * shift.forward_rate_between(time, time + maturity)?);
        let own = |model: &ShortRate| match model.affine() {
            Some(affine) => affine.bond(maturity).map(Own::Affine),
            None => Ok(Own::Table(model.clone(), (0..PANELS).map(|_| OnceLock::new()).collect())),
        };
        Ok(Self {
            maturity,
            shifts: times.iter().map(shifted).collect::<Result<_, Error>>()?,
            own: rates.model(Measure::RiskNeutral).map(own).transpose()?,
        })
    }

    /// At the time of this number, from the rates without their shift. NaN where the lattice fails.
    pub(super) fn log_prices(&self, time: usize, rates: &Row) -> Row {
        let shift = self.shifts[time];
        match &self.own {
            None => Row::of(shift),
            Some(Own::Affine(bond)) => {
                rates.map(|rate| shift + bond.log_level() - bond.loading() * rate)
            }
            Some(Own::Table(model, panels)) => rates.map(|rate| {
                let place = libm::asinh(rate / SCALE);
                let fill =
                    || Chebyshev::of(|share| self.by_lattice(model, place.floor() + share), 2e-7);
                let panel =
                    panels.get(place as usize).and_then(|panel| panel.get_or_init(fill).as_ref());
                panel.map_or(f64::NAN, |panel| shift + panel.at(place.fract()))
            }),
        }
    }

    fn by_lattice(&self, model: &ShortRate, place: f64) -> Option<f64> {
        let model = model.with_value("r0", SCALE * libm::sinh(place)).ok()?;
        let bonds = RatePricer::default().zero_bonds(&[self.maturity], &model).ok()?;
        Some(-self.maturity * bonds[0].zero_yield().value())
    }
}
