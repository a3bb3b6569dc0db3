//! The tail of single losses, and the law of their total.

use jd_actuarial::{FitMethod, LargeLosses, Pareto, ParetoFit};
use jd_math::statistics::{densities, evenly};
use jd_math::text::Readable;
use rayon::prelude::*;

use crate::page::{Axis, Chart, Ink};

/// `higher` has the fits again at higher thresholds.
pub(crate) fn pareto(
    losses: &LargeLosses,
    fit: &ParetoFit,
    higher: &[(ParetoFit, LargeLosses)],
) -> Vec<Chart> {
    let mut sorted = losses.losses().to_vec();
    sorted.sort_by(|left, right| right.total_cmp(left));
    let count = sorted.len() as f64;
    let observed =
        sorted.iter().zip(1..).map(|(&loss, rank)| [loss, f64::from(rank) / (count + 1.0)]);
    let mut tail = Chart::new(
        "Chance that a loss exceeds an amount",
        Axis::new("loss (in the file's unit, log scale)").logarithmic(),
        Axis::new("probability (log scale)").logarithmic(),
    )
    .dots("observed", Ink::Data, observed);

    // Whichever kind was asked for, the other comes by its default method.
    let other =
        if fit.pareto().upper().is_some() { FitMethod::Untruncated } else { FitMethod::LogMoments };
    let mut laws: Vec<Pareto> = std::iter::once(fit.pareto())
        .chain(losses.fit(other).ok().map(|fit| fit.pareto()))
        .collect();
    laws.dedup_by_key(|law| law.upper().is_some());
    for law in laws {
        let end = law
            .upper()
            .unwrap_or(f64::INFINITY)
            .min(losses.largest() * (losses.largest() / losses.threshold()).min(3.0));
        let amounts = evenly(losses.threshold().ln(), end.ln(), 400).into_iter().map(f64::exp);
        let curve = amounts
            .map(|amount| [amount, law.survival(amount)])
            .filter(|point| point[1] > 0.2 / count);
        let label = format!("Pareto, shape {:.3}", Readable(law.alpha()));
        tail = match law.upper() {
            Some(upper) => {
                tail.line(&format!("{label}, up to {:.4}", Readable(upper)), Ink::Own(0), curve)
            }
            None => tail.dashes(&format!("{label}, no limit"), Ink::Own(1), curve),
        };
    }
    let fits =
        std::iter::once((fit, losses)).chain(higher.iter().map(|(fit, losses)| (fit, losses)));
    let mut shapes: Vec<[f64; 2]> =
        fits.map(|(fit, losses)| [losses.threshold(), fit.pareto().alpha()]).collect();
    shapes.sort_by(|left, right| left[0].total_cmp(&right[0]));
    let stability = Chart::new(
        "The shape as the threshold rises",
        Axis::new("threshold (in the file's unit, log scale)").logarithmic(),
        Axis::new("shape, alpha").with_zero(),
    );
    vec![
        tail,
        stability.line("fitted above each threshold", Ink::Own(0), shapes.clone()).dots(
            "",
            Ink::Own(0),
            shapes,
        ),
    ]
}

/// Each of `marked` is a level with its quantile.
pub(crate) fn aggregate(
    survival: impl Fn(f64) -> Option<f64> + Sync,
    quantile: impl Fn(f64) -> Option<f64>,
    marked: &[[f64; 2]],
) -> Vec<Chart> {
    let last = marked.iter().map(|own| own[1]).chain(quantile(0.999)).fold(0.0, f64::max);
    let first = quantile(0.0005).unwrap_or(0.0);
    let tail = |end: f64, steps| -> (Vec<f64>, Vec<f64>) {
        evenly(first, end, steps)
            .into_par_iter()
            .filter_map(|amount| Some((amount, survival(amount)?)))
            .unzip()
    };
    let amount_axis = || Axis::new("total of a year's claims (money)");

    let (edges, chances) = tail(quantile(0.99).filter(|&end| end > first).unwrap_or(last), 60);
    let atom =
        survival(0.0).map(|chance| 1.0 - chance).filter(|&atom| atom > 0.001 && first == 0.0);
    let label = atom.map_or_else(
        || "up to the 99% quantile".to_owned(),
        |atom| format!("besides {:.3}% of years with no loss", Readable(100.0 * atom)),
    );
    let heights = densities(&edges, &chances).map(|slope| -slope * (edges[1] - edges[0]));
    let body = Chart::new(
        "Distribution of the aggregate loss",
        amount_axis(),
        Axis::percent("chance of each bar (%)").with_zero(),
    )
    .bars(&label, Ink::Own(0), &edges, heights);

    let (amounts, chances) = tail(1.05 * last, 80);
    let exceedance = Chart::new(
        "Chance that the total exceeds an amount",
        amount_axis(),
        Axis::new("probability (log scale)").logarithmic(),
    )
    .line("model", Ink::Own(0), amounts.into_iter().zip(chances).map(<[f64; 2]>::from))
    .dots(
        "quantiles listed",
        Ink::Own(1),
        marked.iter().map(|&[level, amount]| [amount, 1.0 - level]),
    );
    vec![body, exceedance]
}
