//! A price under equal weights.

use jd_core::{AnyModel, EuropeanOption, Market};
use jd_fourier::Pricer;
use jd_io::ModelFile;
use jd_mc::{Control, Dynamics, Payoff, PriceVariance, SampleMean, Simulator};
use serde_json::json;

use super::Simulate;
use super::contract::{Contract, Style};
use super::report::{self, Run};
use crate::charts;
use crate::output::Report;
use crate::progress::Bar;
use crate::table::significant;
use crate::{Common, Failure, Outcome};

pub(super) fn run(
    flags: &Simulate,
    file: &ModelFile,
    market: Market,
    maturity: f64,
    common: &Common,
) -> Outcome<Report> {
    let contract = flags.contract.contract(market.spot(), maturity, flags.method.steps)?;
    let (dynamics, payoffs) = (flags.dynamics(file)?, std::slice::from_ref(&contract.payoff));
    let priced = file.model().ok().filter(|_| dynamics.is_risk_neutral());
    let (simulator, _bar) = Bar::attach(flags.simulator(maturity, common)?);
    let controls = if flags.method.control {
        controls(&contract, priced, &dynamics, &market)?
    } else {
        Vec::new()
    };
    let plan = |simulator| {
        controls
            .iter()
            .cloned()
            .fold(simulator, Simulator::with_control)
            .plan(payoffs, &dynamics, &market)
    };
    let simulation = plan(simulator).map_err(with_remedy)?;
    flags.save(&simulation, None)?;
    let estimate = simulation.prices()?.swap_remove(0);

    let run = Run {
        file,
        contract: &contract,
        simulation: &simulation,
        estimate: &estimate,
        is_risk_neutral: dynamics.is_risk_neutral(),
    };
    let exact = priced
        .filter(|_| contract.style == Style::European)
        .and_then(|model| transform_price(&contract.option, model, &market));
    common.draw(|| {
        let again = |paths| {
            plan(flags.fixed_simulator(maturity, common).ok()?.with_paths(paths))
                .ok()?
                .prices()
                .ok()?
                .pop()
        };
        charts::paths::convergence(&estimate, exact, again)
    });
    let mut report = report::build(
        flags,
        &run,
        exact.map(|price| ["by transform".to_owned(), significant(price, 8)]),
    )?;
    if let Some(price) = exact {
        report.json["transform_value"] = json!(price);
    }
    let tail = file.model().ok().and_then(|model| heavy_tail(&contract, model, &estimate));
    // A comparison with the right price says more than a count of steps.
    report.warnings.extend(match exact {
        Some(price) => disagreement(
            price,
            "the transform's",
            &estimate,
            simulation.has_step_bias() && tail.is_none(),
        ),
        None if !simulation.has_step_bias() => None,
        None => flags
            .method
            .scheme()
            .into_iter()
            .fold(Simulator::default(), Simulator::with_scheme)
            .plan(payoffs, &dynamics, &market)
            .ok()
            .filter(|default| simulation.steps() < default.steps())
            .map(|default| {
                format!(
                    "the bias of so few steps may exceed the standard error; the default is {}",
                    default.steps()
                )
            }),
    });
    report.warnings.extend(tail);
    Ok(report)
}

pub(super) fn with_remedy(error: jd_mc::Error) -> Failure {
    let is_of_steps = matches!(
        error,
        jd_mc::Error::StepTooLong { .. } | jd_mc::Error::OverLimit { name: "steps in a path", .. }
    );
    Failure::from(error).with_hints(is_of_steps.then(|| "set --steps".to_owned()))
}

fn transform_price(option: &EuropeanOption, model: &AnyModel, market: &Market) -> Option<f64> {
    Pricer::default().price(option, model, market).ok().map(|price| price.value())
}

/// The asset and the plain option, under the model and under its twin, as far as their prices are
/// known. A European option is not its own control.
fn controls(
    contract: &Contract,
    model: Option<&AnyModel>,
    dynamics: &Dynamics,
    market: &Market,
) -> Outcome<Vec<Control>> {
    let (option, maturity) = (&contract.option, contract.option.maturity());
    let (asset, forward) =
        (Payoff::asset(maturity)?, market.expiry(maturity)?.discounted_forward());
    let mut controls = vec![Control::new(asset.clone(), forward)?];
    if let Some(price) = model
        .filter(|_| contract.style != Style::European)
        .and_then(|model| transform_price(option, model, market))
    {
        controls.push(Control::new(Payoff::european(option), price)?);
    }
    if let Some(price) =
        dynamics.jump_free_model().and_then(|twin| transform_price(option, &twin, market))
    {
        controls.extend([
            Control::twin(Payoff::european(option), price)?,
            Control::twin(asset, forward)?,
        ]);
    }
    Ok(controls)
}

/// `source` names what gave the exact price, as an owner.
pub(super) fn disagreement(
    exact: f64,
    source: &str,
    estimate: &SampleMean,
    blames_steps: bool,
) -> Option<String> {
    let gap = (estimate.value() - exact).abs();
    let is_clear =
        gap > 4.0 * estimate.standard_error() + 1e-9 * exact.abs() && estimate.is_well_sampled();
    let remedy = if blames_steps {
        "the steps are too long, so raise --steps"
    } else {
        "the paths miss rare outcomes that matter, so raise --paths"
    };
    is_clear.then(|| {
        format!(
            "the value is over 4 standard errors from {source} {}: {remedy}",
            significant(exact, 8)
        )
    })
}

/// A warning if the price's own variance is infinite, or too large for the paths to measure.
fn heavy_tail(contract: &Contract, model: &AnyModel, estimate: &SampleMean) -> Option<String> {
    let size = match estimate.price_variance(model, contract.option.maturity()) {
        PriceVariance::Measured => return None,
        PriceVariance::Infinite => "infinite",
        _ => "too large for this many paths",
    };
    contract.is_unbounded.then(|| {
        format!("the variance of the price at maturity is {size}, so the value and its standard error are likely too low; a put has no such trouble")
    })
}
