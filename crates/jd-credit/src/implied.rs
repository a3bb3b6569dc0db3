//! Assets from the equity's value and volatility.

use jd_core::{Domain, Expiry, black_prices};
use jd_math::roots::Bracket;
use jd_math::special::{ln_normal_cdf, normal_cdf};

use crate::Error;
use crate::firm::MATURITY;

/// What the market shows of a firm's shares on one day.
#[derive(Clone, Debug, PartialEq)]
pub struct Equity {
    value: f64,
    volatility: f64,
}

impl Equity {
    /// The market `value` of all shares, in money, and its `volatility` per √year, as a decimal.
    ///
    /// # Errors
    /// Unless the value is above 0, and the volatility from 10⁻⁶ to 100.
    pub fn new(value: f64, volatility: f64) -> Result<Self, Error> {
        let value = Domain::POSITIVE.check("the equity", value)?;
        Ok(Self {
            value,
            volatility: Domain::between(1e-6, 100.0)
                .check("the equity's volatility", volatility)?,
        })
    }
}

/// One zero-coupon debt.
#[derive(Clone, Debug, PartialEq)]
pub struct Debt {
    face: f64,
    maturity: f64,
}

impl Debt {
    /// The amount `face`, in money, due in `maturity` years.
    ///
    /// # Errors
    /// Unless the face is above 0, and the maturity in the range of
    /// [`CreditPricer::price`](crate::CreditPricer::price).
    pub fn new(face: f64, maturity: f64) -> Result<Self, Error> {
        Ok(Self {
            face: Domain::POSITIVE.check("the debt", face)?,
            maturity: MATURITY.check("maturity", maturity)?,
        })
    }
}

/// The lognormal assets that explain an [`Equity`], as in the KMV model.
///
/// They solve `E = V N(d₁) − L e^(−rT) N(d₂)` and `σ_E E = σ V N(d₁)`. In units of the discounted debt,
/// both `σ` and `V` follow from `d₂`, which leaves one equation in one unknown and no unit of money.
///
/// # Accuracy
/// Both equations are checked afterwards, to 1e-9 of their size.
///
/// ```
/// use jd_credit::{Debt, Equity, ImpliedAssets};
///
/// let equity = Equity::new(45.63363370957471, 0.7306450094667433)?;
/// let assets = ImpliedAssets::new(&equity, &Debt::new(100.0, 1.0)?, 0.05)?;
/// assert!((assets.value() - 140.0).abs() < 1e-10 && (assets.volatility() - 0.25).abs() < 1e-12);
/// assert!((assets.default_probability(100.0, 0.05)? - 0.0776745235).abs() < 1e-10);
/// # Ok::<(), jd_credit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ImpliedAssets {
    value: f64,
    volatility: f64,
    maturity: f64,
}

impl ImpliedAssets {
    /// Solves the two equations at this continuously compounded interest rate.
    ///
    /// # Errors
    /// [`Error::Core`] unless the equity is from 10⁻¹² to 10¹² times the debt, and the rate times the
    /// maturity from −100 to 100. [`Error::NoAssets`] if the check fails.
    pub fn new(equity: &Equity, debt: &Debt, rate: f64) -> Result<Self, Error> {
        let Debt { face, maturity } = *debt;
        let interest = Domain::between(-100.0, 100.0).check("rate × maturity", rate * maturity)?;
        let call = Domain::between(1e-12, 1e12).check("equity / debt", equity.value / face)?
            * libm::exp(interest);
        let observed = equity.volatility * maturity.sqrt();

        let deviation = |distance: f64| observed * call / (call + normal_cdf(distance));
        let log_assets =
            |distance: f64| deviation(distance) * (distance + 0.5 * deviation(distance));
        let excess = |distance: f64| {
            let paid = normal_cdf(distance);
            // ln(call + paid), without losing a small call.
            let log_total = if call < paid {
                ln_normal_cdf(distance) + libm::log1p(call / paid)
            } else {
                libm::log(call + paid)
            };
            log_assets(distance) + (ln_normal_cdf(distance + deviation(distance)) - log_total)
        };
        let distance = Bracket::root_near(0.0, 1.0, excess).ok_or(Error::NoAssets)?;
        let (assets, volatility) =
            (libm::exp(log_assets(distance)), deviation(distance) / maturity.sqrt());

        let priced = black_prices(
            1.0,
            volatility,
            &Expiry::new(maturity, assets).map_err(|_| Error::NoAssets)?,
        )?
        .call()
        .value();
        let moved = deviation(distance) * assets * normal_cdf(distance + deviation(distance));
        let is_solved = [priced / call, moved / (observed * call)]
            .iter()
            .all(|ratio| (ratio - 1.0).abs() <= 1e-9);
        let value = assets * libm::exp(-interest) * face;
        (is_solved && value.is_finite())
            .then_some(Self { value, volatility, maturity })
            .ok_or(Error::NoAssets)
    }

    /// The asset value `V`, in money.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The asset volatility `σ`, per √year.
    pub fn volatility(&self) -> f64 {
        self.volatility
    }

    /// `(ln(V/K) + (μ − σ²/2) T) / (σ√T)`, for the default point `K` in money and the growth rate `μ`.
    ///
    /// # Errors
    /// Unless the default point is above 0 and the drift between −100 and 100.
    pub fn distance_to_default(&self, default_point: f64, drift: f64) -> Result<f64, Error> {
        let ratio = self.value / Domain::POSITIVE.check("the default point", default_point)?;
        let cushion = libm::log(Domain::POSITIVE.check("assets / default point", ratio)?);
        let deviation = self.volatility * self.maturity.sqrt();
        Ok((cushion + Domain::between(-100.0, 100.0).check("drift", drift)? * self.maturity)
            / deviation
            - 0.5 * deviation)
    }

    /// The normal probability of falling that distance. It is risk-neutral if `drift` is the interest rate.
    ///
    /// # Errors
    /// As [`Self::distance_to_default`].
    pub fn default_probability(&self, default_point: f64, drift: f64) -> Result<f64, Error> {
        Ok(normal_cdf(-self.distance_to_default(default_point, drift)?))
    }
}
