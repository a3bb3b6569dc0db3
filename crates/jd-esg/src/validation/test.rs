//! One estimate beside its expected value.

use std::fmt;
use std::ops::RangeInclusive;

use jd_core::{Estimate, Expiry, OptionPrices};

/// What a [`Test`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TestKind {
    /// The mean of a bond over cash, over today's price of the same payment. It should be 1.
    Bond,
    /// The Black volatility of the mean discounted payoff of a call on the cash index, at its forward.
    CashVol,
    /// The mean of an asset's total return index over cash, without its premium. It should be 1.
    Martingale,
    /// The Black volatility of the mean discounted payoff of an out-of-the-money option on that index.
    ImpliedVol,
    /// The same for a strike that grows with cash. Its price is exact whatever the rates do, so it is
    /// added where that of [`Self::ImpliedVol`] is [approximate](crate::AssetLaw).
    ExcessImpliedVol,
    /// The correlation of two assets' log excess returns over a step.
    Correlation,
    /// The single value of a [`Self::Bond`] or a [`Self::Martingale`] that is nearest to being impossible. Its band
    /// holds the means under which a run would have one so extreme more than once in 10¹² times.
    Extreme,
}

/// One estimate from the trials, beside its expected value.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub(super) kind: TestKind,
    pub(super) subjects: Vec<String>,
    pub(super) time: Option<f64>,
    pub(super) strike: Option<f64>,
    pub(super) expected: f64,
    pub(super) estimate: f64,
    pub(super) standard_error: f64,
    pub(super) band: RangeInclusive<f64>,
    pub(super) simultaneous_band: RangeInclusive<f64>,
    pub(super) is_decisive: bool,
    pub(super) is_exact: bool,
}

impl Test {
    /// The test of a price, in implied volatilities. A price past its bounds has the volatility 0 or infinity.
    pub(super) fn in_vols(self, strike: f64, years: f64, leeway: f64) -> Self {
        let vol = |price: f64| {
            let prices = Expiry::new(years, 1.0).map(|expiry| {
                OptionPrices::from_time_value(&expiry, strike, Estimate::new(price, 0.0))
            });
            let beyond = if price < 0.5 * strike.min(1.0) { 0.0 } else { f64::INFINITY };
            prices.and_then(|prices| prices.implied_vol()).map_or(beyond, |vol| vol.value())
        };
        let vols = |band: &RangeInclusive<f64>| vol(*band.start())..=vol(*band.end());
        let vega = Expiry::new(years, 1.0)
            .and_then(|expiry| jd_core::black_vega(strike, vol(self.expected), &expiry));
        Self {
            strike: Some(strike),
            expected: vol(self.expected),
            estimate: vol(self.estimate),
            standard_error: if self.expected > 0.0 {
                vega.map_or(f64::INFINITY, |vega| self.standard_error / vega)
            } else {
                0.0
            },
            band: vols(&self.band),
            simultaneous_band: (vol(*self.simultaneous_band.start()) - leeway).max(0.0)
                ..=vol(*self.simultaneous_band.end()) + leeway,
            ..self
        }
    }

    /// What it measures.
    pub fn kind(&self) -> TestKind {
        self.kind
    }

    /// The asset, the two assets, or the column of the bond, which is `cash_index` for one that matures.
    pub fn subjects(&self) -> &[String] {
        &self.subjects
    }

    /// The time in years; `None` for a correlation.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// An option's strike, as a multiple of the forward.
    pub fn strike(&self) -> Option<f64> {
        self.strike
    }

    /// The model's value.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The trials' value. A volatility is infinite if the mean payoff is above any option's price.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Its standard error, in which an antithetic pair is one sample.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The usual 95% band of this test alone, about the estimate.
    pub fn band(&self) -> RangeInclusive<f64> {
        self.band.clone()
    }

    /// The band that the verdict uses.
    pub fn simultaneous_band(&self) -> RangeInclusive<f64> {
        self.simultaneous_band.clone()
    }

    /// Whether the expected value is inside the simultaneous band.
    pub fn holds(&self) -> bool {
        self.simultaneous_band.contains(&self.expected)
    }

    /// Whether the verdict counts it. It does not if under
    /// 25 samples are expected to pay, or to have the jumps that a correlation rests on.
    pub fn is_decisive(&self) -> bool {
        self.is_decisive
    }

    /// Whether it is decisive and does not hold, which fails the scenarios.
    pub fn fails(&self) -> bool {
        self.is_decisive && !self.holds()
    }

    /// Whether the expected value needs no [approximation](crate::AssetLaw). If it does, the gap to the
    /// estimate measures that approximation, and the simultaneous band is wider by a quarter of the volatility of cash.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }
}

impl fmt::Display for TestKind {
    /// As in JSON: `bond`, `cash_vol` and so on.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Bond => "bond",
            Self::CashVol => "cash_vol",
            Self::Extreme => "extreme",
            Self::Martingale => "martingale",
            Self::ImpliedVol => "implied_vol",
            Self::ExcessImpliedVol => "excess_implied_vol",
            Self::Correlation => "correlation",
        })
    }
}
