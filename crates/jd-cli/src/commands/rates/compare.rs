//! `jd rates compare`.

use clap::Args;
use jd_calib::{ErrorSummary, ParameterStatus, Warning};
use jd_core::{Parameter, Parameters};
use jd_io::ModelFile;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::curve;
use super::fit::SearchFlags;
use super::report::Fitted;
use crate::charts;
use crate::market::{CurveFlags, Purpose};
use crate::output::Report;
use crate::table::Align::{Left, Right};
use crate::table::{Table, significant};
use crate::{Common, Failure, Outcome};

/// The last has every parameter.
const MODELS: [&str; 4] = ["vasicek", "jump-vasicek", "cir", "jump-cir"];

#[derive(Debug, Args)]
pub(crate) struct Compare {
    #[arg(help = curve::HELP)]
    curve: String,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    curve_flags: CurveFlags,
}

impl Compare {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let fullest = ModelFile::named(MODELS[3])?;
        for key in self.search.constraints.keys() {
            fullest.short_rate()?.index_of(key)?;
        }
        let file = self.curve_flags.read(&self.curve, Purpose::Subject, common)?;
        let fit = |name: &&str| -> Outcome<Fitted> {
            let template = ModelFile::named(name)?;
            let model = template.short_rate()?;
            let fit = self
                .search
                .calibrator(|key| model.index_of(key).is_ok())?
                .fit(model, file.quotes())?;
            Fitted::new(
                template.with_values(&fit.model().values())?,
                fit,
                self.search.frequency.into(),
            )
        };
        let results: Vec<_> = MODELS
            .par_iter()
            .map(|name| fit(name).map_err(|failure| failure.about(name)))
            .collect();
        // One model that cannot be fitted does not cost the others' results.
        let (mut fits, mut failures) = (Vec::new(), Vec::new());
        results.into_iter().for_each(|result| {
            result.map_or_else(|failure| failures.push(failure), |fit| fits.push(fit))
        });
        if fits.is_empty() {
            return Err(failures.swap_remove(0));
        }

        common.draw(|| {
            charts::rates::fits(
                file.quotes(),
                &fits.iter().map(|own| (own.file.name(), &own.fit)).collect::<Vec<_>>(),
            )
        });
        let heading = format!(
            "Four models fitted on {}s to {}",
            self.search.objective(),
            curve::words(&file, &self.curve)
        );
        let mut report = Report {
            text: format!(
                "{heading}\n\n{}\n= fixed, * on a bound\n",
                table(&fits, &fullest.short_rate()?.parameters())
            ),
            json: json!({ "objective": self.search.objective(), "curve": curve::json(&file), "fits": fits.iter().map(Fitted::json).collect::<Outcome<Value>>()? }),
            warnings: file.warnings().to_vec(),
        };
        report.warnings.extend(self.search.doubts());
        for Fitted { file, fit, .. } in &fits {
            // The table shows the bounds.
            let warnings = fit
                .warnings()
                .iter()
                .filter(|warning| !matches!(warning, Warning::ActiveBound { .. }));
            report.warnings.extend(warnings.map(|warning| format!("{}: {warning}", file.name())));
        }
        let failure = (!failures.is_empty()).then(|| failures.remove(0));
        report.warnings.extend(failures.into_iter().map(|failure| failure.message));
        report.deliver(common)?;
        failure.map_or(Ok(()), Err)?;
        match fits.iter().find(|fitted| !fitted.fit.converged()) {
            Some(fitted) => Err(Failure::no_answer(format!(
                "the fit of {} did not converge; raise --max-iterations, or fix a parameter",
                fitted.file.name()
            ))),
            None => Ok(()),
        }
    }
}

fn table(fits: &[Fitted], parameters: &[Parameter]) -> Table {
    let row = |label: &str, cell: &dyn Fn(&Fitted) -> Option<String>| -> [String; 5] {
        std::array::from_fn(|column| match column.checked_sub(1) {
            None => label.to_owned(),
            Some(model) => fits
                .iter()
                .find(|fitted| fitted.file.name() == MODELS[model])
                .and_then(cell)
                .unwrap_or_else(|| "- ".to_owned()),
        })
    };
    let mut rows = Vec::new();
    for (place, parameter) in parameters.iter().enumerate() {
        rows.push(row(parameter.name(), &|fitted| {
            let parameter = fitted.fit.parameters().get(place)?;
            let mark = match parameter.status() {
                ParameterStatus::Free => ' ',
                ParameterStatus::Fixed => '=',
                _ => '*',
            };
            Some(format!("{}{mark}", significant(parameter.value(), 5)))
        }));
    }
    for (title, measure) in
        [("RMSE", ErrorSummary::rmse as fn(&ErrorSummary) -> f64), ("MAE", ErrorSummary::mae)]
    {
        rows.push(Default::default());
        for (place, (name, _)) in
            fits[0].buckets().into_iter().enumerate().filter(|(_, (_, errors))| errors.is_some())
        {
            let label =
                if name.starts_with(' ') { name.to_owned() } else { format!("{title} of {name}") };
            rows.push(row(&label, &|fitted| {
                Some(significant(measure(&fitted.buckets()[place].1?), 5) + " ")
            }));
        }
    }
    rows.extend([
        Default::default(),
        row("converged", &|fitted| {
            Some(if fitted.fit.converged() { "yes " } else { "NO " }.to_owned())
        }),
    ]);
    let titles = MODELS.map(|name| format!("{name} "));
    Table::new(
        [
            ("", Left),
            (&titles[0], Right),
            (&titles[1], Right),
            (&titles[2], Right),
            (&titles[3], Right),
        ],
        rows,
    )
}
