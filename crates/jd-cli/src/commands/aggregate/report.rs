//! An aggregate law as text and as JSON.

use clap::ValueEnum;
use jd_actuarial::{AggregateModel, Estimate};
use jd_math::text::Readable;
use serde_json::{Value, json};

use super::Aggregate;
use super::answers::{Answers, Engine};
use crate::Outcome;
use crate::commands::losses::{layer_words, missing_moments, shown};
use crate::output::Report;
use crate::table::{columns, labelled, magnitude, measurable, significant};

/// The report, and the rows of its quantiles.
pub(super) fn of(
    command: &Aggregate,
    model: &AggregateModel,
    engine: &Engine,
    answers: &Answers,
) -> Outcome<(Report, Vec<Value>)> {
    let is_sampled = matches!(engine, Engine::Simulation(_));
    let cell = |found: Estimate| match (found.value(), found.error()) {
        (f64::INFINITY, _) => "infinite".to_owned(),
        (value, f64::INFINITY) => format!("{} ± ?", significant(value, 3)),
        (value, 0.0) => format!("{:.10}", Readable(value)),
        (value, error) if is_sampled || command.method.step.is_some() && error > 1e-4 * value => {
            format!(
                "{} ± {}",
                shown(value, (magnitude(value) - magnitude(error) + 2).clamp(1, 10)),
                shown(error, 2)
            )
        }
        (value, error) if error < value => {
            shown(value, (magnitude(value) - magnitude(error)).clamp(1, 10))
        }
        _ => measurable(found, 10),
    };
    let section = |points: &[f64], found: &[[Estimate; 2]], keys: [&str; 3], titles: [&str; 3]| {
        let entry = |(point, [first, second]): (&f64, &[Estimate; 2])| json!({ keys[0]: point, keys[1]: first.value(), keys[2]: second.value(), format!("{}_error", keys[1]): first.error(), format!("{}_error", keys[2]): second.error() });
        let cells = points.iter().zip(found).map(|(&point, &[first, second])| {
            vec![Readable(point).to_string(), cell(first), cell(second)]
        });
        let table = if points.is_empty() {
            String::new()
        } else {
            format!("\n{}", columns(titles.map(str::to_owned).into(), cells))
        };
        (points.iter().zip(found).map(entry).collect::<Vec<_>>(), table)
    };
    let (quantiles, by_level) = section(
        &command.quantile,
        &answers.levels,
        ["level", "value", "tail_mean"],
        ["level", "quantile", "tail mean"],
    );
    let (points, by_amount) = section(
        &command.at,
        &answers.amounts,
        ["amount", "cdf", "stop_loss"],
        ["amount", "cdf", "stop-loss premium"],
    );

    let (count, each, mean, deviation) =
        (model.count(), model.severity().mean()?, answers.mean, answers.deviation);
    let method = command.method.method.to_possible_value().map(|name| name.get_name().to_owned());
    let mut json = json!({
        "mean": mean.value(), "sd": deviation.value(), "mean_error": mean.error(), "sd_error": deviation.error(), "quantiles": quantiles, "points": points,
        "method": method, "frequency": { "mean": count.mean(), "variance": count.variance() }, "severity": { "mean": each, "sd": model.severity().standard_deviation()? },
    });
    let mut warnings: Vec<String> =
        missing_moments(mean.value(), deviation.value()).into_iter().collect();
    warnings.extend(
        command
            .layer
            .filter(|_| each == 0.0)
            .map(|layer| format!("no claim reaches the layer {}", layer_words(layer))),
    );
    let footing = match engine {
        Engine::Simulation(years) => {
            json["years"] = years.losses().len().into();
            let is_unsure = !answers.is_well_sampled;
            warnings.extend(is_unsure.then(|| "a few years decide some of these values, which are then most often too low, and their standard errors too; raise --years, or use --method fft".to_owned()));
            format!("From {} simulated years; ± is one standard error", years.losses().len())
        }
        Engine::Grid(law) => {
            let (grid, error) = (law.grid(), law.grid_mean_error());
            json["grid"] = json!({ "start": grid.start(), "step": grid.step(), "buckets": grid.survivals().len(), "mass_lost": grid.mass_lost(), "mean_error": error });
            let is_coarse =
                |[quantile, _]: &[Estimate; 2]| quantile.error() > 0.01 * quantile.value();
            warnings.extend(
                (command.method.step.is_some() && answers.levels.iter().any(is_coarse)).then(
                    || {
                        "this grid leaves some quantiles uncertain by over 1% of themselves; shorten --step"
                            .to_owned()
                    },
                ),
            );
            format!(
                "By {}, to the digits shown. The grid over the whole law has {} nodes, {:.6} apart.\nThe probability beyond it is {:.2}{}.",
                method.unwrap_or_default(),
                grid.survivals().len(),
                Readable(grid.step()),
                Readable(grid.mass_lost()),
                error.map_or(String::new(), |error| format!(
                    ", and its mean is off by {:.2} of the exact one",
                    Readable(error)
                ))
            )
        }
    };
    let mut inputs = vec![
        [
            "claims a year".to_owned(),
            format!("mean {:#}, variance {:#}", Readable(count.mean()), Readable(count.variance())),
        ],
        ["mean payment on a claim".to_owned(), shown(each, 8)],
    ];
    inputs
        .extend(command.layer.map(|layer| ["layer on each claim".to_owned(), layer_words(layer)]));
    inputs.extend(
        (command.linear > 0.0)
            .then(|| ["linear part".to_owned(), Readable(command.linear).to_string()]),
    );
    inputs.extend(
        command.aggregate_layer.map(|layer| ["layer on the total".to_owned(), layer_words(layer)]),
    );
    let moments = labelled([
        ["mean".to_owned(), cell(mean)],
        ["standard deviation".to_owned(), cell(deviation)],
    ]);
    let text = format!(
        "The loss of one year\n\n{}\n{moments}{by_level}{by_amount}\n{footing}\n",
        labelled(inputs)
    );
    Ok((Report { text, json, warnings }, quantiles))
}
