//! Rows in any order, gathered into whole trials.

use std::collections::BTreeMap;

use jd_esg::{Scenarios, Validation};
use jd_math::text::Readable;
use ndarray::{Array2, ArrayView1};

use crate::Error;

/// For the numbers of the trials that still lack rows. They take 1 GiB.
const MOST_OPEN_VALUES: usize = 1 << 27;
/// The share of a step by which a file may have rounded a time.
const TIME_ROUNDING: f64 = 0.02;

pub(super) struct Trials<'a> {
    validation: Validation,
    open: BTreeMap<u64, Open>,
    rows: u64,
    whole: u64,
    progress: &'a mut dyn FnMut(u64),
}

struct Open {
    /// NaN where a row has not come.
    values: Array2<f64>,
    rows: usize,
}

impl<'a> Trials<'a> {
    pub(super) fn new(validation: Validation, progress: &'a mut dyn FnMut(u64)) -> Self {
        Self { validation, open: BTreeMap::new(), rows: 0, whole: 0, progress }
    }

    pub(super) fn columns(&self) -> &[String] {
        self.validation.columns()
    }

    /// The rows so far.
    pub(super) fn rows(&self) -> u64 {
        self.rows
    }

    /// Takes the trial, the time, and a finite number for each of the columns.
    pub(super) fn add(&mut self, row: &[f64]) -> Result<(), Error> {
        let (times, values) = (self.validation.times(), ArrayView1::from(&row[2..]));
        let (trial, step) = (row[0] as u64, (row[1] / times[1] + 0.5) as usize);
        if trial as f64 != row[0] || trial >= Scenarios::MOST_TRIALS {
            return Err(Error::new(format!(
                "a trial is a whole number from 0, got {}",
                Readable(row[0])
            )));
        }
        if !times.get(step).is_some_and(|time| (time - row[1]).abs() <= TIME_ROUNDING * times[1]) {
            let [time, step, end] = [row[1], times[1], times[times.len() - 1]].map(Readable);
            return Err(Error::new(format!(
                "the time {time} is not among those of the configuration: 0 to {end} years, in steps of {step:.4}"
            )));
        }
        let shape = (times.len(), values.len());
        if self.open.len() * (shape.0 * shape.1 + 16) > MOST_OPEN_VALUES {
            return Err(Error::new("too many trials lack rows; sort the rows by trial"));
        }
        let open = self
            .open
            .entry(trial)
            .or_insert_with(|| Open { values: Array2::from_elem(shape, f64::NAN), rows: 0 });
        if !open.values[[step, 0]].is_nan() {
            return Err(Error::new(format!(
                "trial {trial} has two rows at {:#} years",
                Readable(times[step])
            )));
        }
        open.values.row_mut(step).assign(&values);
        (open.rows, self.rows) = (open.rows + 1, self.rows + 1);
        if open.rows == shape.0 {
            self.validation.add_trial(trial, open.values.view())?;
            self.open.remove(&trial);
            self.whole += 1;
            (self.progress)(self.whole);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Validation, Error> {
        let times = self.validation.times();
        let gap = self.open.iter().find_map(|(trial, open)| {
            Some((trial, open.values.column(0).iter().position(|value| value.is_nan())?))
        });
        match gap {
            Some((trial, step)) => Err(Error::new(format!(
                "trial {trial} has no row at {:#} years; a file is cut short, or has other times than the configuration",
                Readable(times[step])
            ))),
            None if self.rows == 0 => Err(Error::new("there are no rows under the header")),
            None => Ok(self.validation),
        }
    }
}
