//! One row for each maturity and strike, computed and shown.

use jd_core::{AnyModel, Estimate, EuropeanOption, Market, OptionType, Parameters, Schedule};
use jd_fourier::{Greeks, InductionPricer, OptionGreeks, Pricer};
use jd_math::text::Readable;
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::contract::Contract;
use super::method::{MethodFlags, MethodName};
use crate::table::Align::{Left, Right};
use crate::table::{Table, reliable, rounded_up, significant};
use crate::{Failure, Outcome};

pub(super) struct Job<'a> {
    model: &'a AnyModel,
    market: Market,
    contract: Contract,
    method: &'a MethodFlags,
    pricer: Pricer,
    wants_greeks: bool,
}

pub(super) struct Row {
    maturity: f64,
    strike: f64,
    call: Estimate,
    put: Estimate,
    /// The implied volatility, or why there is none.
    vol: Result<Estimate, String>,
    greeks: Option<OptionGreeks>,
}

impl Row {
    fn error(&self) -> f64 {
        self.call.error().max(self.put.error())
    }
}

impl<'a> Job<'a> {
    pub(super) fn new(
        model: &'a AnyModel,
        market: Market,
        contract: Contract,
        method: &'a MethodFlags,
        wants_greeks: bool,
    ) -> Outcome<Self> {
        if contract != Contract::European && (wants_greeks || method.method != MethodName::Auto) {
            return Err(Failure::bad_input("--greeks and --method are for plain European options"));
        }
        Ok(Self { model, market, contract, method, pricer: method.pricer()?, wants_greeks })
    }

    /// Prices the far wings as closely as a fit does, so that its volatilities come back.
    pub(super) fn with_wings_of_a_fit(self) -> Outcome<Self> {
        Ok(Self {
            pricer: self.pricer.with_relative_tolerance(jd_calib::MODEL_VOL_TOLERANCE)?,
            ..self
        })
    }

    pub(super) fn rows(&self, maturity: f64, strikes: &[f64]) -> Outcome<Vec<Row>> {
        let rows: Vec<Outcome<Row>> = if self.contract == Contract::European {
            let smile = self.pricer.clone().price_strikes(
                strikes,
                self.model,
                &self.market.expiry(maturity)?,
            )?;
            let row = |prices: jd_core::OptionPrices| {
                let (strike, vol) =
                    (prices.strike(), prices.implied_vol().map_err(|error| error.to_string()));
                let greeks = self
                    .wants_greeks
                    .then(|| self.pricer.greeks(strike, maturity, self.model, &self.market))
                    .transpose()?;
                Ok(Row { maturity, strike, call: prices.call(), put: prices.put(), vol, greeks })
            };
            smile.into_par_iter().map(row).collect()
        } else {
            let row = |&strike: &f64| {
                let price =
                    |option_type| self.exotic(&EuropeanOption::new(option_type, strike, maturity)?);
                let (call, put) =
                    rayon::join(|| price(OptionType::Call), || price(OptionType::Put));
                Ok(Row {
                    maturity,
                    strike,
                    call: call?,
                    put: put?,
                    vol: Err("only plain European options have one".to_owned()),
                    greeks: None,
                })
            };
            strikes.par_iter().map(row).collect()
        };
        rows.into_iter().collect()
    }

    fn exotic(&self, option: &EuropeanOption) -> Outcome<Estimate> {
        let (model, market) = (self.model, &self.market);
        let induction = || -> Outcome<InductionPricer> { self.method.induction() };
        let schedule = |&dates| Schedule::evenly(dates, option.maturity());
        Ok(match &self.contract {
            Contract::European => self.pricer.clone().price(option, model, market)?,
            Contract::Digital => self
                .pricer
                .distribution(model, &market.expiry(option.maturity())?)?
                .digital(option.option_type(), option.strike())?,
            Contract::American => induction()?.american(option, model, market)?,
            Contract::Bermudan { dates } => {
                induction()?.bermudan(option, &schedule(dates)?, model, market)?
            }
            Contract::Barrier { barrier, dates } => {
                induction()?.barrier(option, barrier, &schedule(dates)?, model, market)?
            }
        })
    }

    /// The table needs no word on the volatilities that other contracts lack, but a `null` does.
    pub(super) fn warnings(&self, rows: &[Row], is_json: bool) -> Vec<String> {
        let mut failures = rows.iter().filter_map(|row| Some((row, row.vol.as_ref().err()?)));
        let missing_vol = failures
            .next()
            .filter(|_| is_json || self.contract == Contract::European)
            .map(|(row, reason)| {
                let others = Some(failures.count())
                    .filter(|&count| count > 0)
                    .map_or(String::new(), |count| format!(" and at {count} more"));
                format!(
                    "no implied vol at maturity {}, strike {}{others}: {reason}",
                    Readable(row.maturity),
                    Readable(row.strike)
                )
            });
        let doubtful = self
            .model
            .parameters()
            .into_iter()
            .filter(|parameter| parameter.name().contains("sigma") && parameter.value() > 5.0);
        let doubts = doubtful.map(|parameter| {
            format!(
                "{} {} looks like a percentage: 0.2 means 20%",
                parameter.name(),
                Readable(parameter.value())
            )
        });
        doubts.chain(missing_vol).collect()
    }

    pub(super) fn json(&self, row: &Row) -> Value {
        let vol = row.vol.as_ref().ok();
        let mut entry = json!({
            "maturity": row.maturity,
            "strike": row.strike,
            "call": row.call.value(),
            "put": row.put.value(),
            "implied_vol": vol.map(Estimate::value),
            "error_estimate": row.error(),
            "implied_vol_error": vol.map(Estimate::error),
        });
        if let Some(greeks) = &row.greeks {
            let [call, put] = [OptionType::Call, OptionType::Put].map(|option_type| {
                let mut named = self
                    .named(greeks.of(option_type))
                    .map(|(name, value)| (name, Value::from(value)));
                let mut market: Map<_, _> = named.by_ref().take(MARKET_GREEKS.len()).collect();
                market.insert("parameters".to_owned(), Map::from_iter(named).into());
                market
            });
            entry["greeks"] = json!({ "call": call, "put": put });
        }
        entry
    }

    /// The market's Greeks, and then the parameters'.
    fn named(&self, greeks: &Greeks) -> impl Iterator<Item = (String, f64)> {
        let names = MARKET_GREEKS.map(str::to_owned).into_iter().chain(
            self.model.parameters().into_iter().map(|parameter| parameter.name().to_owned()),
        );
        names.zip(
            [greeks.delta(), greeks.gamma(), greeks.theta(), greeks.rho()]
                .into_iter()
                .chain(greeks.parameters().iter().copied()),
        )
    }

    pub(super) fn text(&self, rows: &[Row]) -> String {
        // A fixed setting is there to be compared with another system, digit for digit.
        let is_fixed = self.method.method == MethodName::FixedCos;
        let shown = |estimate: Estimate, digits| {
            if is_fixed {
                significant(estimate.value(), digits)
            } else {
                reliable(estimate, digits)
            }
        };
        let cells = rows.iter().map(|row| {
            let vol = row.vol.as_ref().map_or("-".to_owned(), |&vol| shown(vol, 6));
            [
                Readable(row.maturity).to_string(),
                Readable(row.strike).to_string(),
                shown(row.call, 12),
                shown(row.put, 12),
                vol,
                rounded_up(row.error()),
            ]
        });
        let prices = Table::new(
            ["maturity", "strike", "call", "put", "implied vol", "price error"]
                .map(|title| (title, Right)),
            cells,
        );
        rows.iter()
            .filter_map(|row| self.greeks_text(row))
            .fold(prices.to_string(), |text, greeks| text + &greeks)
    }

    fn greeks_text(&self, row: &Row) -> Option<String> {
        let greeks = row.greeks.as_ref()?;
        let pairs = self
            .named(greeks.of(OptionType::Call))
            .zip(self.named(greeks.of(OptionType::Put)))
            .enumerate();
        // Heston has a theta and a rho of its own.
        let cells = pairs.map(|(index, ((name, call), (_, put)))| {
            [
                if index < MARKET_GREEKS.len() { name } else { format!("d/d {name}") },
                significant(call, 7),
                significant(put, 7),
            ]
        });
        let title = format!("maturity {}, strike {}", Readable(row.maturity), Readable(row.strike));
        Some(format!("\n{}", Table::new([(&title, Left), ("call", Right), ("put", Right)], cells)))
    }
}

const MARKET_GREEKS: [&str; 4] = ["delta", "gamma", "theta", "rho"];
