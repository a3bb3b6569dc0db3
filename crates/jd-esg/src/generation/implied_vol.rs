//! An option's implied volatility on each path.
//!
//! The characteristic exponent is linear in the variances and the rate, so its coefficients are computed
//! once. With `k` the strike over the forward, the out-of-the-money price over the discounted forward is
//! `min(1, k) − I` (Lewis 2001), and with `u = sinh(t) / 2`,
//!
//! ```text
//! I = (2√k / π) ∫₀^∞ Re[k^(−iu) φ(u − i/2)] dt / cosh t
//! ```
//!
//! The trapezoid rule halves its step until that changes nothing. A path on which it cannot, as far from
//! the money, goes to the general pricer.

use std::f64::consts::PI;

use jd_core::{CharacteristicFunction, Complex64, Estimate, Expiry, OptionPrices};
use jd_fourier::Pricer;
use jd_math::simd::{Mask, Vector};
use jd_mc::joint::{Row, VECTORS};

use super::Strike;
use super::bonds::Bond;
use crate::law::Frozen;
use crate::{AssetLaw, Economy, Error, Measure};

const FIRST_STEP: f64 = 0.25;
const HALVINGS: u32 = 6;
const LAST_POINT: f64 = 14.0;
/// The logarithm of a term that can be left out, with all after it.
const NEGLIGIBLE: f64 = -32.0;
/// Relative, on the price's distance from either bound.
const TOLERANCE: f64 = 5e-7;
/// Below this distance, rounding and the terms left out would count.
const LEAST_PRICE: f64 = 1e-7;
/// A time value below this share of the forward, whose volatility cannot be found, counts as none.
const NO_VALUE: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct ImpliedVols {
    law: Frozen,
    expiry: Expiry,
    log_strike: f64,
    /// For a strike that is a multiple of the index and not of its forward.
    bond: Option<Bond>,
    /// The points of the first step, and then those that each halving adds.
    levels: Vec<Vec<Node>>,
}

#[derive(Debug)]
struct Node {
    u: f64,
    /// The exponent at a state of 0, with the logarithm of the weight.
    base: Complex64,
    /// How far a bound on the modulus of this and later terms is above this one's, in logarithms.
    slack: f64,
    /// The exponent's slope in each variance, and then in the rate.
    slopes: Vec<Complex64>,
}

impl ImpliedVols {
    pub(super) fn new(
        economy: &Economy,
        member: usize,
        maturity: f64,
        strike: Strike,
        times: &[f64],
    ) -> Result<Self, Error> {
        let law = Frozen::new(&AssetLaw::new(economy, member, Measure::RiskNeutral)?, maturity)?;
        let count = economy.terms(member).len();
        let unit = |place: usize| {
            let variances: Vec<f64> = (0..count).map(|own| f64::from(own == place)).collect();
            law.at_state(&variances, f64::from(place == count))?.model()
        };
        let (units, origin) =
            ((0..=count).map(unit).collect::<Result<Vec<_>, _>>()?, unit(usize::MAX)?);
        let node = |t: f64| {
            let u = Complex64::new(0.5 * libm::sinh(t), -0.5);
            let (exponent, mut bound) = (origin.log_cf(u, maturity), [Complex64::ZERO]);
            origin.add_log_envelope(&[u], maturity, &mut bound);
            Node {
                u: u.re,
                base: exponent + libm::log(if t == 0.0 { 0.5 } else { 1.0 / libm::cosh(t) }),
                slack: bound[0].re - exponent.re,
                slopes: units.iter().map(|unit| unit.log_cf(u, maturity) - exponent).collect(),
            }
        };
        let level = |halvings: u32| {
            let step = FIRST_STEP / f64::from(1 << halvings);
            let points =
                (0..).skip(usize::from(halvings > 0)).step_by(if halvings > 0 { 2 } else { 1 });
            let mut is_needed = true;
            let nodes = points
                .map(|point: u32| f64::from(point) * step)
                .take_while(|&t| t < LAST_POINT)
                .map(node);
            nodes
                .take_while(|node| {
                    std::mem::replace(&mut is_needed, node.base.re + node.slack > NEGLIGIBLE)
                })
                .collect()
        };
        let (multiple, bond) = match strike {
            Strike::Forward(multiple) => (multiple, None),
            Strike::Spot(multiple) => {
                (multiple, Some(Bond::new(economy.rates(), maturity, times)?))
            }
        };
        let levels = (0..=HALVINGS).map(level).collect();
        Ok(Self {
            law,
            expiry: Expiry::new(maturity, 1.0)?,
            log_strike: libm::log(multiple),
            bond,
            levels,
        })
    }

    /// At the time of this number. `state` holds the variances of the member's parts, and then the rate
    /// without its shift. NaN where there is no volatility.
    pub(super) fn at(&self, time: usize, state: &[Row]) -> Row {
        let (variances, rates) = (&state[..state.len() - 1], &state[state.len() - 1]);
        let log_bonds = self.bond.as_ref().map_or(Row::ZERO, |bond| bond.log_prices(time, rates));
        let (log_strikes, mut values) =
            (log_bonds.map(|log_bond| log_bond + self.log_strike), Row::ZERO);
        time_values(&self.levels, state, &log_strikes, &mut values);
        let mut last = (Vec::new(), f64::NAN);
        for (lane, value) in values.iter_mut().enumerate() {
            let strike = libm::exp(log_strikes[lane]);
            let prices =
                OptionPrices::from_time_value(&self.expiry, strike, Estimate::new(*value, 0.0));
            let quick = (!value.is_nan()).then(|| prices.implied_vol().ok()).flatten();
            *value = quick.map(|vol| vol.value()).unwrap_or_else(|| {
                // Paths often share a state, as today, or at a variance of 0.
                let own: Vec<f64> =
                    variances.iter().map(|row| row[lane]).chain([rates[lane], strike]).collect();
                if own != last.0 {
                    last = (
                        own.clone(),
                        self.by_pricer(&own[..variances.len()], rates[lane], strike)
                            .unwrap_or(f64::NAN),
                    );
                }
                last.1
            });
        }
        values
    }

    fn by_pricer(&self, variances: &[f64], rate: f64, strike: f64) -> Option<f64> {
        let model = self.law.at_state(variances, rate).and_then(Frozen::model).ok()?;
        let (years, mut pricer) = (self.expiry.maturity(), Pricer::default());
        let cumulants = model.cumulants(years);
        if cumulants.variance() == 0.0 || (cumulants.third(), cumulants.fourth()) == (0.0, 0.0) {
            return Some((cumulants.variance() / years).sqrt());
        }
        let price =
            |pricer: &mut Pricer| pricer.price_strikes(&[strike], &model, &self.expiry).ok()?.pop();
        let vol = |prices: OptionPrices| {
            prices
                .implied_vol()
                .ok()
                .filter(|vol| vol.error() <= 2.0 * TOLERANCE * vol.value().max(0.01))
        };
        if let Some(vol) =
            price(&mut pricer.clone().with_relative_tolerance(1e-7).ok()?).and_then(vol)
        {
            return Some(vol.value());
        }
        let prices = price(&mut pricer)?;
        let is_worthless = prices.time_value().value() + prices.time_value().error() < NO_VALUE;
        vol(prices).map(|vol| vol.value()).or(is_worthless.then_some(0.0))
    }
}

/// The sum over one level's nodes; NaN in the lanes whose terms are not negligible by its end.
#[inline(always)]
fn sum<V: Vector>(zero: V, nodes: &[Node], state: &[Row], index: usize, log_strike: V) -> V {
    let (mut total, mut is_open) = (zero, zero.is_zero());
    for node in nodes {
        let (mut size, mut angle) = (
            zero.splat(node.base.re),
            log_strike.mul_add(zero.splat(-node.u), zero.splat(node.base.im)),
        );
        for (slope, row) in node.slopes.iter().zip(state) {
            size = row.vector(zero, index).mul_add(zero.splat(slope.re), size);
            angle = row.vector(zero, index).mul_add(zero.splat(slope.im), angle);
        }
        is_open = is_open & !size.below(NEGLIGIBLE - node.slack);
        if !is_open.any() {
            return total;
        }
        total = V::select(is_open, size.exp().mul_add(angle.sin_cos().1, total), total);
    }
    V::select(is_open, zero.splat(f64::NAN), total)
}

jd_math::vectorised!(
    /// NaN where the rule does not reach the tolerance.
    fn time_values<V: Vector>(
        zero: V,
        levels: &[Vec<Node>],
        state: &[Row],
        log_strikes: &Row,
        values: &mut Row,
    ) {
        for index in 0..VECTORS {
            let log_strike = log_strikes.vector(zero, index);
            let (root, mut step) = ((log_strike * 0.5).exp(), FIRST_STEP);
            let (bound, factor) = ((root * root).smaller(zero.splat(1.0)), root * (2.0 / PI));
            let mut integral = sum(zero, &levels[0], state, index, log_strike) * factor * step;
            let (mut found, mut is_open) = (zero.splat(f64::NAN), integral.equal(integral));
            for nodes in &levels[1..] {
                if !is_open.any() {
                    break;
                }
                step *= 0.5;
                let next =
                    integral * 0.5 + sum(zero, nodes, state, index, log_strike) * factor * step;
                let (room, change) = (next.smaller(bound - next), (next - integral).abs());
                let is_settled =
                    is_open & change.less(room.larger(zero.splat(LEAST_PRICE)) * TOLERANCE);
                found = V::select(is_settled & room.above(LEAST_PRICE), bound - next, found);
                (integral, is_open) = (next, is_open & !is_settled);
            }
            values.set(index, found);
        }
    }
);
