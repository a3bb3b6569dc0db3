//! What is simulated.

mod asset;
mod dividends;
mod rates;

use std::fmt;

use jd_core::Domain;
use jd_math::dense::Matrix;

pub use asset::Asset;
pub use dividends::Dividends;
pub use rates::Rates;

use crate::{Correlations, Error, Shock};

/// The probabilities under which paths are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// For valuation: every asset over cash is a martingale.
    #[default]
    RiskNeutral,
    /// For projection: with the premiums, and the real-world speeds and levels.
    RealWorld,
}

/// Rates, assets, shared factors and their correlations, under one measure.
///
/// ```
/// use jd_core::{Bates, Curve};
/// use jd_esg::{Asset, Correlations, Economy, Measure, Rates, Shock};
///
/// let world = Asset::new("world", Bates::default())?.with_risk_premium(0.04)?;
/// let asset = |name| Asset::new(name, Bates::default())?.with_exposure("world", 0.8);
/// let shocks = vec![Shock::Return("uk".into()), Shock::Return("us".into())];
/// let economy = Economy::new_with_factors(Rates::fixed(Curve::flat(0.03)?), vec![asset("uk")?, asset("us")?], vec![world])?
///     .with_correlations(Correlations::new(shocks, &[[1.0, 0.3], [0.3, 1.0]])?)?
///     .with_measure(Measure::RealWorld);
/// # Ok::<(), jd_esg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Economy {
    rates: Rates,
    /// The factors, then the assets. A member's number is its place here.
    members: Vec<Asset>,
    factor_count: usize,
    correlations: Correlations,
    measure: Measure,
}

/// One independent part of a member's log return: a multiple of some member's own process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) member: usize,
    pub(crate) exposure: f64,
}

impl Economy {
    /// The most assets.
    pub const MOST_ASSETS: usize = 1000;
    /// The most factors.
    pub const MOST_FACTORS: usize = 50;

    /// A risk-neutral economy with independent shocks and no factors.
    ///
    /// # Errors
    /// As [`Self::new_with_factors`].
    pub fn new(rates: Rates, assets: Vec<Asset>) -> Result<Self, Error> {
        Self::new_with_factors(rates, assets, Vec::new())
    }

    /// The same with factors, to which the assets may have exposures.
    ///
    /// # Errors
    /// If there are too many of either, a name comes twice, an exposure names no factor, or a factor has
    /// exposures or dividends.
    pub fn new_with_factors(
        rates: Rates,
        assets: Vec<Asset>,
        factors: Vec<Asset>,
    ) -> Result<Self, Error> {
        Domain::between(0.0, Self::MOST_ASSETS as f64)
            .check("the number of assets", assets.len() as f64)?;
        Domain::between(0.0, Self::MOST_FACTORS as f64)
            .check("the number of factors", factors.len() as f64)?;
        Error::check_distinct("name", factors.iter().chain(&assets).map(Asset::name))?;
        if let Some(factor) = factors
            .iter()
            .find(|factor| factor.dividends().is_some() || !factor.exposures.is_empty())
        {
            return Err(Error::NotForFactors { name: factor.name().to_owned() });
        }
        let names = || factors.iter().map(Asset::name);
        let mut exposed = assets.iter().flat_map(|asset| &asset.exposures).map(|(name, _)| name);
        if let Some(name) = exposed.find(|&name| !names().any(|known| known == name)) {
            return Err(Error::unknown("factor", name, names()));
        }
        let (factor_count, members) = (factors.len(), [factors, assets].concat());
        let economy = Self {
            rates,
            members,
            factor_count,
            correlations: Correlations::default(),
            measure: Measure::default(),
        };
        Error::check_distinct("shock", economy.shocks())?;
        Ok(economy)
    }

    /// Sets the correlations. Shocks that they do not list are independent.
    ///
    /// # Errors
    /// [`Error::Unknown`] for a shock that the economy lacks; [`Error::WrongCorrelation`] unless the shocks
    /// within one asset's return are independent; [`Error::NotPositiveSemiDefinite`].
    pub fn with_correlations(self, correlations: Correlations) -> Result<Self, Error> {
        correlations.check(&self)?;
        Ok(Self { correlations, ..self })
    }

    /// Sets the measure.
    pub fn with_measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The rates.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// The assets.
    pub fn assets(&self) -> &[Asset] {
        &self.members[self.factor_count..]
    }

    /// The factors.
    pub fn factors(&self) -> &[Asset] {
        &self.members[..self.factor_count]
    }

    /// The measure.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    /// Every shock that can be correlated: the rate's, each factor's, each asset's, and each dividend's.
    /// Fixed rates have one that moves nothing.
    pub fn shocks(&self) -> Vec<Shock> {
        let name = |member: &Asset| member.name().to_owned();
        let paying = self.members.iter().filter(|member| member.dividends().is_some());
        std::iter::once(Shock::Rate)
            .chain(self.members.iter().map(name).map(Shock::Return))
            .chain(paying.map(name).map(Shock::Dividend))
            .collect()
    }

    pub(crate) fn members(&self) -> &[Asset] {
        &self.members
    }

    pub(crate) fn asset_numbers(&self) -> std::ops::Range<usize> {
        self.factor_count..self.members.len()
    }

    /// The number of an asset or a factor.
    pub(crate) fn member(&self, name: &str) -> Result<usize, Error> {
        let names = || self.members.iter().map(Asset::name);
        names()
            .position(|known| known == name)
            .ok_or_else(|| Error::unknown("asset or factor", name, names()))
    }

    pub(crate) fn with_member(mut self, number: usize, member: Asset) -> Self {
        self.members[number] = member;
        self
    }

    /// Its own first.
    pub(crate) fn terms(&self, member: usize) -> Vec<Term> {
        let exposures =
            self.members[member].exposures.iter().filter(|(_, exposure)| *exposure != 0.0);
        let shared = exposures.filter_map(|(name, exposure)| {
            Some(Term { member: self.member(name).ok()?, exposure: *exposure })
        });
        std::iter::once(Term { member, exposure: 1.0 }).chain(shared).collect()
    }

    /// The growth rate of a member's index over cash.
    pub(crate) fn premium(&self, member: usize, measure: Measure) -> f64 {
        let premium =
            |term: &Term| term.exposure * self.members[term.member].premium_under(measure);
        self.terms(member).iter().map(premium).sum()
    }

    pub(crate) fn correlations(&self) -> &Correlations {
        &self.correlations
    }

    /// The correlations given, over all of [`Self::shocks`].
    pub(crate) fn correlation_matrix(&self) -> Matrix {
        self.correlations.over(self)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::RiskNeutral => "risk-neutral",
            Self::RealWorld => "real-world",
        })
    }
}
