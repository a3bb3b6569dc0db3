//! Recomputes each row of the tables under `xtask/exhibits`.

mod aggarwal;
mod clark;
mod mckean;
mod radnev;
mod row;
mod svjd;

use row::{Comparison, Row, Status};

use crate::Outcome;

/// A paper's table, and the code that computes one row given them all.
struct Paper {
    title: &'static str,
    table: &'static str,
    compare: fn(&Row, &[Row]) -> Outcome<Vec<Comparison>>,
}

const PAPERS: [Paper; 5] = [
    Paper {
        title: "Moody's Analytics (2013), SVJD model definition",
        table: include_str!("../../exhibits/svjd.csv"),
        compare: svjd::compare,
    },
    Paper {
        title: "Radnev (2012), the regime-switching jump-diffusion",
        table: include_str!("../../exhibits/radnev.csv"),
        compare: radnev::compare,
    },
    Paper {
        title: "McKean, Calibration of a Jump Diffusion",
        table: include_str!("../../exhibits/mckean.csv"),
        compare: mckean::compare,
    },
    Paper {
        title: "Aggarwal et al. (2021), Advanced Term Structure Models",
        table: include_str!("../../exhibits/aggarwal.csv"),
        compare: aggarwal::compare,
    },
    Paper {
        title: "Clark, A Note on the Upper-Truncated Pareto Distribution",
        table: include_str!("../../exhibits/clark.csv"),
        compare: clark::compare,
    },
];

/// The rows of one exhibit.
#[derive(Default)]
struct Tally {
    exhibit: String,
    matched: usize,
    corrected: usize,
    unreproducible: usize,
    missed: usize,
    /// The largest error as a share of its tolerance.
    worst: f64,
    remarks: Vec<String>,
}

/// Prints a summary for each exhibit, and says whether no row missed.
pub(crate) fn run(filter: &str) -> Outcome<bool> {
    let (mut passed, mut missed, mut skipped) = (0, 0, 0);
    for paper in &PAPERS {
        let tallies = tally(paper, filter)?;
        if !tallies.is_empty() {
            println!(
                "{}\n  {:<28} matched  corrected  unreproducible  missed  worst error/tolerance",
                paper.title, "exhibit"
            );
        }
        for Tally { exhibit, matched, corrected, unreproducible, missed: misses, worst, .. } in
            &tallies
        {
            println!(
                "  {exhibit:<28}{matched:>8}{corrected:>11}{unreproducible:>16}{misses:>8}{worst:>23.1e}"
            );
            (passed, missed, skipped) =
                (passed + matched + corrected, missed + misses, skipped + unreproducible);
        }
        tallies.iter().flat_map(|tally| &tally.remarks).for_each(|remark| println!("    {remark}"));
    }
    if passed + missed + skipped == 0 {
        return Err(format!("no row's id holds `{filter}`").into());
    }
    println!("verify: {passed} passed, {missed} failed, {skipped} skipped");
    Ok(missed == 0)
}

fn tally(paper: &Paper, filter: &str) -> Outcome<Vec<Tally>> {
    let (rows, mut tallies) = (Row::all(paper.table)?, Vec::new());
    for row in rows.iter().filter(|row| row.id.contains(filter)) {
        match (
            row.status,
            (row.status != Status::Unreproducible).then(|| (paper.compare)(row, &rows)),
        ) {
            (_, None) => {
                let tally = tally_of(&mut tallies, &row.exhibit);
                tally.unreproducible += 1;
                let reason = row
                    .note
                    .split(';')
                    .next()
                    .unwrap_or_default()
                    .split(". ")
                    .next()
                    .unwrap_or_default();
                let remark =
                    format!("{} is unreproducible: {}", row.exhibit, reason.trim_end_matches('.'));
                if !tally.remarks.contains(&remark) {
                    tally.remarks.push(remark);
                }
            }
            (_, Some(Err(error))) => {
                let tally = tally_of(&mut tallies, &row.exhibit);
                tally.missed += 1;
                tally.remarks.push(format!("MISS {}: {error}", row.id));
            }
            (status, Some(Ok(comparisons))) => {
                for Comparison { exhibit, found, share } in comparisons {
                    let tally = tally_of(&mut tallies, &exhibit);
                    tally.worst = tally.worst.max(share);
                    if share > 1.0 || share.is_nan() {
                        tally.missed += 1;
                        tally.remarks.push(format!(
                            "MISS {} ({exhibit}): {found:e} is off by {share:.1e} tolerances",
                            row.id
                        ));
                    } else if status == Status::Erratum {
                        tally.corrected += 1;
                        tally.remarks.push(format!(
                            "{}: printed {:e}, ours {found:.4e} ({})",
                            row.id,
                            row.printed.unwrap_or(f64::NAN),
                            row.note
                        ));
                    } else {
                        tally.matched += 1;
                    }
                }
            }
        }
    }
    Ok(tallies)
}

fn tally_of<'a>(tallies: &'a mut Vec<Tally>, exhibit: &str) -> &'a mut Tally {
    let place = tallies.iter().position(|tally| tally.exhibit == exhibit).unwrap_or_else(|| {
        tallies.push(Tally { exhibit: exhibit.to_owned(), ..Tally::default() });
        tallies.len() - 1
    });
    &mut tallies[place]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_status_is_held_to_its_own_values() {
        let table = "id,exhibit,quantity,inputs,printed,true,tolerance,status,note\n\
            right,One,x,x=1,,1.0,1e-9,derived,\nwrong,One,x,x=1.1,,1.0,1e-9,derived,\nfails,One,x,y=1,,1.0,1e-9,derived,\n\
            misprinted,One,x,x=1,2,1.0,0.5,exact,\nmended,One,x,x=1,2,1.0,0.5,erratum,\nlikely,One,x,x=1,1.4,1.0,0.5,statistical,\nunlikely,One,x,x=1,1.6,1.0,0.5,statistical,\nunknown,One,x,x=1,1,,0.5,unreproducible,\n";
        let paper = Paper {
            title: "",
            table,
            compare: |row, _| Ok(vec![row.compare(row.input("x")?, 1e-9)]),
        };
        let tally = &tally(&paper, "").unwrap()[0];
        assert_eq!(
            [tally.matched, tally.corrected, tally.unreproducible, tally.missed],
            [2, 1, 1, 4]
        );
    }
}
