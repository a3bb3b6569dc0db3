//! The choice of method, and its tolerance.

use jd_core::{AffineRate, Curve, Domain, Estimate, ShortRate};

use crate::lattice::{self, Refined};
use crate::zero_bond::rounded;
use crate::{Error, Lattice, RateContract, ZeroBond, jamshidian};

/// How a [`RatePricer`] works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RateMethod {
    /// A formula where there is one that meets the tolerance, and otherwise the lattice.
    #[default]
    Auto,
    /// Closed forms for bonds. European options are split by Jamshidian's method into options on
    /// zero-coupon bonds, which take Black's formula under Vasicek's model and a contour integral
    /// under the other affine ones.
    Formula,
    /// Finite differences, on ever finer lattices until they agree.
    Lattice,
}

/// Prices under a [`ShortRate`] model. The [crate's first example](crate) shows it at work.
///
/// # Accuracy
/// Each price is within the tolerance of the notional (of the price, if that is larger), or the call
/// fails. The default tolerance is 1e-10 for formulas and 1e-7 for the lattice. The lattice's error
/// is estimated from its last three sizes. Bonds by formula are right to rounding.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct RatePricer {
    method: RateMethod,
    tolerance: Option<f64>,
}

const FORMULA_TOLERANCE: f64 = 1e-10;
const LATTICE_TOLERANCE: f64 = 1e-7;

impl RatePricer {
    /// Sets the method.
    pub fn with_method(self, method: RateMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the tolerance of every method.
    ///
    /// # Errors
    /// Unless it is between 1e-12 and 0.01.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self {
            tolerance: Some(Domain::between(1e-12, 0.01).check("tolerance", tolerance)?),
            ..self
        })
    }

    /// Today's price of a contract.
    ///
    /// # Errors
    /// If the method does not apply, or misses the tolerance; or if the model's shift ends too soon.
    pub fn price(&self, contract: &RateContract, model: &ShortRate) -> Result<Estimate, Error> {
        let contract = contract.absorbing(model.shift())?;
        if self.method != RateMethod::Lattice {
            match jamshidian::price(&contract, model, self.tolerance.unwrap_or(FORMULA_TOLERANCE)) {
                Err(Error::NoFormula | Error::Pricing(_) | Error::Rounding { .. })
                    if self.method == RateMethod::Auto => {}
                result => return result,
            }
        }
        lattice::price(&contract, model, self.lattice_tolerance())
    }

    /// The zero-coupon bonds of these maturities, in their order. The lattice gives them all in one
    /// pass, with each price within the tolerance relative to itself.
    ///
    /// ```
    /// use jd_core::{ShortRate, ShortRateParameters};
    ///
    /// let model = ShortRate::cir(ShortRateParameters { r0: 0.05, kappa: 0.1, theta: 0.1, sigma: 0.5 })?;
    /// let bonds = jd_rates::RatePricer::default().zero_bonds(&[1.0, 10.0], &model)?;
    /// assert!((bonds[1].price().value() - 0.7236876253).abs() < 1e-10);
    /// # Ok::<(), jd_rates::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless each maturity is from 1e-9 to 1,000 years; or as [`Self::price`].
    pub fn zero_bonds(
        &self,
        maturities: &[f64],
        model: &ShortRate,
    ) -> Result<Vec<ZeroBond>, Error> {
        check(maturities)?;
        let bonds = match self.formulas(model)? {
            Some(affine) => maturities
                .iter()
                .map(|&maturity| ZeroBond::by_formula(maturity, model, &affine))
                .collect::<Result<_, _>>()?,
            None => lattice::zero_bonds(maturities, model, self.lattice_tolerance())?.result,
        };
        bonds.into_iter().map(|bond| bond.shifted(model.shift())).collect()
    }

    /// The coarsest lattice that gives these bonds to the tolerance, for repeated use on models
    /// near this one.
    ///
    /// # Errors
    /// As [`Self::zero_bonds`].
    #[doc(hidden)]
    pub fn lattice_for(&self, maturities: &[f64], model: &ShortRate) -> Result<Lattice, Error> {
        check(maturities)?;
        let Refined { sufficient, .. } =
            lattice::zero_bonds(maturities, model, self.lattice_tolerance())?;
        Ok(sufficient)
    }

    /// The limit of the zero yield at long maturities. It is `None` if that is infinite, and for a
    /// shifted model, where the end of the shift's curve decides it.
    ///
    /// # Errors
    /// As [`Self::price`].
    pub fn long_yield(&self, model: &ShortRate) -> Result<Option<Estimate>, Error> {
        if model.shift().is_some() {
            return Ok(None);
        }
        match model.affine() {
            Some(affine) => Ok(affine.long_yield().map(rounded)),
            None if self.method == RateMethod::Formula => Err(Error::NoFormula),
            None => lattice::long_yield(model, self.lattice_tolerance()).map(Some),
        }
    }

    /// The model's curve. One from the lattice ends at `horizon`, in years.
    ///
    /// # Errors
    /// As [`Self::zero_bonds`].
    pub fn curve(&self, model: &ShortRate, horizon: f64) -> Result<Curve, Error> {
        check(&[horizon])?;
        if let Some(curve) = self.formulas(model)?.and(model.curve()) {
            return Ok(curve);
        }
        // A cubic through these knots misses the log price by less than 1e-9.
        let earlier =
            |&time: &f64| Some((time / 1.025).max(time - 0.125)).filter(|&time| time > 1e-5);
        let mut knots: Vec<f64> = std::iter::successors(Some(horizon), earlier).collect();
        knots.reverse();
        let bonds = lattice::zero_bonds(&knots, model, self.lattice_tolerance())?.result;
        let (zeros, forwards): (Vec<f64>, Vec<f64>) =
            bonds.iter().map(|bond| (bond.zero_yield.value(), bond.forward_rate.value())).unzip();
        let own = Curve::from_zero_and_forward_rates(&knots, &zeros, &forwards)?;
        Ok(model.shift().into_iter().fold(own, |own, shift| own.plus(shift)))
    }

    /// The model with the shift that makes it reprice `market`, in place of any that it had. An affine
    /// model then does so to rounding at every maturity, and jump-CIR to the tolerance up to `horizon`.
    ///
    /// # Errors
    /// As [`Self::zero_bonds`].
    pub fn shifted_to(
        &self,
        market: &Curve,
        model: &ShortRate,
        horizon: f64,
    ) -> Result<ShortRate, Error> {
        let model = model.without_shift();
        let own = self.clone().with_method(RateMethod::Auto).curve(&model, horizon)?;
        Ok(model.with_shift(market.minus(&own)))
    }

    /// `None` for the lattice.
    fn formulas(&self, model: &ShortRate) -> Result<Option<AffineRate>, Error> {
        match self.method {
            RateMethod::Auto => Ok(model.affine()),
            RateMethod::Formula => model.affine().ok_or(Error::NoFormula).map(Some),
            RateMethod::Lattice => Ok(None),
        }
    }

    fn lattice_tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(LATTICE_TOLERANCE)
    }
}

pub(crate) fn check(maturities: &[f64]) -> Result<(), Error> {
    Domain::between(1.0, 1e5).check("the number of maturities", maturities.len() as f64)?;
    Ok(maturities
        .iter()
        .try_for_each(|&maturity| ShortRate::MATURITIES.check("maturity", maturity).map(drop))?)
}
