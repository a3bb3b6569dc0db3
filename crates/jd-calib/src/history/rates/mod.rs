//! Short rates from their own history.

mod likelihood;
mod square_root;
mod steps;
mod truncated;

use jd_core::{Parameters, RateDiffusion, ShortRate};

use likelihood::{Density, RateLikelihood};
use steps::Steps;

use super::search::{Search, Starting};
use super::series::Scale;
use super::unknowns::{self, Unknowns, unknown};
use super::{Estimator, HistoryFit, RateHistory};
use crate::{Error, Warning};

/// The density of a step of jump-CIR. Both take the diffusion's part as normal with the variance
/// `σ² r Δt`, as Aggarwal et al. (2021, section 4.2.2) do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JumpDensity {
    /// Each jump is normal, given that it is smaller in size than the rate at the step's start. This
    /// is the model's own law, which that paper leaves open.
    #[default]
    Truncated,
    /// The paper's approximation: each jump is normal. It is the same while the rate is far above the
    /// jumps' size, and otherwise belongs to another model.
    Normal,
}

/// The values are the model's without `r0`.
pub(super) fn fit(
    settings: &Estimator,
    template: &ShortRate,
    history: &RateHistory,
    starting: Starting,
) -> Result<HistoryFit<ShortRate>, Error> {
    settings.require_direct()?;
    let (own, step) = (template.values(), history.step);
    let is_root = template.diffusion() == RateDiffusion::SquareRoot;
    let density = match (own.len(), is_root, settings.jump_density) {
        (4 | 7, false, _) => Density::Gaussian,
        (4, true, _) => Density::SquareRoot,
        (7, true, JumpDensity::Normal) => Density::NormalJumps,
        (7, true, JumpDensity::Truncated) => Density::TruncatedJumps,
        _ => {
            return Err(Error::Unsuitable {
                reason: "the short rates that can be estimated are vasicek, cir, jump-vasicek and jump-cir",
            });
        }
    };
    if template.shift().is_some() {
        return Err(Error::ShiftedModel);
    }
    let (steps, has_jumps) = (Steps::new(history.rates(), is_root)?, own.len() > 4);
    let (scale, per_sigma) = (steps.scale, (step * if is_root { steps.level } else { 1.0 }).sqrt());
    let least = if has_jumps {
        (Scale::FLOOR * scale.ordinary).max(steps.tick / std::f64::consts::TAU.sqrt())
    } else {
        1e-6 * scale.ordinary
    };
    let floor = settings.floor_or(least / per_sigma)?;

    let [kappa, theta] = steps.regression(step);
    let designed = match starting {
        Starting::FromModel => vec![own[1..].to_vec()],
        _ if has_jumps => unknowns::jump_starts(&scale, step)
            .map(|(size, jumps)| [[kappa, theta, size / per_sigma], jumps].concat())
            .into(),
        _ => vec![vec![kappa, theta, scale.deviation / per_sigma]],
    };
    let (first, size) = (&designed[0], steps.level.max(scale.deviation));
    let (lowest, typical) = if is_root {
        (1e-4 * steps.level, 0.2 * steps.level..=2.0 * size)
    } else {
        (-1.0, -size..=size)
    };
    let years = step * scale.count as f64;
    let mut parameters = vec![
        unknown(
            "kappa",
            first[0],
            1e-3 / years..=(5.0 / step).min(1e6),
            0.3 / years..=30.0 / years,
        ),
        unknown("theta", first[1], lowest..=3.0, typical),
        unknown(
            "sigma",
            first[2],
            floor..=100.0,
            0.3 * scale.ordinary / per_sigma..=2.0 * scale.deviation / per_sigma,
        ),
    ];
    parameters.extend(
        has_jumps
            .then(|| unknowns::normal_jumps(&first[3..], &scale, step, 1.0))
            .into_iter()
            .flatten(),
    );
    let last = history.rates()[scale.count];
    let model = |values: &[f64]| template.with_values(&[&[last], values].concat());
    let check = |values: &[f64]| model(values).map(drop);
    // Today's rate is no unknown, though a whole model may have been fixed.
    let mut settings = settings.clone();
    settings.constraints.retain(|(name, _)| name != "r0");
    let search = Search::new(&settings, &Unknowns { parameters, check: &check }, vec![2], &scale)?;

    let (likelihood, points) = (
        RateLikelihood { steps: &steps, step, density },
        search.starts_despite_constraints(&designed),
    );
    let rough = RateLikelihood {
        density: if density == Density::TruncatedJumps { Density::NormalJumps } else { density },
        ..likelihood
    };
    let summit = search.finish(&likelihood, search.explore(&rough, &points)?)?;
    let mut maximum = search.describe(summit, points.len(), floor, &scale);
    let model = model(&maximum.values)?;
    maximum.warnings.extend(
        (steps.zeros > 0)
            .then_some(Warning::ZeroRates { count: steps.zeros, taken_as: steps.least }),
    );
    maximum.warnings.extend(
        model
            .diagnostics()
            .into_iter()
            .filter(|condition| !condition.holds())
            .map(Warning::Condition),
    );
    maximum.warnings.push(Warning::RealWorldLevel);
    Ok(HistoryFit {
        model,
        drifts: Vec::new(),
        states: likelihood.states(&maximum.values),
        maximum,
    })
}
