//! The likelihood of a series under regimes and normal jumps (Radnev 2012, section 4.1).
//!
//! By Fisher's identity its gradient is the expectation of that of the complete data, so one
//! forward and one backward pass give every derivative.

use jd_core::{JumpLaw, Rsjd};
use jd_math::dense::add_multiple;
use ndarray::Array2;

use super::filter::{Move, Posterior};
use super::form::Form;
use super::implied::{Implied, ImpliedPath};
use super::{chain, maximisation};
use crate::Error;
use crate::history::fit::States;
use crate::history::mixture::{self, Jumps, Scores, Variance};
use crate::history::search::{Likelihood, Search};
use crate::optimise::Differences;

#[derive(Clone, Copy)]
pub(super) enum Data<'a> {
    /// Only one regime may have weights other than 1.
    Returns {
        moves: &'a [f64],
        weights: &'a [f64],
    },
    Implied(&'a dyn Implied),
}

#[derive(Clone, Copy)]
pub(super) struct RegimeLikelihood<'a> {
    pub(super) form: &'a Form,
    pub(super) step: f64,
    pub(super) data: Data<'a>,
    /// `None` if each is as likely.
    pub(super) initial: Option<usize>,
}

/// The law of one step in each regime.
pub(super) struct StepLaw {
    pub(super) means: Vec<f64>,
    pub(super) variances: Vec<f64>,
    pub(super) jumps: Jumps,
}

/// What the complete data are expected to say, given the observed.
pub(super) struct Expectations {
    pub(super) log_likelihood: f64,
    pub(super) law: StepLaw,
    /// The scores, summed over the steps in each regime.
    pub(super) scores: Vec<Scores<f64>>,
    /// The number of those steps.
    pub(super) steps: Vec<f64>,
    /// See [`chain::by_generator`].
    pub(super) by_generator: Vec<f64>,
    /// What the model's own parameters add to the gradient by moving implied prices.
    through_prices: Vec<f64>,
}

/// The filter's run over a series.
pub(super) struct Pass {
    model: Rsjd,
    law: StepLaw,
    /// The implied prices in each regime, if there are any.
    pub(super) paths: Vec<ImpliedPath>,
    scores: Vec<Scores<Vec<f64>>>,
    links: Vec<Link>,
    pub(super) posterior: Posterior,
}

/// A move of the filter, with the place of its scores.
struct Link {
    from: usize,
    to: usize,
    probability: f64,
    scores: usize,
}

impl RegimeLikelihood<'_> {
    fn law(&self, model: &Rsjd, values: &[f64]) -> StepLaw {
        let (size, expected) = (model.jumps().law(), model.jumps().intensity() * self.step);
        let variances: Vec<f64> =
            model.continuous().sigmas().iter().map(|sigma| sigma * sigma * self.step).collect();
        let mean = |(drift, variance): (&f64, &f64)| {
            drift * self.step - 0.5 * variance - expected * size.mean_relative_jump()
        };
        // Jumps of size 0 cannot be seen, however many.
        let expected = if size.mean() == 0.0 && size.vol() == 0.0 { 0.0 } else { expected };
        let jumps = Jumps { expected, mean: size.mean(), variance: size.vol().powi(2) };
        StepLaw {
            means: values[self.form.first_drift()..].iter().zip(&variances).map(mean).collect(),
            variances,
            jumps,
        }
    }

    pub(super) fn pass(&self, values: &[f64]) -> Result<Pass, Error> {
        let (model, regimes) = (self.form.model(values, 0)?, self.form.regimes());
        let (law, transitions) =
            (self.law(&model, values), chain::transitions(model.continuous(), self.step));
        let score = |moves: &[f64], to: usize| {
            mixture::separate(moves, law.means[to], &Variance::Common(law.variances[to]), law.jumps)
        };
        let pairs = (0..regimes).flat_map(|to| (0..regimes).map(move |from| (from, to)));
        let links = pairs.map(|(from, to)| Link {
            from,
            to,
            probability: transitions[from * regimes + to],
            scores: to,
        });
        let mut links: Vec<Link> = links.filter(|link| link.probability > 0.0).collect();

        let (paths, scores): (Vec<ImpliedPath>, Vec<_>) = match self.data {
            Data::Returns { moves, .. } => {
                (Vec::new(), (0..regimes).map(|to| score(moves, to)).collect())
            }
            Data::Implied(series) => {
                let paths = (0..regimes)
                    .map(|regime| series.path(&self.form.model(values, regime)?))
                    .collect::<Result<Vec<_>, _>>()?;
                // A switch changes the price that the observation implies, so each move has its own returns.
                let of_link = |(place, link): (usize, &mut Link)| {
                    let (before, after) = (&paths[link.from], &paths[link.to]);
                    let moves: Vec<f64> = after.log_prices[1..]
                        .iter()
                        .zip(&before.log_prices)
                        .map(|(after, before)| after - before)
                        .collect();
                    let mut scores = score(&moves, link.to);
                    add_multiple(&mut scores.log_density, 1.0, &after.log_jacobians[1..]);
                    link.scores = place;
                    scores
                };
                let scores = links.iter_mut().enumerate().map(of_link).collect();
                (paths, scores)
            }
        };
        let as_move = |link: &Link| Move {
            from: link.from,
            to: link.to,
            log_probability: libm::log(link.probability),
            log_densities: &scores[link.scores].log_density,
        };
        let posterior =
            Posterior::new(regimes, self.initial, &links.iter().map(as_move).collect::<Vec<_>>());
        Ok(Pass { model, law, paths, scores, links, posterior })
    }

    fn expectations(&self, values: &[f64]) -> Result<Expectations, Error> {
        let regimes = self.form.regimes();
        let mut through_prices = vec![0.0; self.form.first_drift()];
        if let (Data::Returns { moves, weights }, 1) = (self.data, regimes) {
            let law = self.law(&self.form.model(values, 0)?, values);
            let (scores, steps) =
                mixture::summed(moves, weights, law.means[0], law.variances[0], law.jumps);
            return Ok(Expectations {
                log_likelihood: scores.log_density,
                law,
                scores: vec![scores],
                steps: vec![steps],
                by_generator: Vec::new(),
                through_prices,
            });
        }
        let pass = self.pass(values)?;
        let (mut scores, mut steps) = (vec![Scores::default(); regimes], vec![0.0; regimes]);
        let mut by_transition = vec![0.0; regimes * regimes];
        for (link, weights) in pass.links.iter().zip(&pass.posterior.moves) {
            let (own, count) = (&pass.scores[link.scores], weights.iter().sum::<f64>());
            scores[link.to] = own.weighted_sum(weights).plus(&scores[link.to]);
            steps[link.to] += count;
            by_transition[link.from * regimes + link.to] = count / link.probability;
            let Some((before, after)) = pass.paths.get(link.from).zip(pass.paths.get(link.to))
            else {
                continue;
            };
            let width = after.price_slopes.len() / after.log_prices.len();
            for (time, (&weight, by_mean)) in weights
                .iter()
                .zip(&own.by_mean)
                .enumerate()
                .filter(|(_, (weight, _))| **weight > 0.0)
            {
                add_multiple(
                    &mut through_prices,
                    weight * by_mean,
                    &before.price_slopes[time * width..],
                );
                add_multiple(
                    &mut through_prices,
                    -weight * by_mean,
                    &after.price_slopes[(time + 1) * width..],
                );
                add_multiple(
                    &mut through_prices,
                    weight,
                    &after.jacobian_slopes[(time + 1) * width..],
                );
            }
        }
        let by_generator = chain::by_generator(pass.model.continuous(), self.step, &by_transition);
        Ok(Expectations {
            log_likelihood: pass.posterior.log_likelihood,
            law: pass.law,
            scores,
            steps,
            by_generator,
            through_prices,
        })
    }

    /// The initial regime, or if that is open the likeliest.
    pub(super) fn likeliest_start(&self, values: &[f64]) -> Result<usize, Error> {
        if let Some(initial) = self.initial {
            return Ok(initial);
        }
        let start = self.pass(values)?.posterior.start;
        Ok((0..start.len())
            .rev()
            .max_by(|&left, &right| start[left].total_cmp(&start[right]))
            .unwrap_or(0))
    }

    pub(super) fn states(&self, values: &[f64]) -> Result<States, Error> {
        if let (Data::Returns { moves, .. }, 1) = (self.data, self.form.regimes()) {
            let law = self.law(&self.form.model(values, 0)?, values);
            let scores = mixture::separate(
                moves,
                law.means[0],
                &Variance::Common(law.variances[0]),
                law.jumps,
            );
            return Ok(States::plain(
                scores.log_density.iter().sum(),
                moves.len(),
                self.form.has_jumps.then_some(scores.jump_probability),
            ));
        }
        let Pass { scores, links, posterior, .. } = self.pass(values)?;
        let filtered = posterior.filtered();
        let (mut smoothed, mut jumped) =
            (Array2::<f64>::zeros(filtered.dim()), vec![0.0; filtered.nrows()]);
        for (link, weights) in links.iter().zip(&posterior.moves) {
            for (time, weight) in weights.iter().enumerate() {
                smoothed[(time, link.to)] = (smoothed[(time, link.to)] + weight).min(1.0);
                jumped[time] = f64::min(
                    jumped[time] + weight * scores[link.scores].jump_probability[time],
                    1.0,
                );
            }
        }
        Ok(States {
            log_likelihood: posterior.log_likelihood,
            filtered,
            smoothed,
            jump_probabilities: self.form.has_jumps.then_some(jumped),
        })
    }
}

impl Expectations {
    /// The scores of all regimes together.
    pub(super) fn total(&self) -> Scores<f64> {
        self.scores.iter().fold(Scores::default(), |sum, scores| sum.plus(scores))
    }
}

impl Likelihood for RegimeLikelihood<'_> {
    fn evaluate(&self, values: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        let (form, step, expected) = (self.form, self.step, self.expectations(values)?);
        let regimes = form.regimes();
        for (regime, scores) in expected.scores.iter().enumerate() {
            gradient[regime] = values[regime] * step * (2.0 * scores.by_variance - scores.by_mean);
            gradient[form.first_drift() + regime] = step * scores.by_mean;
        }
        for (slope, &(from, to)) in gradient[regimes..].iter_mut().zip(&form.rates) {
            *slope = expected.by_generator[from * regimes + to]
                - expected.by_generator[from * (regimes + 1)];
        }
        if let [intensity, mean, vol] = values[form.first_jump()..form.first_drift()] {
            let (total, years) = (expected.total(), step * expected.steps.iter().sum::<f64>());
            // The jumps also move each mean, through their compensator.
            let relative = jd_core::NormalJump::new(mean, vol)?.mean_relative_jump();
            let by_growth = -intensity * step * (1.0 + relative) * total.by_mean;
            let by_count = if expected.law.jumps.expected > 0.0 {
                total.jumps / intensity - years
            } else {
                0.0
            };
            gradient[form.first_jump()..form.first_drift()].copy_from_slice(&[
                by_count - step * relative * total.by_mean,
                total.by_jump_mean + by_growth,
                vol * (2.0 * total.by_jump_variance + by_growth),
            ]);
        }
        add_multiple(gradient, 1.0, &expected.through_prices);
        Ok(expected.log_likelihood)
    }

    fn differences(&self) -> Differences {
        if matches!(self.data, Data::Returns { .. }) {
            Differences::Forward
        } else {
            Differences::Central
        }
    }

    fn improve(&self, values: &mut [f64], search: &Search<'_>) -> Result<f64, Error> {
        let expected = self.expectations(values)?;
        maximisation::update(self, &expected, search, values)?;
        Ok(expected.log_likelihood)
    }
}
