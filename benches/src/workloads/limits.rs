//! Each kernel beside the work that it cannot do without, timed bare and in one long run.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

use jd_calib::Calibrator;
use jd_core::{
    Bates, CharacteristicFunction, Complex64, Error, MomentRange, Parameter, ParameterGradient,
    Parameters,
};
use jd_fourier::Pricer;
use jd_math::simd::{LANES, PhiloxKeys, Vector};
use jd_mc::Scheme;
use realfft::RealFftPlanner;

use super::grid::{self, Grid};
use super::{calibration, jobs};
use crate::Outcome;
use crate::peers::Peers;
use crate::table::Table;
use crate::timing::fastest;

pub(super) fn run(_peers: Option<&Peers>) -> Outcome<Table> {
    let mut table = Table::default();
    let mut add = |name: &str, mut job: jobs::Job, (limit, bare): (String, f64)| -> Outcome {
        let seconds = fastest(&mut job)?.1;
        table.remarks.push(format!(
            "{name:<22}{:>6.2} times {limit} ({:.3} of {:.3} ms)",
            seconds / bare,
            1e3 * bare,
            1e3 * seconds
        ));
        Ok(())
    };
    Grid::new()?.price(&mut Pricer::default(), &Counted(grid::bates()?), |_| ())?;
    add("W1", jobs::prices(1)?, transforms()?)?;
    let (start, surface) =
        (Bates::default().with_values(&calibration::START)?, calibration::weekly_surface()?);
    let _ = Calibrator::default().fit_from(&Counted(start.clone()), &surface)?;
    add(
        "W2, one start",
        Box::new(move || Ok(Calibrator::default().fit_from(&start, &surface).map(drop)?)),
        transforms()?,
    )?;
    add("W3 by Euler", jobs::paths(Scheme::Euler, 1)?, normals(2 * 100 * 100_000)?)?;
    add("W3 by QE", jobs::paths(Scheme::Qe, 1)?, normals(2 * 100 * 100_000)?)?;
    add("Rate paths by Euler", jobs::rate_paths(1)?, normals(2080 * 20_000)?)?;
    add("Scenarios by Euler", jobs::scenarios("euler", 1)?, normals(22 * 600 * 10_000)?)?;
    add("W5", jobs::weights(1)?, one_reading(50 * 100_000)?)?;
    add("W6 on 2^20 buckets", jobs::aggregate(16)?, there_and_back(1 << 20)?)?;
    Ok(table)
}

static VALUES: AtomicUsize = AtomicUsize::new(0);
static GRADIENTS: AtomicUsize = AtomicUsize::new(0);

/// A model that counts the nodes at which it is asked for its transform.
struct Counted(Bates);

impl CharacteristicFunction for Counted {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        VALUES.fetch_add(1, Ordering::Relaxed);
        self.0.log_cf(u, maturity)
    }

    fn moment_range(&self, maturity: f64) -> MomentRange {
        self.0.moment_range(maturity)
    }

    fn add_log_cf(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        VALUES.fetch_add(u.len(), Ordering::Relaxed);
        self.0.add_log_cf(u, maturity, sums);
    }

    fn add_log_envelope(&self, u: &[Complex64], maturity: f64, sums: &mut [Complex64]) {
        VALUES.fetch_add(u.len(), Ordering::Relaxed);
        self.0.add_log_envelope(u, maturity, sums);
    }

    fn contour_angle(&self) -> f64 {
        self.0.contour_angle()
    }
}

impl Parameters for Counted {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        self.0.with_values(values).map(Self)
    }
}

impl ParameterGradient for Counted {
    fn add_log_cf_and_gradient(
        &self,
        u: &[Complex64],
        maturity: f64,
        sums: &mut [Complex64],
        gradient: &mut [Complex64],
    ) -> Result<(), Error> {
        GRADIENTS.fetch_add(u.len(), Ordering::Relaxed);
        self.0.add_log_cf_and_gradient(u, maturity, sums, gradient)
    }
}

/// As many exponents as were counted since the last call, on a line like those of W1.
fn transforms() -> Outcome<(String, f64)> {
    const NODES: usize = 64;
    let (model, u) = (
        grid::bates()?,
        (0..NODES).map(|node| Complex64::new(2.0 * node as f64, -5.0)).collect::<Vec<_>>(),
    );
    let (mut sums, mut gradient) = ([Complex64::ZERO; NODES], [Complex64::ZERO; 8 * NODES]);
    let plain = fastest(|| {
        model.add_log_cf(&u, 1.0, black_box(&mut sums));
        Ok(())
    })?;
    let sloped = fastest(|| {
        Ok(model.add_log_cf_and_gradient(&u, 1.0, black_box(&mut sums), &mut gradient)?)
    })?;
    let [values, gradients] = [&VALUES, &GRADIENTS].map(|count| count.swap(0, Ordering::Relaxed));
    let seconds = (plain.1 * values as f64 + sloped.1 * gradients as f64) / NODES as f64;
    Ok((format!("{values} exponents and {gradients} with gradients"), seconds))
}

jd_math::vectorised!(
    /// Philox's bits and then Box and Muller's rule, in the separate loops that suit the processor.
    fn draw<V: Vector>(zero: V, keys: &PhiloxKeys, index: u64, pairs: &mut [[[f64; LANES]; 2]]) {
        for (two, draw) in pairs.as_chunks_mut::<2>().0.iter_mut().zip((0..).step_by(LANES)) {
            for (pair, [radius, angle]) in
                two.iter_mut().zip(zero.philox_short_uniforms::<1>(keys, [index, draw])[0])
            {
                *pair = [radius.lanes(), angle.lanes()];
            }
        }
        for [radius, _] in pairs.iter_mut() {
            *radius = (zero.with_lanes(*radius).ln_in_range::<true>() * -2.0).lanes();
        }
        for pair in pairs {
            let [first, second] =
                zero.with_lanes(pair[0]).sqrt().on_circle::<true>(zero.with_lanes(pair[1]));
            *pair = [first.lanes(), second.lanes()];
        }
    }
);

fn normals(count: u64) -> Outcome<(String, f64)> {
    let (keys, mut pairs) = (PhiloxKeys::new(0), [[[0.0; LANES]; 2]; 16]);
    let batches = count / pairs.as_flattened().as_flattened().len() as u64;
    let timed = fastest(|| {
        (0..batches).for_each(|index| draw(&keys, index, black_box(&mut pairs)));
        Ok(())
    })?;
    Ok((format!("{} million normal numbers", count / 1_000_000), timed.1))
}

fn one_reading(count: u64) -> Outcome<(String, f64)> {
    let words: Vec<u64> = (0..count).collect();
    let timed = fastest(|| Ok(black_box(&words).iter().fold(0, |all, word| all ^ word)))?;
    Ok((format!("one reading of its {} MB", 8 * count / 1_000_000), timed.1))
}

fn there_and_back(length: usize) -> Outcome<(String, f64)> {
    let mut planner = RealFftPlanner::<f64>::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let (mut values, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
    let mut scratch =
        vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
    let timed = fastest(|| {
        forward.process_with_scratch(&mut values, &mut spectrum, &mut scratch)?;
        Ok(inverse.process_with_scratch(&mut spectrum, &mut values, &mut scratch)?)
    })?;
    Ok(("one real FFT and its inverse".to_owned(), timed.1))
}
