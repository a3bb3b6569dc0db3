//! What can be written for each trial and time.

use std::fmt;
use std::str::FromStr;

use jd_math::text::Readable;

use crate::Error;

/// A series to record. Each column is titled by the output's `Display`, after the name of its asset
/// and a point: `equity.capital_index`. `Δt` is the step.
///
/// Returns, shocks and counts are of the step that ends at the row's time, and are 0 at time 0. The
/// outputs from [`Self::Variance`] on describe the asset's own process without its factors, and the
/// factors have them too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// The instantaneous interest rate.
    ShortRate,
    /// The growth of the cash index over the step, less 1.
    CashReturn,
    /// The price of 1 paid this many years later.
    BondPrice(f64),
    /// That bond's continuously compounded yield.
    ZeroYield(f64),

    /// The index `S` with dividends reinvested, from 1. Every asset has it.
    TotalReturnIndex,
    /// `S(t) / S(t − Δt) − 1`.
    TotalReturn,
    /// `S` times this starting value.
    RescaledIndex(f64),
    /// `S` over the cash index.
    ExcessReturnIndex,
    /// `(1 + total return) / (1 + dividend yield × Δt) − 1`.
    CapitalChange,
    /// The product of `1 + capital change`, from 1.
    CapitalIndex,
    /// The total return less the capital change.
    IncomeReturn,
    /// The capital index times the dividend yield.
    IncomeIndex,
    /// Per year.
    DividendYield,
    /// The dividend yield over the payout ratio.
    EarningsYield,
    /// The capital index times the earnings yield.
    EarningsIndex,
    /// The root of the log excess return's instantaneous variance, with that of factors and jumps.
    TotalVolatility,
    /// The log excess return less its mean, over its standard deviation, given the variances at the start of the
    /// subdivisions. Factors and jumps count.
    StandardisedReturn,
    /// The step's Brownian shock, which is standard normal. Those of factors count by the volatilities at its start.
    ZScore,
    /// The Black volatility of an option on the total return index that starts now, under the
    /// risk-neutral speeds and levels, from the path's variances and rate. It is within 1e-6, relative, of
    /// that under the [`AssetLaw`](crate::AssetLaw), whose approximation is fixed at today's state; or within 1e-8. It is 0 where
    /// the option's time value is below 1e-6 of the forward and too uncertain to give one.
    ImpliedVol {
        /// The option's years to maturity.
        maturity: f64,
        /// Its strike.
        strike: Strike,
    },

    /// The variance `v`, or 0 where Euler's steps have taken it below that.
    Variance,
    /// `√v`.
    Volatility,
    /// `√(Σ vᵢ / N)`, over the variances at the start of the step's `N` subdivisions.
    StandardisedVolatility,
    /// `Σ √vᵢ Zᵢ / √(Σ vᵢ)`, with the subdivisions' shocks `Zᵢ`. Since they move the later variances, its mean is not 0 unless `ρ` is.
    StandardisedShock,
    /// `exp(Σ J − λ E[e^J − 1] Δt) − 1`, which has the mean 0.
    JumpReturn,
    /// The number of jumps.
    NumberOfJumps,
    /// That number in each subdivision, in columns that end in `_1`, `_2` and so on.
    NumberOfMicroJumps,
}

/// The strike of an [`Output::ImpliedVol`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Strike {
    /// This multiple of the index's forward.
    Forward(f64),
    /// This multiple of the index.
    Spot(f64),
}

impl Output {
    /// Those that take no number.
    const PLAIN: &[Self] = &[
        Self::ShortRate,
        Self::CashReturn,
        Self::TotalReturnIndex,
        Self::TotalReturn,
        Self::ExcessReturnIndex,
        Self::CapitalChange,
        Self::CapitalIndex,
        Self::IncomeReturn,
        Self::IncomeIndex,
        Self::DividendYield,
        Self::EarningsYield,
        Self::EarningsIndex,
        Self::TotalVolatility,
        Self::StandardisedReturn,
        Self::ZScore,
        Self::Variance,
        Self::Volatility,
        Self::StandardisedVolatility,
        Self::StandardisedShock,
        Self::JumpReturn,
        Self::NumberOfJumps,
        Self::NumberOfMicroJumps,
    ];

    pub(super) fn is_of_rates(self) -> bool {
        matches!(self, Self::ShortRate | Self::CashReturn | Self::BondPrice(_) | Self::ZeroYield(_))
    }

    pub(super) fn is_of_process(self) -> bool {
        use Output::*;
        matches!(
            self,
            Variance
                | Volatility
                | StandardisedVolatility
                | StandardisedShock
                | JumpReturn
                | NumberOfJumps
                | NumberOfMicroJumps
        )
    }

    pub(super) fn needs_dividends(self) -> bool {
        use Output::*;
        matches!(
            self,
            CapitalChange
                | CapitalIndex
                | IncomeReturn
                | IncomeIndex
                | DividendYield
                | EarningsYield
                | EarningsIndex
        )
    }

    pub(super) fn needs_shocks(self) -> bool {
        matches!(
            self,
            Self::StandardisedReturn
                | Self::ZScore
                | Self::StandardisedVolatility
                | Self::StandardisedShock
        )
    }
}

impl fmt::Display for Output {
    /// As in a title: `capital_index`, `bond_price_10y`, `implied_vol_1y_forward_0.9`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match *self {
            Self::BondPrice(maturity) => {
                return write!(formatter, "bond_price_{}y", Readable(maturity));
            }
            Self::ZeroYield(maturity) => {
                return write!(formatter, "zero_yield_{}y", Readable(maturity));
            }
            Self::ImpliedVol { maturity, strike } => {
                let (kind, multiple) = match strike {
                    Strike::Forward(multiple) => ("forward", multiple),
                    Strike::Spot(multiple) => ("spot", multiple),
                };
                return write!(
                    formatter,
                    "implied_vol_{}y_{kind}_{}",
                    Readable(maturity),
                    Readable(multiple)
                );
            }
            Self::RescaledIndex(start) => {
                return write!(formatter, "rescaled_index_{}", Readable(start));
            }
            Self::ShortRate => "short_rate",
            Self::CashReturn => "cash_return",
            Self::TotalReturnIndex => "total_return_index",
            Self::TotalReturn => "total_return",
            Self::ExcessReturnIndex => "excess_return_index",
            Self::CapitalChange => "capital_change",
            Self::CapitalIndex => "capital_index",
            Self::IncomeReturn => "income_return",
            Self::IncomeIndex => "income_index",
            Self::DividendYield => "dividend_yield",
            Self::EarningsYield => "earnings_yield",
            Self::EarningsIndex => "earnings_index",
            Self::TotalVolatility => "total_volatility",
            Self::StandardisedReturn => "standardised_return",
            Self::ZScore => "z_score",
            Self::Variance => "variance",
            Self::Volatility => "volatility",
            Self::StandardisedVolatility => "standardised_volatility",
            Self::StandardisedShock => "standardised_shock",
            Self::JumpReturn => "jump_return",
            Self::NumberOfJumps => "number_of_jumps",
            Self::NumberOfMicroJumps => "number_of_micro_jumps",
        })
    }
}

impl FromStr for Output {
    type Err = Error;

    /// The inverse of `Display`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |word: &str| word.parse::<f64>().ok();
        let years = |word: &str| number(word.strip_suffix('y')?);
        let option = |maturity, multiple, strike: fn(f64) -> Strike| {
            Some(Self::ImpliedVol { maturity: years(maturity)?, strike: strike(number(multiple)?) })
        };
        let found = match text.split('_').collect::<Vec<_>>()[..] {
            ["bond", "price", maturity] => years(maturity).map(Self::BondPrice),
            ["zero", "yield", maturity] => years(maturity).map(Self::ZeroYield),
            ["rescaled", "index", start] => number(start).map(Self::RescaledIndex),
            ["implied", "vol", maturity, "forward", multiple] => {
                option(maturity, multiple, Strike::Forward)
            }
            ["implied", "vol", maturity, "spot", multiple] => {
                option(maturity, multiple, Strike::Spot)
            }
            _ => Self::PLAIN.iter().copied().find(|output| output.to_string() == text),
        };
        let with_numbers = [
            Self::RescaledIndex(100.0),
            Self::BondPrice(10.0),
            Self::ZeroYield(10.0),
            Self::ImpliedVol { maturity: 1.0, strike: Strike::Forward(1.0) },
            Self::ImpliedVol { maturity: 5.0, strike: Strike::Spot(0.9) },
        ];
        found.ok_or_else(|| Error::unknown("output", text, Self::PLAIN.iter().chain(&with_numbers)))
    }
}
