//! Recomputes each row of the tables under `xtask/exhibits`.

mod row;
mod svjd;

use row::{Comparison, Row};

use crate::Outcome;

/// A paper's table, and the code that computes its rows.
struct Paper {
    title: &'static str,
    table: &'static str,
    compare: fn(&Row) -> Outcome<Vec<Comparison>>,
}

const PAPERS: [Paper; 1] = [Paper {
    title: "Moody's Analytics (2013), SVJD model definition",
    table: include_str!("../../exhibits/svjd.csv"),
    compare: svjd::compare,
}];

/// The comparisons of one exhibit.
#[derive(Default)]
struct Tally {
    exhibit: String,
    passed: usize,
    missed: usize,
    /// The largest error as a share of its tolerance.
    worst: f64,
}

/// Prints a summary for each exhibit, and says whether every row passed.
pub(crate) fn run(filter: &str) -> Outcome<bool> {
    let (mut passed, mut missed) = (0, 0);
    for paper in &PAPERS {
        let tallies = tally(paper, filter)?;
        if !tallies.is_empty() {
            println!(
                "{}\n  {:<28}{:>8}{:>8}{:>22}",
                paper.title, "exhibit", "passed", "missed", "worst error/tolerance"
            );
        }
        for tally in &tallies {
            println!(
                "  {:<28}{:>8}{:>8}{:>22.1e}",
                tally.exhibit, tally.passed, tally.missed, tally.worst
            );
            (passed, missed) = (passed + tally.passed, missed + tally.missed);
        }
    }
    if passed + missed == 0 {
        return Err(format!("no row's id holds `{filter}`").into());
    }
    println!("verify: {passed} passed, {missed} failed");
    Ok(missed == 0)
}

fn tally(paper: &Paper, filter: &str) -> Outcome<Vec<Tally>> {
    let mut tallies: Vec<Tally> = Vec::new();
    for row in Row::all(paper.table)?.iter().filter(|row| row.id.contains(filter)) {
        let comparisons = (paper.compare)(row).unwrap_or_else(|error| {
            println!("{}: {error}", row.id);
            vec![row.compare(f64::NAN)]
        });
        for comparison in comparisons {
            let place = tallies
                .iter()
                .position(|tally| tally.exhibit == comparison.exhibit)
                .unwrap_or_else(|| {
                    tallies.push(Tally { exhibit: comparison.exhibit.clone(), ..Tally::default() });
                    tallies.len() - 1
                });
            let Comparison { found, expected, tolerance, .. } = comparison;
            let (tally, share) = (&mut tallies[place], (found - expected).abs() / tolerance);
            tally.worst = tally.worst.max(share);
            if share <= 1.0 {
                tally.passed += 1;
            } else {
                tally.missed += 1;
                println!(
                    "MISS {} ({}): {found:e} for {expected:e}, tolerance {tolerance:e}",
                    row.id, tally.exhibit
                );
            }
        }
    }
    Ok(tallies)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_value_and_a_failed_computation_are_misses() {
        let table = "id,exhibit,quantity,inputs,true,tolerance,status,note\n\
            a,One,x,x=1,1.0,1e-9,derived,\nb,One,x,x=1.1,1.0,1e-9,derived,\nc,One,x,y=1,1.0,1e-9,derived,\n";
        let paper =
            Paper { title: "", table, compare: |row| Ok(vec![row.compare(row.input("x")?)]) };
        let tallies = tally(&paper, "").unwrap();
        assert_eq!((tallies[0].passed, tallies[0].missed), (1, 2));
    }
}
