//! Cosine coefficients of a value function, and what a date does to them.
//!
//! The value of continuing is a trigonometric polynomial in `θ = π (y − a) / (b − a)`. Its product
//! with the indicator of some intervals has exact cosine coefficients, which three real FFTs of four
//! times the number of terms give without aliasing. So a barrier or an exercise boundary need not
//! lie on the grid.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use jd_core::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// The most separate intervals of exercise that count. There is one, but for the ripples of a short
/// series and the mirror image at the interval's end.
const MOST_RUNS: usize = 3;

pub(super) struct Lattice {
    interval: Range<f64>,
    terms: usize,
    synthesis: Arc<dyn ComplexToReal<f64>>,
    analysis: Arc<dyn RealToComplex<f64>>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
    continuation: Vec<f64>,
    indicator: Vec<f64>,
    /// The signed intervals that `indicator` holds.
    indicated: Vec<(Range<f64>, f64)>,
    /// `1 − e^y` at the grid's points up to `y = 0`.
    payoffs: Vec<f64>,
}

impl Lattice {
    pub(super) fn new(interval: Range<f64>, terms: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (synthesis, analysis) =
            (planner.plan_fft_inverse(4 * terms), planner.plan_fft_forward(4 * terms));
        let step = (interval.end - interval.start) / (2 * terms) as f64;
        let points = (0..=2 * terms).map(|point| interval.start + step * point as f64);
        Self {
            payoffs: points.take_while(|&y| y < step).map(|y| -libm::expm1(y)).collect(),
            spectrum: synthesis.make_input_vec(),
            scratch: vec![
                Complex64::ZERO;
                synthesis.get_scratch_len().max(analysis.get_scratch_len())
            ],
            continuation: synthesis.make_output_vec(),
            indicator: synthesis.make_output_vec(),
            indicated: Vec::new(),
            interval,
            terms,
            synthesis,
            analysis,
        }
    }

    fn spacing(&self) -> f64 {
        PI / (self.interval.end - self.interval.start)
    }

    pub(super) fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let spacing = self.spacing();
        (0..self.terms).map(move |term| term as f64 * spacing)
    }

    /// `exp(i ω distance)` for each frequency `ω`, and on beyond the last.
    pub(super) fn phases(&self, distance: f64) -> impl Iterator<Item = Complex64> + use<> {
        // Products of two short tables are as accurate as a sine each, and much quicker.
        const BLOCK: usize = 64;
        let angle = self.spacing() * distance;
        let within: [Complex64; BLOCK] =
            std::array::from_fn(|term| Complex64::cis(term as f64 * angle));
        (0..).step_by(BLOCK).flat_map(move |first: usize| {
            let start = Complex64::cis(first as f64 * angle);
            within.map(|phase| start * phase)
        })
    }

    /// The value at `y` of a series with these complex coefficients.
    ///
    /// Without a diffusion, a barrier leaves a step in the value, whose ripples reach every point. An
    /// exponential filter confines them (Ruijter, Versteegh and Oosterlee 2015).
    pub(super) fn sum_at(&self, series: &[Complex64], y: f64) -> f64 {
        let terms = series.iter().zip(self.phases(y - self.interval.start)).enumerate();
        terms
            .map(|(term, (coefficient, phase))| (coefficient * phase).re * self.filter(term))
            .sum::<f64>()
            - 0.5 * series[0].re
    }

    fn filter(&self, term: usize) -> f64 {
        libm::exp(-36.0 * (term as f64 / self.terms as f64).powi(10))
    }

    /// The coefficients of a unit mass at `y`, under the same filter.
    pub(super) fn point_mass(&self, y: f64, coefficients: &mut [f64]) {
        let terms = coefficients.iter_mut().zip(self.phases(y - self.interval.start)).enumerate();
        for (term, (coefficient, phase)) in terms {
            *coefficient = 2.0 * self.spacing() / PI * phase.re * self.filter(term);
        }
    }

    /// The integral of a series over the interval.
    pub(super) fn integral(&self, coefficients: &[f64]) -> f64 {
        0.5 * coefficients[0] * (self.interval.end - self.interval.start)
    }

    /// The coefficients of the payoff on `alive`, and of 0 elsewhere.
    pub(super) fn payoff(&self, alive: Range<f64>, coefficients: &mut [f64]) {
        coefficients.fill(0.0);
        self.add_payoff(alive, coefficients);
    }

    /// The coefficients of the series on `alive`, and of 0 elsewhere.
    pub(super) fn keep(
        &mut self,
        series: &[Complex64],
        alive: Range<f64>,
        coefficients: &mut [f64],
    ) {
        self.synthesise(series);
        self.restrict(&[(self.clipped(alive), 1.0)], coefficients);
    }

    /// The coefficients of the larger of the series and the payoff.
    pub(super) fn exercise(&mut self, series: &[Complex64], coefficients: &mut [f64]) {
        self.synthesise(series);
        let runs = self.exercise_intervals();
        let parts: Vec<_> = runs
            .iter()
            .map(|run| (run.clone(), -1.0))
            .chain([(self.interval.clone(), 1.0)])
            .collect();
        self.restrict(&parts, coefficients);
        runs.into_iter().for_each(|run| self.add_payoff(run, coefficients));
    }

    fn clipped(&self, range: Range<f64>) -> Range<f64> {
        let clip = |y: f64| y.max(self.interval.start).min(self.interval.end);
        clip(range.start)..clip(range.end).max(clip(range.start))
    }

    fn add_payoff(&self, range: Range<f64>, coefficients: &mut [f64]) {
        let range = self.clipped(range.start..range.end.min(0.0));
        let scale = 2.0 * self.spacing() / PI;
        for (y, sign) in
            [(range.start, -scale), (range.end, scale)].into_iter().filter(|_| !range.is_empty())
        {
            let (offset, growth) = (y - self.interval.start, libm::exp(y));
            coefficients[0] += sign * (offset - libm::expm1(y));
            for ((coefficient, frequency), phase) in
                coefficients.iter_mut().zip(self.frequencies()).zip(self.phases(offset)).skip(1)
            {
                let pole = 1.0 + frequency * frequency;
                *coefficient += sign
                    * (phase.im * pole - growth * frequency * (phase.re + frequency * phase.im))
                    / (frequency * pole);
            }
        }
    }

    /// Where the payoff beats the series on the grid. The value is stationary in each boundary, so a
    /// linear estimate of it is enough.
    fn exercise_intervals(&self) -> Vec<Range<f64>> {
        let gain = |point: usize| self.payoffs[point] - self.continuation[point];
        let step = (self.interval.end - self.interval.start) / (2 * self.terms) as f64;
        let crossing = |point: usize| match point {
            0 => self.interval.start,
            _ if point == self.payoffs.len() => self.interval.end,
            _ => {
                self.interval.start
                    + step * (point as f64 - gain(point) / (gain(point) - gain(point - 1)))
            }
        };
        let (mut runs, mut point) = (Vec::new(), 0);
        while let Some(first) = (point..self.payoffs.len()).find(|&point| gain(point) > 0.0) {
            point = (first + 1..self.payoffs.len())
                .find(|&point| gain(point) <= 0.0)
                .unwrap_or(self.payoffs.len());
            runs.push((
                (first..point).map(gain).sum::<f64>(),
                self.clipped(crossing(first)..crossing(point).min(0.0)),
            ));
        }
        runs.sort_by(|left, right| right.0.total_cmp(&left.0));
        runs.into_iter().take(MOST_RUNS).map(|(_, run)| run).collect()
    }

    /// Fills `continuation` with the series on the grid.
    fn synthesise(&mut self, series: &[Complex64]) {
        self.spectrum.fill(Complex64::ZERO);
        self.spectrum.iter_mut().zip(series).for_each(|(entry, term)| *entry = 0.5 * term);
        self.spectrum[0].im = 0.0;
        if self
            .synthesis
            .process_with_scratch(&mut self.spectrum, &mut self.continuation, &mut self.scratch)
            .is_err()
        {
            self.continuation.fill(f64::NAN);
        }
    }

    /// Fills `indicator` with a signed sum of indicators, unless it holds that already.
    fn indicate(&mut self, parts: &[(Range<f64>, f64)]) {
        if parts == self.indicated {
            return;
        }
        self.indicated = parts.to_vec();
        let (origin, count) = (self.interval.start, 2 * self.terms);
        self.spectrum.fill(Complex64::ZERO);
        for (y, sign) in
            parts.iter().flat_map(|(range, sign)| [(range.start, -sign), (range.end, *sign)])
        {
            let phases = self.phases(origin - y);
            self.spectrum[..count]
                .iter_mut()
                .zip(phases)
                .for_each(|(entry, phase)| *entry += sign * phase);
        }
        (1..)
            .zip(&mut self.spectrum[1..])
            .for_each(|(n, entry)| *entry = Complex64::I * *entry / (TAU * f64::from(n)));
        self.spectrum[0] =
            (parts.iter().map(|(range, sign)| sign * (range.end - range.start)).sum::<f64>()
                * self.spacing()
                / TAU)
                .into();

        if self
            .synthesis
            .process_with_scratch(&mut self.spectrum, &mut self.indicator, &mut self.scratch)
            .is_err()
        {
            self.indicator.fill(f64::NAN);
        }
    }

    /// The coefficients of `continuation`, which is lost, times a signed sum of indicators.
    fn restrict(&mut self, parts: &[(Range<f64>, f64)], coefficients: &mut [f64]) {
        self.indicate(parts);
        self.continuation
            .iter_mut()
            .zip(&self.indicator)
            .for_each(|(product, value)| *product *= value);
        let analysed = self.analysis.process_with_scratch(
            &mut self.continuation,
            &mut self.spectrum,
            &mut self.scratch,
        );
        let scale = if analysed.is_ok() { 1.0 / self.terms as f64 } else { f64::NAN };
        coefficients
            .iter_mut()
            .zip(&self.spectrum)
            .for_each(|(coefficient, entry)| *coefficient = scale * entry.re);
    }
}
