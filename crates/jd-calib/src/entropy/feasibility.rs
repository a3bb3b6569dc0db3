//! Targets that are redundant, and targets that conflict.

use jd_math::dense::dot;
use jd_math::text::{Readable, list};

use super::Target;
use super::newton::Failure;
use super::problem::{Column, Problem};
use super::step::factor;
use super::sums::Moments;
use crate::Error;

/// A payoff with less than this share of its variance unexplained by others is their combination. The
/// rest may be the rounding of a file, which must not be fitted.
const DEPENDENT: f64 = 1e-10;
/// Of a payoff's standard deviation: by how much its price may differ from that combination's.
const AGREEMENT: f64 = 1e-6;
/// Up to this many instruments, a conflict is pared down until it needs them all.
const MOST_TO_PARE: usize = 32;
/// The most that a message spells out.
const MOST_TO_NAME: usize = 12;

impl Problem<'_> {
    /// Refuses the hard targets that no path reaches, and sets aside those that every path meets.
    pub(super) fn check_ranges(&mut self, targets: &[Target]) -> Result<(), Error> {
        let mut beyond = Vec::new();
        for column in self.columns.iter_mut().filter(|column| column.is_hard()) {
            let target = &targets[column.target];
            let [bid, ask] =
                [target.band().start(), target.band().end()].map(|end| end + target.shift());
            column.is_free = column.factor > 0.0;
            let is_reached = if column.is_free {
                column.least < ask && bid < column.most
            } else {
                column.centre.abs() <= column.half_width + 1e-9
            };
            if !is_reached {
                let [bid, ask, least, most] = [bid, ask, column.least, column.most].map(Readable);
                let price =
                    if bid.0 == ask.0 { format!("{bid:#}") } else { format!("{bid:#} to {ask:#}") };
                let pays = if column.is_free {
                    format!("from {least:#} to {most:#}")
                } else {
                    format!("only {least:#}")
                };
                beyond.push((
                    column.target,
                    format!("{} is priced {price} but pays {pays}", quoted(target)),
                ));
            }
        }
        let (places, reasons): (Vec<usize>, Vec<String>) = beyond.into_iter().unzip();
        if places.is_empty() {
            Ok(())
        } else {
            Err(infeasible(&places, targets, abridged(reasons).join("; ")))
        }
    }

    fn exact(&self) -> Vec<bool> {
        self.columns.iter().map(|column| column.is_hard() && column.half_width == 0.0).collect()
    }

    /// Whether some exact target's payoff is near a combination of others. The margin lets a sample
    /// speak for all the paths.
    pub(super) fn has_dependence(&self, moments: &Moments) -> bool {
        let is_exact = self.exact();
        factor(&moments.covariance, &is_exact, 1e3 * DEPENDENT).pivots().len()
            < is_exact.iter().filter(|&&is| is).count()
    }

    /// Sets aside each exact target whose payoff is a combination of others, if its price is too.
    pub(super) fn drop_redundant(
        &mut self,
        moments: &Moments,
        targets: &[Target],
    ) -> Result<(), Error> {
        let is_exact = self.exact();
        let factor = factor(&moments.covariance, &is_exact, DEPENDENT);
        let gaps: Vec<f64> = self
            .columns
            .iter()
            .zip(&moments.means)
            .map(|(column, mean)| column.centre - mean)
            .collect();
        let deviation = |index: usize| moments.covariance[(index, index)].max(0.0).sqrt();
        for index in
            (0..is_exact.len()).filter(|index| is_exact[*index] && !factor.pivots().contains(index))
        {
            let combination = factor.solve(moments.covariance.column(index));
            let miss = gaps[index] - dot(&combination, &gaps);
            if miss.abs() > AGREEMENT * deviation(index) + 4.0 * factor.unexplained(index).sqrt() {
                let matters = |&other: &usize| {
                    combination[other].abs() * deviation(other) > 1e-4 * deviation(index)
                };
                let mut places: Vec<usize> = (0..is_exact.len())
                    .filter(matters)
                    .map(|other| self.columns[other].target)
                    .collect();
                let Column { target, unit, .. } = self.columns[index];
                let reason = format!(
                    "the payoff of {} follows from {}, but its price is {:.4} {} what follows",
                    quoted(&targets[target]),
                    names(&places, targets),
                    Readable(miss.abs() * unit),
                    if miss > 0.0 { "above" } else { "below" },
                );
                places.push(target);
                return Err(infeasible(&places, targets, reason));
            }
            self.columns[index].is_free = false;
        }
        Ok(())
    }

    /// Names a small set of instruments that is infeasible, given a portfolio that proves them all so.
    pub(super) fn conflict(&self, portfolio: &[f64], targets: &[Target]) -> Error {
        let is_infeasible = |places: &[usize]| {
            let subset = self.subset(places);
            matches!(
                subset.solve(subset.iterate_at(vec![0.0; places.len()])),
                Err(Failure::Infeasible(_))
            )
        };
        let mut suspects: Vec<usize> =
            (0..portfolio.len()).filter(|&index| portfolio[index] != 0.0).collect();
        suspects.sort_by(|&left, &right| portfolio[right].abs().total_cmp(&portfolio[left].abs()));
        let mut sizes = (1..).map(|power| 1 << power).take_while(|&size| size < suspects.len());
        suspects
            .truncate(sizes.find(|&size| is_infeasible(&suspects[..size])).unwrap_or(usize::MAX));
        if suspects.len() <= MOST_TO_PARE {
            for place in (0..suspects.len()).rev() {
                let others = [&suspects[..place], &suspects[place + 1..]].concat();
                if !others.is_empty() && is_infeasible(&others) {
                    suspects = others;
                }
            }
        }
        suspects.sort_unstable();
        let places: Vec<usize> = suspects.iter().map(|&index| self.columns[index].target).collect();
        let reason = match places[..] {
            [only] => {
                format!("{} is priced at the very edge of what it pays", quoted(&targets[only]))
            }
            _ => format!(
                "{} conflict: on these paths their prices allow an arbitrage",
                names(&places, targets)
            ),
        };
        infeasible(&places, targets, reason)
    }
}

fn infeasible(places: &[usize], targets: &[Target], reason: String) -> Error {
    Error::Infeasible {
        instruments: places.iter().map(|&place| targets[place].name().to_owned()).collect(),
        reason,
    }
}

fn quoted(target: &Target) -> String {
    format!("`{}`", target.name().escape_debug())
}

fn names(places: &[usize], targets: &[Target]) -> String {
    list(abridged(places.iter().map(|&place| quoted(&targets[place])).collect()))
}

fn abridged(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST_TO_NAME + 1 {
        let more = items.drain(MOST_TO_NAME..).count();
        items.push(format!("{more} more"));
    }
    items
}
