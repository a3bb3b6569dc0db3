//! Zero-coupon bonds under a short rate.

use std::path::PathBuf;

use clap::Args;
use jd_core::{Domain, RateDiffusion, Schedule, ShortRate};
use jd_io::ModelFile;
use jd_mc::{RateSimulation, SampleMean, Scheme};
use jd_rates::RatePricer;
use serde_json::json;

use super::Simulate;
use super::plain::{disagreement, with_remedy};
use super::report::{self, Stepping};
use crate::charts;
use crate::commands::rates::curve;
use crate::commands::reweight::thin_sample;
use crate::output::Report;
use crate::progress::Bar;
use crate::table::Align::Right;
use crate::table::{Table, beside_error, significant};
use crate::{Common, Failure, Outcome};

#[derive(Debug, Args)]
#[command(next_help_heading = "Short rates")]
pub(super) struct RateFlags {
    /// Under jump-cir, give an antithetic jump the opposite quantile, not just the opposite side; it
    /// leaves less variance
    #[arg(long, requires = "antithetic")]
    mirror_sizes: bool,

    /// Write each path's discount factors as CSV, in the shape of --save-paths
    #[arg(long, value_name = "FILE", conflicts_with = "target_error")]
    pub(super) save_discounts: Option<PathBuf>,
}

impl RateFlags {
    pub(super) fn is_used(&self) -> bool {
        self.mirror_sizes || self.save_discounts.is_some()
    }
}

pub(super) fn run(
    flags: &Simulate,
    file: &ModelFile,
    model: &ShortRate,
    common: &Common,
) -> Outcome<Report> {
    refuse_flags_of_assets(flags, file)?;
    let given = &flags.market.interest;
    let interest =
        curve::read(given.curve.as_deref(), &given.curve_flags, &flags.maturity, common)?;
    let dates = schedule(interest.years(&flags.maturity)?)?;
    let (pricer, method) = (RatePricer::default(), &flags.method);
    let shifted = curve::shift(model, &interest, given.curve.as_deref(), &pricer, dates.last())?;
    let (simulator, _bar) = Bar::attach(
        flags.simulator(dates.last(), common)?.with_mirrored_sizes(flags.rates.mirror_sizes),
    );
    let simulation = simulator.plan_rates(&dates, &shifted.model).map_err(with_remedy)?;
    if let Some(path) = &flags.save_paths {
        jd_io::write_paths(path, simulation.dates(), simulation.rates()?.view(), None)?;
    }
    if let Some(path) = &flags.rates.save_discounts {
        jd_io::write_paths(path, simulation.dates(), simulation.discounts()?.view(), None)?;
    }
    let all = if method.control { simulation.controlled_bonds()? } else { simulation.bonds()? };
    let at = |time: &f64| &all[simulation.dates().partition_point(|date| date < time)];
    let bonds: Vec<&SampleMean> = dates.times().iter().map(at).collect();
    // Only a check, so the simulation stands without it.
    let exact = pricer.zero_bonds(dates.times(), &shifted.model).unwrap_or_default();
    let exact = |place: usize| exact.get(place).map(|bond| bond.price().value());
    let source = if model.affine().is_some() { "formula" } else { "lattice" };

    let (last, stepping) = (
        bonds.len() - 1,
        Stepping {
            steps: simulation.steps(),
            scheme: simulation.scheme(),
            has_bias: simulation.has_step_bias(),
        },
    );
    common.draw(|| {
        let again = |paths| {
            let simulator = flags
                .fixed_simulator(dates.last(), common)
                .ok()?
                .with_mirrored_sizes(flags.rates.mirror_sizes);
            let simulation = simulator.with_paths(paths).plan_rates(&dates, &shifted.model).ok()?;
            if method.control { simulation.controlled_bonds() } else { simulation.bonds() }
                .ok()?
                .pop()
        };
        charts::paths::convergence(bonds[last], exact(last), again)
    });
    let description = format!("Zero-coupon bond that pays 1 at year {}", dates.last());
    let extra = exact(last).map(|price| [format!("by {source}"), significant(price, 7)]);
    let summary = report::summary(bonds[last], extra, &method.words(method.control), &stepping)?;
    let mut report = Report {
        text: format!("{description}\nUnder {}{}\n\n{summary}", file.name(), shifted.words),
        json: report::json(file, &description, "risk-neutral", bonds[last], &stepping)?,
        warnings: shifted.warnings,
    };
    let points = || {
        dates
            .times()
            .iter()
            .zip(&bonds)
            .enumerate()
            .map(|(place, (time, bond))| (time, bond, exact(place)))
    };
    if last > 0 {
        let row = |(time, bond, exact): (&f64, &&SampleMean, Option<f64>)| {
            let exact = exact.map_or("-".to_owned(), |price| significant(price, 7));
            [
                time.to_string(),
                beside_error(bond.value(), bond.standard_error()),
                significant(bond.standard_error(), 2),
                exact,
            ]
        };
        let titles = ["maturity", "price", "standard error", &format!("by {source}")];
        report.text +=
            &format!("\n{}", Table::new(titles.map(|title| (title, Right)), points().map(row)));
    }
    report.json["curve"] = shifted.json;
    report.json["bonds"] = points()
        .map(|(time, bond, exact)| json!({ "maturity": time, "price": bond.value(), "standard_error": bond.standard_error(), "exact_price": exact }))
        .collect();

    let gap = points().rev().find_map(|(time, bond, exact)| {
        let remark =
            disagreement(exact?, &format!("the {source}'s"), bond, simulation.has_step_bias());
        remark.map(|remark| format!("at year {time} {remark}"))
    });
    report.warnings.extend(gap.into_iter().chain(remarks(flags, model, &simulation, bonds[last])));
    Ok(report)
}

fn refuse_flags_of_assets(flags: &Simulate, file: &ModelFile) -> Outcome {
    let market = &flags.market;
    if [market.spot, market.interest.rate, market.dividend, flags.drift].iter().any(Option::is_some)
        || market.market.is_some()
        || flags.real_world
        || flags.contract.is_used()
        || flags.quotes.source().is_some()
    {
        return Err(Failure::bad_input(format!(
            "under {} the payoff is a zero-coupon bond, so leave out --spot, --rate, --dividend, the drift, the payoff and the quotes; `jd rates price` has the options",
            file.name()
        )));
    }
    Ok(())
}

/// In increasing order.
fn schedule(mut times: Vec<f64>) -> Outcome<Schedule> {
    times.iter().try_for_each(|&time| Domain::POSITIVE.check("maturity", time).map(drop))?;
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok(Schedule::new(&times)?)
}

fn remarks(
    flags: &Simulate,
    model: &ShortRate,
    simulation: &RateSimulation,
    longest: &SampleMean,
) -> impl Iterator<Item = String> {
    let (method, scheme) = (&flags.method, simulation.scheme());
    let is_formula = method.control && model.jumps().is_none();
    let is_random = model.fields().sigma > 0.0 || model.jumps().is_some();
    let is_chi_square = scheme == Scheme::Exact && model.diffusion() == RateDiffusion::SquareRoot;
    [
        is_formula.then(|| "without jumps the control is the model itself, so the value is the formula's".to_owned()),
        thin_sample("the discount factor", longest).filter(|_| is_random && !is_formula).map(|remark| remark + "; raise --paths"),
        method.scheme().filter(|&asked| asked != scheme).map(|asked| format!("this model took {scheme} steps, where --scheme asks for {asked}")),
        (is_chi_square && (method.antithetic || method.sobol || method.control) && !is_formula)
            .then(|| "exact steps of CIR gain little from --antithetic, --sobol or --control; --scheme qe does".to_owned()),
    ]
    .into_iter()
    .flatten()
}
