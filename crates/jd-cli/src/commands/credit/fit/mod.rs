//! `jd credit fit`.

mod report;

use clap::Args;
use jd_credit::FirmEstimator;
use jd_io::{FirmFile, SeriesReader};
use rayon::prelude::*;

use report::Fitted;

use crate::charts;
use crate::commands::fitting;
use crate::commands::history::{Form, SearchFlags, SeriesFlags};
use crate::market::{InterestFlags, Purpose};
use crate::{Common, Failure, Outcome};

/// The years to the debt and to the default probability.
const HORIZON: f64 = 1.0;

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("rates").args(["rate", "curve"]).required(true))]
pub(crate) struct Fit {
    /// black-scholes, merton, regime-switching or rsjd; or a whole model (a file, or inline), to evaluate it
    name: String,

    /// A table with the columns date and close, as traded; with a column firm, many firms
    prices: String,

    /// A table with the columns date, shares and liabilities, and firm if the prices have it
    #[arg(long, value_name = "FILE")]
    balance_sheet: String,

    /// The asset value that counts as default a year ahead, as a fraction of the liabilities
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, default_value_t = 0.8)]
    default_point: f64,

    /// The face value of the one-year debt, as a fraction of the liabilities
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, default_value_t = 1.0)]
    debt_face: f64,

    /// Multiply the prices by this, to undo their adjustment for later splits
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    split_factor: Option<f64>,

    /// The level of the default probabilities' intervals
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true, default_value_t = 0.9)]
    confidence: f64,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    flags: SeriesFlags,

    #[command(flatten)]
    interest: InterestFlags,
}

impl Fit {
    pub(super) fn run(self, common: &Common) -> Outcome {
        self.flags.protect(&self.name, common)?;
        if self.name.eq_ignore_ascii_case("compare") {
            return Err(Failure::bad_input(
                "name one model: black-scholes, merton, regime-switching or rsjd",
            ));
        }
        let form = self.search.form(&self.name)?;
        let (prices, sheets) =
            (self.flags.read(&self.prices, common)?, self.flags.read(&self.balance_sheet, common)?);
        let firms = self
            .split_factor
            .into_iter()
            .fold(self.flags.reader(common)?, SeriesReader::with_split_factor)
            .read_firms(&prices, &sheets)?;
        // Every firm is read alike, so the first few speak for the rest.
        for series in firms.iter().filter_map(|firm| firm.series().ok()).take(3) {
            [series.prices().account(), series.sheet_account()]
                .into_iter()
                .for_each(|account| common.note(account));
        }
        let last_day = |firm: &FirmFile| {
            let prices = firm.series().ok()?.prices();
            prices.date(prices.values().len() - 1)
        };
        let end = firms.iter().filter_map(last_day).max();
        let interest = self.interest.read(Purpose::WithSeries(end.as_deref()), common)?;
        let rate = interest.rates.zero_rate(HORIZON)?;
        let doubts = [interest.warnings(HORIZON), self.search.doubts().collect()].concat();
        let estimator = FirmEstimator::new(rate)
            .with_face_fraction(self.debt_face)
            .with_default_fraction(self.default_point)
            .with_steps_per_year(self.flags.steps_per_year())
            .with_confidence(self.confidence)
            .with_estimator(self.search.estimator(&form, |_| true)?);
        if let [firm] = &firms[..] {
            common.refuse_csv("a fit writes its model (--path takes the table of dates)")?;
            let fitted = self.fit(firm, &form, &estimator, rate)?;
            let mut report = fitted.report(prices.name())?;
            report.warnings.extend(doubts);
            common.draw(|| charts::credit::firm(fitted.series, &fitted.fit, self.confidence));
            if fitted.fit.history_fit().converged() {
                self.flags.write_path(|| fitted.path())?;
            }
            return fitting::deliver(
                report,
                &fitted.file,
                fitted.fit.history_fit().stop_reason(),
                common,
            );
        }
        let mut results: Vec<_> =
            firms.par_iter().map(|firm| self.fit(firm, &form, &estimator, rate)).collect();
        // A fault that every firm shares is one of the command.
        let is_shared = |result: &Outcome<_>| matches!((result, &results[0]), (Err(own), Err(first)) if own.message == first.message);
        if results.iter().all(is_shared) {
            return results.swap_remove(0).map(drop);
        }
        let fitted = firms
            .iter()
            .zip(&results)
            .filter_map(|(firm, result)| Some((firm.name()?, result.as_ref().ok()?)));
        common.draw(|| {
            fitted
                .take(24)
                .map(|(name, own)| {
                    charts::credit::default_path(name, own.series, &own.fit, self.confidence)
                })
                .collect()
        });
        report::deliver_many(&self, &firms, &results, doubts, common)
    }

    fn fit<'a>(
        &'a self,
        firm: &'a FirmFile,
        form: &Form,
        estimator: &FirmEstimator,
        rate: f64,
    ) -> Outcome<Fitted<'a>> {
        let (series, model) = (firm.series().map_err(Failure::bad_input)?, form.file.model()?);
        let fit = if form.is_start {
            estimator.fit_from(model, series.history())
        } else {
            estimator.fit(model, series.history())
        }?;
        Ok(Fitted {
            command: self,
            rate,
            series,
            file: form.file.clone().with_estimate(fit.history_fit())?,
            fit,
        })
    }
}
