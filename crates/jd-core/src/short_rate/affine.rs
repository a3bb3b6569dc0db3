//! The closed forms of the affine models.

use jd_math::simd::{LANES, Real, Vector, store};

use super::gaussian::Gaussian;
use super::square_root::SquareRoot;
use super::{
    BondLaw, CashLaw, RateDiffusion, RateJumpLaw, RateJumps, ShortRate, ShortRateParameters,
};
use crate::{Complex64, Domain, Error};

const MATURITY: Domain = Domain::between(0.0, ShortRate::LONGEST_MATURITY);
/// The largest logarithm of a price.
const LARGEST_EXPONENT: f64 = 700.0;

/// The closed forms of a [`ShortRate`] whose bonds are `P(T) = exp(A(T) − B(T) r)`, without its shift.
///
/// `B′ = 1 − κB`, less `σ²B²/2` under a square root. `A′ = −κθB + h E[e^(−BJ) − 1]`, plus `σ²B²/2`
/// under a Gaussian diffusion. Only normal jumps leave an integral, which takes Gauss and Kronrod's
/// adaptive rule.
///
/// # Accuracy
/// The formulas are arranged so that nothing cancels as `κ`, `σ` or the jumps go to 0. The error of
/// `ln P` is below 1e-14 of the sum of the sizes of its terms.
#[derive(Clone, Debug, PartialEq)]
pub struct AffineRate {
    fields: ShortRateParameters,
    jumps: Option<RateJumps>,
    pub(super) family: Family,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Family {
    Gaussian(Gaussian),
    SquareRoot(SquareRoot),
}

/// A zero-coupon bond as a function of the short rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AffineBond {
    log_level: f64,
    loading: f64,
}

impl AffineBond {
    /// `A`, the logarithm of the price at a rate of 0.
    pub fn log_level(&self) -> f64 {
        self.log_level
    }

    /// `B`, in years: the fall of the log price for each unit of the rate.
    pub fn loading(&self) -> f64 {
        self.loading
    }

    /// `exp(A − B rate)`.
    pub fn price(&self, rate: f64) -> f64 {
        libm::exp(self.log_level - self.loading * rate)
    }
}

/// At one maturity.
#[derive(Clone, Copy)]
pub(super) struct Terms<R> {
    /// `A`, without the integral of normal jumps.
    pub(super) log_level: R,
    /// `B`.
    pub(super) loading: R,
    /// `B′`.
    pub(super) slope: R,
}

impl AffineRate {
    pub(super) fn new(model: &ShortRate) -> Self {
        let (fields, jumps) = (model.fields(), model.jumps());
        let family = match model.diffusion() {
            RateDiffusion::Gaussian => Family::Gaussian(Gaussian { fields, jumps }),
            RateDiffusion::SquareRoot => Family::SquareRoot(SquareRoot::new(fields, jumps)),
        };
        Self { fields, jumps, family }
    }

    /// The bond with this many years left, from 0 to [`ShortRate::LONGEST_MATURITY`].
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for any other maturity; [`Error::BondOverflow`].
    pub fn bond(&self, maturity: f64) -> Result<AffineBond, Error> {
        Ok(self.bonds(&[maturity])?[0])
    }

    /// Today's zero yields `−ln P(T) / T`, which are `r0` at 0. Increasing order is the fastest.
    ///
    /// # Errors
    /// As [`Self::bond`].
    pub fn zero_yields(&self, maturities: &[f64]) -> Result<Vec<f64>, Error> {
        let r0 = self.fields.r0;
        let zero_yield = |(bond, &maturity): (AffineBond, &f64)| {
            if maturity < 1e-100 { r0 } else { (bond.loading * r0 - bond.log_level) / maturity }
        };
        Ok(self.bonds(maturities)?.into_iter().zip(maturities).map(zero_yield).collect())
    }

    /// Today's instantaneous forward rate `B′ r0 − A′`.
    ///
    /// # Errors
    /// As [`Self::bond`].
    pub fn forward_rate(&self, maturity: f64) -> Result<f64, Error> {
        let Terms { loading, slope, .. } = self.terms(MATURITY.check("maturity", maturity)?);
        let rate = slope * self.fields.r0 + self.forward_at_zero(loading);
        if rate.is_finite() { Ok(rate) } else { Err(Error::BondOverflow { maturity }) }
    }

    /// The limit of the yield at long maturities; `None` if it is infinite, as it can be without
    /// reversion.
    pub fn long_yield(&self) -> Option<f64> {
        let speed = match &self.family {
            Family::Gaussian(_) => self.fields.kappa,
            Family::SquareRoot(family) => family.long_speed(),
        };
        if speed > 0.0 {
            return Some(self.forward_at_zero(1.0 / speed)).filter(|rate| rate.is_finite());
        }
        // A rate that can only rise is discounted away on every path but the one without a jump.
        let intensity = match self.jumps.map(|jumps| (jumps.intensity(), jumps.law())) {
            None => 0.0,
            Some((
                intensity,
                RateJumpLaw::Exponential { .. } | RateJumpLaw::Normal { mean: 0.0.., vol: 0.0 },
            )) => intensity,
            Some(_) => return None,
        };
        (self.fields.sigma == 0.0).then_some(self.fields.r0 + intensity)
    }

    /// `ln E[exp(order × r)]` for the rate `time` years from now, under the forward measure of that
    /// date. It is infinite where the moment is.
    #[doc(hidden)]
    pub fn rate_cumulant(&self, order: f64, time: f64) -> f64 {
        let value = self.laplace_exponent(Complex64::from(-order), time).re;
        if order < self.highest_order(time) && !value.is_nan() { value } else { f64::INFINITY }
    }

    /// The law, at any expiry, of the bond that will then have `tenor` years left.
    ///
    /// # Errors
    /// As [`Self::bond`].
    #[doc(hidden)]
    pub fn bond_law(&self, tenor: f64) -> Result<BondLaw, Error> {
        Ok(BondLaw {
            model: self.clone(),
            loading: self.terms(MATURITY.check("maturity", tenor)?).loading,
        })
    }

    /// The law of the cash account at any maturity.
    #[doc(hidden)]
    pub fn cash_law(&self) -> CashLaw {
        CashLaw(self.clone())
    }

    /// `ln E[exp(−w r)]`, as in [`Self::rate_cumulant`].
    pub(super) fn laplace_exponent(&self, w: Complex64, time: f64) -> Complex64 {
        match &self.family {
            Family::Gaussian(family) => family.laplace_exponent(w, time),
            Family::SquareRoot(family) => family.laplace_exponent(w, time),
        }
    }

    pub(super) fn highest_order(&self, time: f64) -> f64 {
        match &self.family {
            Family::Gaussian(_) => f64::INFINITY,
            Family::SquareRoot(family) => family.highest_order(time),
        }
    }

    /// `−A′`.
    fn forward_at_zero(&self, loading: f64) -> f64 {
        let ShortRateParameters { kappa, theta, sigma, .. } = self.fields;
        let convexity = match self.family {
            Family::Gaussian(_) => 0.5 * (sigma * loading).powi(2),
            Family::SquareRoot(_) => 0.0,
        };
        kappa * theta * loading
            - convexity
            - self.jumps.map_or(0.0, |jumps| jumps.bond_return(loading))
    }

    #[inline(always)]
    fn terms<R: Real>(&self, maturity: R) -> Terms<R> {
        match &self.family {
            Family::Gaussian(family) => family.terms(maturity),
            Family::SquareRoot(family) => family.terms(maturity),
        }
    }

    fn bonds(&self, maturities: &[f64]) -> Result<Vec<AffineBond>, Error> {
        maturities
            .iter()
            .try_for_each(|&maturity| MATURITY.check("maturity", maturity).map(drop))?;
        let mut bonds = vec![AffineBond { log_level: 0.0, loading: 0.0 }; maturities.len()];
        fill_bonds(self, maturities, &mut bonds);
        let is_in_range = |bond: &AffineBond| {
            (bond.log_level - bond.loading * self.fields.r0).abs() < LARGEST_EXPONENT
        };
        match bonds.iter().position(|bond| !is_in_range(bond)) {
            Some(place) => Err(Error::BondOverflow { maturity: maturities[place] }),
            None => Ok(bonds),
        }
    }
}

jd_math::vectorised!(
    fn fill_bonds<V: Vector>(
        zero: V,
        model: &AffineRate,
        maturities: &[f64],
        bonds: &mut [AffineBond],
    ) {
        for (maturities, bonds) in maturities.chunks(LANES).zip(bonds.chunks_mut(LANES)) {
            let terms = model.terms(zero.load(maturities));
            let (levels, loadings) = (terms.log_level.lanes(), terms.loading.lanes());
            store(
                std::array::from_fn(|lane| AffineBond {
                    log_level: levels[lane],
                    loading: loadings[lane],
                }),
                bonds,
            );
        }
        if let Family::Gaussian(family) = &model.family {
            let (mut reached, mut total) = (0.0, 0.0);
            for (&maturity, bond) in maturities.iter().zip(bonds) {
                if maturity < reached {
                    (reached, total) = (0.0, 0.0);
                }
                total += family.jump_integral(zero, reached, maturity);
                bond.log_level += total;
                reached = maturity;
            }
        }
    }
);
