//! What every simulation reports.

use jd_io::ModelFile;
use jd_math::text::list;
use jd_mc::{SampleMean, Scheme, Simulation};
use serde_json::json;

use super::Simulate;
use super::contract::{Contract, Style};
use crate::Outcome;
use crate::commands::model_json;
use crate::commands::reweight::thin_sample;
use crate::output::Report;
use crate::table::{beside_error, labelled, significant};

pub(super) struct Run<'a> {
    pub(super) file: &'a ModelFile,
    pub(super) contract: &'a Contract,
    pub(super) simulation: &'a Simulation,
    pub(super) estimate: &'a SampleMean,
    pub(super) is_risk_neutral: bool,
}

/// `extra` is a further line under the value.
pub(super) fn build(
    flags: &Simulate,
    run: &Run<'_>,
    extra: Option<[String; 2]>,
) -> Outcome<Report> {
    let Run { file, contract, simulation, estimate, is_risk_neutral } = *run;
    let (error, method, scheme) = (estimate.standard_error(), &flags.method, simulation.scheme());
    let (low, high) = estimate.interval(0.95)?.into_inner();

    let is_controlled = method.control && flags.quotes.source().is_none();
    let means = [
        (method.antithetic, "antithetic pairs"),
        (method.sobol, "Sobol points"),
        (is_controlled, "control variates"),
    ];
    let means = list(means.iter().filter(|(is_used, _)| *is_used).map(|(_, name)| name));
    let bias =
        if simulation.has_step_bias() { ", whose bias is not in the standard error" } else { "" };
    let lines = [
        ["value".to_owned(), beside_error(estimate.value(), error)],
        ["standard error".to_owned(), significant(error, 2)],
        [
            "95% interval".to_owned(),
            format!("{} to {}", beside_error(low, error), beside_error(high, error)),
        ],
    ];
    let settings = [
        [
            "paths".to_owned(),
            format!("{}{}{means}", estimate.paths(), if means.is_empty() { "" } else { ", with " }),
        ],
        ["steps".to_owned(), format!("{} ({scheme}){bias}", simulation.steps())],
    ];
    let measure = if is_risk_neutral { "risk-neutral" } else { "real-world" };
    let caveat =
        if is_risk_neutral { "" } else { ", so the value is a discounted mean and not a price" };
    let text = format!(
        "{}\nUnder {}, {measure}{caveat}\n\n{}",
        contract.description,
        file.name(),
        labelled(lines.into_iter().chain(extra).chain(settings))
    );
    let json = json!({
        "model": model_json(file)?,
        "payoff": contract.description,
        "measure": measure,
        "value": estimate.value(),
        "standard_error": error,
        "interval_95": [low, high],
        "paths": estimate.paths(),
        "paying_paths": estimate.paying_paths(),
        "steps": simulation.steps(),
        "scheme": scheme.to_string(),
        "step_bias": simulation.has_step_bias(),
    });

    // A control or a held forward pins the asset down, and leaves nothing to sample.
    let is_pinned = contract.style == Style::Asset && error <= 1e-8 * estimate.value();
    let thin = thin_sample("the payoff", estimate)
        .filter(|_| !is_pinned)
        .map(|remark| remark + "; raise --paths");
    // Euler's steps are exact for a model that has exact ones.
    let replaced = method
        .scheme()
        .filter(|&asked| asked != scheme && (asked, scheme) != (Scheme::Euler, Scheme::Exact));
    let replaced = replaced
        .map(|asked| format!("this model took {scheme} steps, where --scheme asks for {asked}"));
    Ok(Report {
        text,
        json,
        warnings: contract.doubts.iter().cloned().chain(thin).chain(replaced).collect(),
    })
}
