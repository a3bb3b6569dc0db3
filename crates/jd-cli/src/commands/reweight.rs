//! `jd reweight`.

use std::ffi::OsString;

use clap::{Args, ValueEnum};
use jd_calib::{Reweighter, ShiftRule, TargetFit, TargetStatus, WeightedPrice, Weights};
use jd_io::{PayoffFile, Source, TargetFile};
use jd_math::text::list;
use jd_mc::SampleMean;
use serde_json::{Map, Value, json};

use crate::charts;
use crate::output::{self, Report};
use crate::table::Align::{Left, Right};
use crate::table::{Table, beside_error, counted, labelled, significant};
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Reweight {
    /// Discounted payoffs: a row for each path, a named column for each instrument. Columns without a
    /// target are priced under the weights
    payoffs: OsString,

    /// A table with the columns name and price, and optionally softness, bid, ask and shift
    targets: OsString,

    /// A table whose `weight` column is the prior [default: the payoffs' `prior` column, or equal weights]
    #[arg(long, value_name = "FILE")]
    prior: Option<OsString>,

    /// How a target's shift, an expected jump, takes the place of its mispricing
    #[arg(long, value_name = "RULE", default_value = "price")]
    shift_rule: ShiftName,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ShiftName {
    /// The target becomes its price plus the shift
    Price,
    /// The multiplier is -shift / softness, and is not optimised
    Multiplier,
}

impl Reweight {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let [payoffs, targets] = [&self.payoffs, &self.targets].map(Source::from_argument);
        let prior = self.prior.as_ref().map(Source::from_argument);
        let inputs = || [&payoffs, &targets].into_iter().chain(&prior);
        inputs().try_for_each(|input| common.protect(input))?;
        if inputs().filter(|&input| *input == Source::StandardInput).count() > 1 {
            return Err(Failure::bad_input("only one file can be `-`, for standard input"));
        }
        let targets = TargetFile::read(&common.read(&targets)?)?;
        let file = PayoffFile::read(&common.read(&payoffs)?, targets.targets())?;
        [file.account(), targets.account()].into_iter().for_each(|account| common.note(account));
        let prior = match (prior, file.prior()) {
            (Some(_), Some(_)) => {
                return Err(Failure::bad_input(
                    "--prior is given, but the payoffs have a `prior` column too; keep one",
                ));
            }
            (Some(source), None) => Some(jd_io::read_weights(&common.read(&source)?)?),
            (None, column) => column.map(<[f64]>::to_vec),
        };
        let reweighter = prior
            .into_iter()
            .fold(Reweighter::default(), Reweighter::with_prior)
            .with_shift_rule(match self.shift_rule {
                ShiftName::Price => ShiftRule::Price,
                ShiftName::Multiplier => ShiftRule::Multiplier,
            });
        let weights = reweighter.fit(file.benchmarks(), targets.targets()).map_err(|error| {
            let is_infeasible = matches!(error, jd_calib::Error::Infeasible { .. });
            Failure::from(error).with_hints(
                is_infeasible.then(|| "check these prices, or give them a softness".to_owned()),
            )
        })?;
        let prices: Vec<_> = file
            .others()
            .map(|(name, payoff)| Ok((name, weights.price(payoff)?)))
            .collect::<Outcome<_>>()?;

        let warnings = [targets.warnings(), file.warnings()]
            .concat()
            .into_iter()
            .chain(concentration(&weights))
            .chain(strain(&weights))
            .chain(prices.iter().filter_map(|(name, price)| {
                thin_sample(&format!("`{}`", name.escape_debug()), price.estimate())
            }))
            .collect();
        common.draw(|| charts::paths::weights(weights.weights()));
        let report =
            Report { text: text(&weights, &prices), json: json(&weights, &prices), warnings };
        let Some(out) = common.out.as_deref() else { return report.print(common) };
        output::write(&jd_io::weights_csv(weights.weights()), Some(out))?;
        if out == "-" {
            report.conclude(common)?;
            return Ok(());
        }
        report.print(common)
    }
}

/// How far the weights are from even.
pub(super) fn weight_lines(weights: &Weights<'_>) -> [[String; 2]; 3] {
    let (effective, paths) = (weights.effective_paths(), weights.weights().len());
    let share = 100.0 * effective / paths as f64;
    [
        [
            "effective paths".to_owned(),
            format!("{} of {paths} ({share:.1}%)", significant(effective, 5)),
        ],
        ["relative entropy".to_owned(), significant(weights.relative_entropy(), 6)],
        ["support".to_owned(), significant(weights.support(), 6)],
    ]
}

/// A warning if the fit has thrown most of the prior away.
pub(super) fn concentration(weights: &Weights<'_>) -> Option<String> {
    (weights.relative_entropy() > 2.0).then(|| {
        let (effective, paths) = (significant(weights.effective_paths(), 3), weights.weights().len());
        format!("only {effective} of {paths} paths are effective: the targets are far from the prior, so prices and their errors rest on few paths")
    })
}

/// A warning if a standard error rests on too few paths.
pub(super) fn thin_sample(name: &str, estimate: &SampleMean) -> Option<String> {
    let cause = match estimate.paying_paths() {
        _ if estimate.is_well_sampled() => return None,
        0 => format!("{name} is 0 on every path"),
        few @ 1..100 if few == estimate.paths() => {
            format!("{name} is seen on only {}", counted(few, "path"))
        }
        few @ 1..100 => format!("{name} is 0 on all but {}", counted(few, "path")),
        _ => format!("next to no paths carry the variance of {name}"),
    };
    Some(format!(
        "{cause}, so the standard error cannot be trusted unless no other outcome is possible"
    ))
}

fn strain(weights: &Weights<'_>) -> Option<String> {
    let strained = weights.targets().iter().filter(|fit| fit.is_strained());
    let names: Vec<String> =
        strained.take(8).map(|fit| format!("`{}`", fit.target().name().escape_debug())).collect();
    (!names.is_empty()).then(|| {
        format!("the multipliers of {} are huge and nearly cancel, so the weights may be fitting the payoffs' rounding; drop one of these targets, or give them a softness", list(names))
    })
}

fn status(fit: &TargetFit) -> &'static str {
    match fit.status() {
        TargetStatus::InsideBand => "inside_band",
        TargetStatus::Redundant => "redundant",
        TargetStatus::Prescribed => "prescribed",
        _ => "active",
    }
}

fn text(weights: &Weights<'_>, prices: &[(&str, WeightedPrice)]) -> String {
    let row = |fit: &TargetFit| {
        let [price, prior, fitted] = [fit.target().price(), fit.prior_price(), fit.fitted_price()]
            .map(|value| significant(value, 7));
        let remark = if fit.status() == TargetStatus::Active { "" } else { status(fit) };
        let name = fit.target().name().escape_debug().to_string();
        [
            name,
            price,
            prior,
            fitted,
            significant(fit.residual(), 3),
            significant(fit.multiplier(), 6),
            remark.replace('_', " "),
        ]
    };
    let columns = [
        ("instrument", Left),
        ("price", Right),
        ("prior", Right),
        ("fitted", Right),
        ("residual", Right),
        ("multiplier", Right),
        ("", Left),
    ];
    let mut text = format!(
        "{} reweighted to {} in {}\n\n{}\n{}",
        counted(weights.weights().len(), "path"),
        counted(weights.targets().len(), "target"),
        counted(weights.iterations(), "iteration"),
        Table::new(columns, weights.targets().iter().map(row)),
        labelled(weight_lines(weights)),
    );
    if !prices.is_empty() {
        let row = |(name, price): &(&str, WeightedPrice)| {
            let error = price.estimate().standard_error();
            [
                name.escape_debug().to_string(),
                beside_error(price.estimate().value(), error),
                significant(error, 2),
            ]
        };
        text += &format!(
            "\n{}",
            Table::new(
                [("further payoff", Left), ("value", Right), ("std. error", Right)],
                prices.iter().map(row)
            )
        );
    }
    text
}

fn json(weights: &Weights<'_>, prices: &[(&str, WeightedPrice)]) -> Value {
    let by_name = |value: &dyn Fn(usize, &TargetFit) -> Value| -> Map<String, Value> {
        weights
            .targets()
            .iter()
            .enumerate()
            .map(|(place, fit)| (fit.target().name().to_owned(), value(place, fit)))
            .collect()
    };
    let price = |(name, price): &(&str, WeightedPrice)| {
        json!({
            "name": name,
            "value": price.estimate().value(),
            "standard_error": price.estimate().standard_error(),
            "sensitivities": by_name(&|place, _| price.sensitivities()[place].into()),
        })
    };
    json!({
        "paths": weights.weights().len(),
        "relative_entropy": weights.relative_entropy(),
        "effective_paths": weights.effective_paths(),
        "support": weights.support(),
        "iterations": weights.iterations(),
        "multipliers": by_name(&|_, fit| fit.multiplier().into()),
        "residuals": by_name(&|_, fit| fit.residual().into()),
        "fitted_prices": by_name(&|_, fit| fit.fitted_price().into()),
        "statuses": by_name(&|_, fit| status(fit).into()),
        "prices": prices.iter().map(price).collect::<Value>(),
    })
}
