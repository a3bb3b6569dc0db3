//! The law of the price at maturity, and digital options.

use jd_core::{CharacteristicFunction, Domain, Estimate, Expiry, OptionType, Quantity};
use jd_math::roots::Bracket;

use crate::Error;
use crate::contour::Contour;
use crate::law::Law;
use crate::target::Target;

/// The law of the price at one maturity, under the forward measure. See
/// [`Pricer::distribution`](crate::Pricer::distribution).
///
/// # Accuracy
/// Each value is a contour integral. A probability is within the pricer's tolerance, and a small one
/// also aims for its relative tolerance, on either side: neither tail is computed as 1 less the other.
///
/// ```
/// use jd_core::{BlackScholes, Expiry};
///
/// let model = BlackScholes::new(0.2)?;
/// let mut law = jd_fourier::Pricer::default().distribution(&model, &Expiry::new(1.0, 100.0)?)?;
/// assert!((law.quantile(0.5)?.value() - 100.0 * (-0.02f64).exp()).abs() < 1e-8);
/// assert!((law.cdf(100.0 * (-1.82f64).exp())?.value() / 1.1285884060e-19 - 1.0).abs() < 1e-6);
/// # Ok::<(), jd_fourier::Error>(())
/// ```
#[derive(Debug)]
pub struct Distribution<'a> {
    law: Law<'a>,
    expiry: Expiry,
    target: Target,
    contour: Contour,
}

impl<'a> Distribution<'a> {
    pub(crate) fn new(
        model: &'a dyn CharacteristicFunction,
        expiry: &Expiry,
        target: Target,
    ) -> Result<Self, Error> {
        Ok(Self {
            law: Law::new(model, expiry.maturity()),
            expiry: expiry.under(model)?,
            target,
            contour: Contour::default(),
        })
    }

    /// The probability that the price ends at or below `price`.
    ///
    /// # Errors
    /// [`Error::Core`] unless `price` is above 0; [`Error::DistributionNotConverged`] if the tolerance is missed.
    pub fn cdf(&mut self, price: f64) -> Result<Estimate, Error> {
        self.at(Quantity::Below, self.expiry.log_strike(price)?)
    }

    /// The probability that the price ends above `price`.
    ///
    /// # Errors
    /// As [`Self::cdf`].
    pub fn survival(&mut self, price: f64) -> Result<Estimate, Error> {
        self.at(Quantity::Above, self.expiry.log_strike(price)?)
    }

    /// The density of the price at `price`, per unit of money. It leaves out any atoms.
    ///
    /// # Errors
    /// As [`Self::cdf`], which includes a density that is infinite there.
    pub fn density(&mut self, price: f64) -> Result<Estimate, Error> {
        Ok(self.at(Quantity::Density, self.expiry.log_strike(price)?)?.scaled(1.0 / price))
    }

    /// Today's price of 1 paid if the option ends in the money: above the strike for a call, and
    /// otherwise for a put.
    ///
    /// # Errors
    /// As [`Self::cdf`].
    pub fn digital(&mut self, option_type: OptionType, strike: f64) -> Result<Estimate, Error> {
        let probability =
            if option_type == OptionType::Call { self.survival(strike) } else { self.cdf(strike) };
        Ok(probability?.scaled(self.expiry.discount()))
    }

    /// The least price at which the cdf reaches `level`, to 1e-6 of itself or the tolerance if looser.
    ///
    /// # Errors
    /// As [`Self::cdf`], and unless `level` is above 0 and below 1 with a quantile within a factor
    /// of 1e100 of the forward.
    pub fn quantile(&mut self, level: f64) -> Result<Estimate, Error> {
        Domain::strictly_between(0.0, 1.0).check("the quantile's level", level)?;
        let (quantity, tail, sign) = if level <= 0.5 {
            (Quantity::Below, level, 1.0)
        } else {
            (Quantity::Above, 1.0 - level, -1.0)
        };
        // The logarithm of a tail is close to linear or quadratic, which suits a secant.
        let excess = |found: Estimate| sign * libm::log(found.value() / tail);
        // Next to an atom the tail has a large error, which does no harm: only the last check counts.
        let mut tail_at =
            |log_price: f64| self.contour.evaluate(&self.law, quantity, log_price, self.target);
        let mut reach = self.law.deviation().min(1.0);
        let ends = loop {
            let ends = [excess(tail_at(-reach)), excess(tail_at(reach))];
            if ends[0] < 0.0 && ends[1] >= 0.0 {
                break ends;
            }
            reach = Domain::between(0.0, 230.0)
                .check("the quantile's log distance from the forward", 2.0 * reach)?;
        };

        // Shifted away from 0, a relative tolerance is an absolute one.
        let shift = 3.0 * reach;
        let bracket = Bracket { negative: shift - reach, positive: shift + reach };
        let log_price =
            bracket.shrink(ends, 1e-13, |shifted| excess(tail_at(shifted - shift))).positive
                - shift;

        // Widen until the tail is on the right side of the level, whatever its own error.
        let (mut error, tolerance) = (1e-12 * shift.max(0.01), self.target.absolute.max(1e-6));
        while error <= tolerance {
            let [low, high] = [tail_at(log_price - error), tail_at(log_price + error)];
            if sign * (tail - low.value()) >= low.error()
                && sign * (high.value() - tail) >= high.error()
            {
                return Ok(Estimate::new(1.0, libm::expm1(error))
                    .scaled(self.expiry.forward() * libm::exp(log_price)));
            }
            error *= 4.0;
        }
        Err(Error::DistributionNotConverged { quantity: "quantile", at: level, tolerance })
    }

    /// Whether the price ends at `price` itself with a measurable probability, given the density.
    pub(crate) fn has_atom(&mut self, price: f64, density: f64) -> Result<bool, Error> {
        const WIDTH: f64 = 1e-9;
        let log_price = self.expiry.log_strike(price)?;
        let [below, above] = [-WIDTH, WIDTH].map(|offset| {
            self.contour.evaluate(&self.law, Quantity::Below, log_price + offset, self.target)
        });
        Ok(above.value() - below.value()
            > above.error() + below.error() + WIDTH * (10.0 + 4.0 * density * price))
    }

    fn at(&mut self, quantity: Quantity, log_strike: f64) -> Result<Estimate, Error> {
        // A density is of the size of one over the law's width, or larger at a spike.
        let is_density = quantity == Quantity::Density;
        let scale = if is_density { self.law.deviation().clamp(1e-6, 1.0).recip() } else { 1.0 };
        let found = self.contour.evaluate(
            &self.law,
            quantity,
            log_strike,
            Target { absolute: scale * self.target.absolute, ..self.target },
        );
        if found.error()
            <= self.target.absolute * scale.max(100.0 * found.value() * f64::from(is_density))
        {
            return Ok(Estimate::new(
                found.value().clamp(0.0, if is_density { f64::MAX } else { 1.0 }),
                found.error(),
            ));
        }
        let (quantity, at) = (
            if is_density { "density" } else { "tail probability" },
            self.expiry.forward() * libm::exp(log_strike),
        );
        Err(Error::DistributionNotConverged { quantity, at, tolerance: self.target.absolute })
    }
}
