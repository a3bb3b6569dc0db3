//! Debt and equity as options on the assets, with default at maturity (Merton 1974).

use jd_core::{CharacteristicFunction, Complex64, Curve, Domain, Estimate, Expiry, MomentRange};
use jd_fourier::{Method, Pricer};

use crate::firm::{MATURITY, unit_market};
use crate::{Error, Firm, RealWorld};

/// Below this share of the assets, a value may underflow.
const NEGLIGIBLE: f64 = 1e-290;

/// Values the claims on a firm, under any model of its assets.
///
/// At maturity the debt pays `min(V, L)` and the equity `(V − L)⁺`, so the debt is a safe bond less a put.
/// Under [`Rsjd`](jd_core::Rsjd) these are Radnev's (2012) Propositions 1 and 2, corrected.
///
/// # Accuracy
/// Each value is within the tolerance of itself, however small it is, or the call fails. The put and the
/// probability are contour integrals of their own, and never differences. A value below 1e-290 may be 0.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CreditPricer {
    tolerance: f64,
}

/// Today's values at one maturity.
#[derive(Clone, Debug, PartialEq)]
pub struct Claims {
    debt: Estimate,
    equity: Estimate,
    spread: Estimate,
    default_probability: Estimate,
}

impl Claims {
    /// The value `D` of the debt, in money.
    pub fn debt(&self) -> Estimate {
        self.debt
    }

    /// The value of the equity, in money: the assets less the debt.
    pub fn equity(&self) -> Estimate {
        self.equity
    }

    /// The debt's yield over that of a safe bond `B` of the same face, `−ln(D / B) / T`, as a decimal.
    pub fn spread(&self) -> Estimate {
        self.spread
    }

    /// The risk-neutral probability that the assets end at or below the default point.
    pub fn default_probability(&self) -> Estimate {
        self.default_probability
    }
}

impl Default for CreditPricer {
    /// To 1e-9 of each value.
    fn default() -> Self {
        Self { tolerance: 1e-9 }
    }
}

impl CreditPricer {
    /// Sets the largest relative error.
    ///
    /// # Errors
    /// Unless it is between 1e-11 and 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { tolerance: Domain::between(1e-11, 0.1).check("tolerance", tolerance)? })
    }

    /// The claims if the debt is due in `maturity` years. The [crate's first example](crate) uses this.
    ///
    /// # Errors
    /// [`Error::Core`] unless the maturity is between 1e-9 and 1,000; [`Error::NotConverged`] or
    /// [`Error::Pricing`] if a value misses the tolerance.
    pub fn price(
        &self,
        firm: &Firm,
        model: &impl CharacteristicFunction,
        maturity: f64,
    ) -> Result<Claims, Error> {
        let expiry = unit_market(firm.rates())?.expiry(MATURITY.check("maturity", maturity)?)?;
        let (face, mut pricer) = (firm.face() / firm.assets(), self.pricer()?);
        let prices = pricer.price_strikes(&[face], model, &expiry)?[0];
        let (own, time_value) = (prices.expiry(), prices.time_value());
        let safe = face * own.discount();
        let mut debt = Estimate::new(
            safe.min(1.0) - time_value.value(),
            time_value.error() + f64::EPSILON * safe.min(1.0),
        );
        if debt.error() > 0.1 * self.tolerance * debt.value() {
            // The debt is nearly worthless, so take it as the sum of its two ways of being paid.
            let paid = pricer.distribution(model, &expiry)?.survival(face)?.scaled(safe);
            let taken = pricer
                .distribution(&InAssets(model), &Expiry::new(maturity, 1.0)?)?
                .survival(safe.recip())?;
            let sum = Estimate::new(paid.value() + taken.value(), paid.error() + taken.error());
            debt = if sum.error() < debt.error() { sum } else { debt };
        }
        if debt.value() < NEGLIGIBLE {
            return Err(Error::WorthlessDebt { maturity });
        }
        let put = prices.put();
        let spread = match put.value() < debt.value() {
            true => Estimate::new(-libm::log1p(-put.value() / safe), put.error() / debt.value()),
            false => Estimate::new(libm::log(safe / debt.value()), debt.error() / debt.value()),
        };
        Ok(Claims {
            debt: self.checked(debt, "debt", maturity)?.scaled(firm.assets()),
            equity: self.checked(prices.call(), "equity", maturity)?.scaled(firm.assets()),
            spread: self.checked(spread.scaled(maturity.recip()), "spread", maturity)?,
            default_probability: self.probability(firm, firm.rates(), model, maturity)?,
        })
    }

    /// The real-world probability that the assets are at or below the default point in `horizon` years.
    ///
    /// ```
    /// use jd_core::BlackScholes;
    /// use jd_credit::{CreditPricer, Firm, RealWorld};
    ///
    /// let (firm, model) = (Firm::new(140.0, 100.0)?, BlackScholes::new(0.25)?);
    /// let found = CreditPricer::default().default_probability(&firm, &RealWorld::new(&model, 0.05)?, 1.0)?;
    /// assert!((found.value() - 0.0776745235).abs() < 1e-10);
    /// # Ok::<(), jd_credit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::price`].
    pub fn default_probability(
        &self,
        firm: &Firm,
        world: &RealWorld<'_>,
        horizon: f64,
    ) -> Result<Estimate, Error> {
        world.with_law(MATURITY.check("maturity", horizon)?, |growth, model| {
            self.probability(firm, growth, model, horizon)
        })
    }

    fn probability(
        &self,
        firm: &Firm,
        growth: &Curve,
        model: &dyn CharacteristicFunction,
        horizon: f64,
    ) -> Result<Estimate, Error> {
        let found = self
            .pricer()?
            .distribution(&model, &unit_market(growth)?.expiry(horizon)?)?
            .cdf(firm.threshold())?;
        self.checked(found, "default probability", horizon)
    }

    fn pricer(&self) -> Result<Pricer, Error> {
        let aim = 0.1 * self.tolerance;
        Ok(Pricer::default()
            .with_method(Method::Contour)
            .with_tolerance(aim)?
            .with_relative_tolerance(aim)?)
    }

    fn checked(
        &self,
        found: Estimate,
        quantity: &'static str,
        maturity: f64,
    ) -> Result<Estimate, Error> {
        let (value, error, tolerance) = (found.value(), found.error(), self.tolerance);
        if value.is_finite() && error <= (tolerance * value).max(NEGLIGIBLE) {
            Ok(found)
        } else {
            Err(Error::NotConverged { quantity, maturity, tolerance, value, error })
        }
    }
}

/// The law of `−X` when the assets are the unit of value.
struct InAssets<'a>(&'a dyn CharacteristicFunction);

impl CharacteristicFunction for InAssets<'_> {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        // The conjugate keeps the real part's sign, for which a model vouches outside its strip.
        self.0.log_cf(u.conj() - Complex64::I, maturity).conj()
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        let range = self.0.moment_range(maturity);
        MomentRange::new(1.0 - range.upper(), 1.0 - range.lower())
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        self.0.add_log_envelope(
            &u.iter().map(|u| u.conj() - Complex64::I).collect::<Vec<_>>(),
            maturity,
            sums,
        );
    }

    fn contour_angle(&self) -> f64 {
        self.0.contour_angle()
    }
}
