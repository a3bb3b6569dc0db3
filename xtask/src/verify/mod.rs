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

impl Tally {
    fn counts(&self) -> [usize; 4] {
        [self.matched, self.corrected, self.unreproducible, self.missed]
    }

    /// A row counts once, and misses if any of its comparisons does.
    fn enter(&mut self, row: &Row, comparisons: Outcome<Vec<Comparison>>) {
        let comparisons = match comparisons {
            Ok(comparisons) if comparisons.is_empty() => {
                return self.miss(row, "nothing was compared");
            }
            Ok(comparisons) => comparisons,
            Err(error) => return self.miss(row, &error.to_string()),
        };
        self.worst = comparisons.iter().map(|one| one.share).fold(self.worst, f64::max);
        if let Some(Comparison { exhibit, found, share }) =
            comparisons.iter().find(|one| one.share > 1.0 || one.share.is_nan())
        {
            self.miss(row, &format!("{found:e} is off by {share:.1e} tolerances ({exhibit})"));
        } else if row.status == Status::Erratum {
            let (printed, found) = (row.printed.unwrap_or(f64::NAN), comparisons[0].found);
            self.corrected += 1;
            self.remarks
                .push(format!("{}: printed {printed:e}, ours {found:.6e} ({})", row.id, row.note));
        } else {
            self.matched += 1;
        }
    }

    fn miss(&mut self, row: &Row, reason: &str) {
        self.missed += 1;
        self.remarks.push(format!("MISS {}: {reason}", row.id));
    }

    /// Each reason is listed once.
    fn enter_unreproducible(&mut self, row: &Row) {
        let reason = row
            .note
            .split(';')
            .next()
            .and_then(|first| first.split(". ").next())
            .unwrap_or_default();
        let remark = format!("{} is unreproducible: {}", row.exhibit, reason.trim_end_matches('.'));
        self.unreproducible += 1;
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }
}

/// Prints a summary for each exhibit and each paper, and says whether no row missed.
pub(crate) fn run(filter: &str) -> Outcome<bool> {
    const HEAD: &str = "matched  corrected  unreproducible  missed";
    let line = |[matched, corrected, unreproducible, missed]: [usize; 4]| {
        format!("{matched:>8}{corrected:>11}{unreproducible:>16}{missed:>8}")
    };
    let mut papers = Vec::new();
    for paper in &PAPERS {
        let tallies = tally(paper, filter)?;
        if !tallies.is_empty() {
            println!("{}\n  {:<28} {HEAD}  worst error/tolerance", paper.title, "exhibit");
            tallies.iter().for_each(|own| {
                println!("  {:<28}{}{:>23.1e}", own.exhibit, line(own.counts()), own.worst)
            });
            tallies
                .iter()
                .flat_map(|tally| &tally.remarks)
                .for_each(|remark| println!("    {remark}"));
            papers.push((paper.title, total(tallies.iter().map(Tally::counts))));
        }
    }
    if papers.is_empty() {
        return Err(format!("no row's id holds `{filter}`").into());
    }
    let all = total(papers.iter().map(|(_, counts)| *counts));
    println!("\n{:<58}{:>5} {HEAD}", "paper", "rows");
    for (title, counts) in papers.into_iter().chain([("All", all)]) {
        println!("{title:<58}{:>5}{}", counts.iter().sum::<usize>(), line(counts));
    }
    let [matched, corrected, unreproducible, missed] = all;
    println!(
        "verify: {matched} matched, {corrected} corrected, {unreproducible} unreproducible, {missed} missed"
    );
    Ok(missed == 0)
}

fn total(counts: impl Iterator<Item = [usize; 4]>) -> [usize; 4] {
    counts.fold([0; 4], |sum, own| std::array::from_fn(|kind| sum[kind] + own[kind]))
}

fn tally(paper: &Paper, filter: &str) -> Outcome<Vec<Tally>> {
    let (rows, mut tallies) = (Row::all(paper.table)?, Vec::new());
    for row in rows.iter().filter(|row| row.id.contains(filter)) {
        let tally = tally_of(&mut tallies, &row.exhibit);
        if row.status == Status::Unreproducible {
            tally.enter_unreproducible(row);
        } else {
            tally.enter(row, (paper.compare)(row, &rows));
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
        assert_eq!(tally.counts(), [2, 1, 1, 4]);
    }

    #[test]
    fn a_row_without_a_comparison_misses() {
        let paper = Paper { compare: |_, _| Ok(Vec::new()), ..PAPERS[4] };
        let counts = total(tally(&paper, "").unwrap().iter().map(Tally::counts));
        assert_eq!(counts, [0, 0, 0, paper.table.lines().count() - 1]);
    }
}
