//! One price as a contour integral.
//!
//! With `K(z) = ln E[e^(zX)]` and log strike `k`,
//!
//! ```text
//! I = (1 / 2πi) ∫ exp(K(z) + k (1 − z)) / (z (z − 1)) dz
//! ```
//!
//! along an upward path is the call if the path crosses the real axis above 1, the put if below 0,
//! and the call less 1 in between. Through the saddle point ([`saddle`]) the integrand hardly
//! cancels, so the result keeps its relative accuracy. Bending the path ([`path`]) turns
//! oscillation into decay, and the trapezoid rule ([`trapezoid`]) then converges exponentially.
//!
//! Derivatives by `k` cancel the poles one by one, and give the tails and the density.

mod path;
mod saddle;
mod trapezoid;

use std::convert::Infallible;

use jd_core::{Estimate, Quantity};

use path::Plan;
use saddle::Saddle;
use trapezoid::Trapezoid;

use crate::Error;
use crate::law::{Derivatives, Law};
use crate::target::{Target, unknown};
use crate::work::Work;

/// Past this many nodes it is cheaper to split the law by its number of jumps.
const USUAL_NODES: usize = 1 << 14;
const MOST_NODES: usize = 1 << 20;
const MOST_INTEGRALS: usize = 20_000;
/// The values of the transform that go into finding a saddle and a path.
const PLANNING_WORK: usize = 500;
/// Those that take as long as one of Black's prices.
const TERM_WORK: usize = 8;

/// The method's buffers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contour {
    rule: Trapezoid,
    /// Whether the nodes of `rule` are those of the last result.
    differentiable: bool,
    /// Once this is spent, every integral is unknown.
    pub(crate) work: Work,
}

impl Contour {
    /// The best value within the work limits. The caller checks its error.
    pub(crate) fn evaluate(
        &mut self,
        law: &Law<'_>,
        quantity: Quantity,
        log_strike: f64,
        target: Target,
    ) -> Estimate {
        let mut best = self.quickly(law, quantity, log_strike, target);
        if target.is_met_by(best) {
            return best;
        }
        if let Some(split) = self.split_by_jumps(law, quantity, log_strike, target)
            && split.error() < best.error()
        {
            (best, self.differentiable) = (split, false);
        }
        if best.error() > target.absolute {
            let patient = self.integral(
                law,
                quantity,
                log_strike,
                Target { relative: f64::INFINITY, ..target },
                MOST_NODES,
            );
            self.differentiable = patient.error() < best.error();
            best = if self.differentiable { patient } else { best };
        }
        best
    }

    /// The best value from one integral of the usual size.
    pub(crate) fn quickly(
        &mut self,
        law: &Law<'_>,
        quantity: Quantity,
        log_strike: f64,
        target: Target,
    ) -> Estimate {
        self.differentiable = true;
        self.integral(law, quantity, log_strike, target, USUAL_NODES)
    }

    /// Writes the derivatives of the last time value or density, and says whether it could.
    pub(crate) fn differentiate(
        &mut self,
        derivatives: &mut Derivatives<'_>,
        strike: usize,
    ) -> Result<bool, Error> {
        if self.differentiable {
            self.work.add(derivatives.work(self.rule.nodes()));
            self.rule.differentiate(derivatives, strike)?;
        }
        Ok(self.differentiable)
    }

    fn integral(
        &mut self,
        law: &Law<'_>,
        quantity: Quantity,
        log_strike: f64,
        target: Target,
        most_nodes: usize,
    ) -> Estimate {
        self.rule.clear();
        if self.work.is_spent() {
            return unknown();
        }
        self.work.add(PLANNING_WORK);
        let most_nodes = most_nodes.min(self.work.left());
        let Some(saddle) = Saddle::find(law, quantity, log_strike) else { return unknown() };
        if saddle.is_negligible() {
            return saddle.result(Estimate::new(0.0, 0.0));
        }
        // The saddle gives the size of the integrand. Where that cancels, the first result says
        // how much more accuracy the relative target needs.
        let size = saddle.integral_size();
        let (mut best, mut guess, mut last_aim) = (unknown(), 0.1 * size, f64::INFINITY);
        loop {
            let aim = (0.1 * target.allowed(guess) / size).clamp(f64::EPSILON, 1e-3);
            if aim > 0.5 * last_aim {
                return best;
            }
            let Some(plan) = Plan::choose(law, &saddle, aim, most_nodes) else { return best };
            let integral = self.rule.integrate(law, &saddle, &plan, aim, most_nodes);
            self.work.add(self.rule.nodes());
            best = saddle.result(integral);
            if target.is_met_by(best) {
                return best;
            }
            (guess, last_aim) = (0.1 * best.value(), aim);
        }
    }

    /// Conditions on the number of jumps. Each conditional law is smooth and has one drift, so its
    /// contour can bend freely where that of the whole law cannot.
    fn split_by_jumps(
        &mut self,
        law: &Law<'_>,
        quantity: Quantity,
        log_strike: f64,
        target: Target,
    ) -> Option<Estimate> {
        const FIRST_TAIL: f64 = 1e-24;
        let mut contour = Contour { work: self.work, ..Contour::default() };
        let each = Target { absolute: 0.25 * target.absolute, relative: 0.25 * target.relative };
        let mut sum = |tail: f64| {
            if contour.work.is_spent() {
                return None;
            }
            let mixture = law.model.normal_mixture(law.maturity, tail)?;
            contour.work.add(TERM_WORK * mixture.term_count());
            (mixture.integral_count() <= MOST_INTEGRALS && !contour.work.is_spent()).then(|| {
                let Ok(sum) =
                    mixture.evaluate::<Infallible>(quantity, log_strike, |part, log_strike| {
                        Ok(contour.integral(
                            &Law::new(part, law.maturity),
                            quantity,
                            log_strike,
                            each,
                            USUAL_NODES,
                        ))
                    });
                sum
            })
        };
        let best = sum(FIRST_TAIL).map(|first| {
            // A tiny price may rest on counts that the first sum left out.
            let tail = 0.25 * target.allowed(first.value());
            if tail < FIRST_TAIL { sum(tail).unwrap_or(first) } else { first }
        });
        self.work = contour.work;
        best
    }
}
