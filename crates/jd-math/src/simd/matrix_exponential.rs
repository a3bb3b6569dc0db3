//! The exponential of a small complex matrix in each lane.

use super::complex::Complex;
use super::real::{Mask, Real};

/// Scaling and squaring for matrices whose diagonal entries differ by many orders of magnitude.
///
/// The usual method loses a slow diagonal entry in `1 + tiny`, and squares that error once for each
/// doubling of the fastest one. Here the diagonal is also carried less 1, so every entry keeps its
/// relative accuracy. The scale is kept as a logarithm, so nothing overflows.
///
/// Matrices are square, and stored by rows.
#[derive(Debug)]
pub struct MatrixExponential<R> {
    size: usize,
    /// `A`, which [`Self::compute`] overwrites.
    pub matrix: Vec<Complex<R>>,
    /// The direction `B` of the derivative; empty if none is wanted.
    pub direction: Vec<Complex<R>>,
    /// `exp(A)`, divided by the scale.
    pub value: Vec<Complex<R>>,
    /// The derivative of `exp(A + tB)` at `t = 0`, divided by the scale.
    pub derivative: Vec<Complex<R>>,
    diagonal_less_one: Vec<Complex<R>>,
    scratch: Vec<Complex<R>>,
}

/// At a norm of 1/4, the next Taylor term is below 1e-17 of the first.
const LARGEST_NORM: f64 = 0.25;
const TAYLOR_ORDER: usize = 12;
const MOST_SQUARINGS: usize = 300;

impl<R: Real> MatrixExponential<R> {
    /// Room for matrices of this size. `zero` names the instruction set.
    #[inline(always)]
    pub fn new(zero: R, size: usize, with_derivative: bool) -> Self {
        let zeros = vec![Complex::new(zero, zero); size * size];
        let optional = if with_derivative { zeros.clone() } else { Vec::new() };
        Self {
            size,
            matrix: zeros.clone(),
            direction: optional.clone(),
            value: zeros.clone(),
            derivative: optional,
            diagonal_less_one: zeros[..size].to_vec(),
            scratch: zeros,
        }
    }

    /// Fills `value` and `derivative`, and returns the logarithm of their scale.
    #[inline(always)]
    pub fn compute(&mut self) -> Complex<R> {
        let size = self.size;
        let mut shift = self.matrix[0];
        for index in 1..size {
            let entry = self.matrix[index * (size + 1)];
            shift = Complex::select(shift.re.less(entry.re), entry, shift);
        }
        for index in 0..size {
            self.matrix[index * (size + 1)] = self.matrix[index * (size + 1)] - shift;
        }
        let (mut norm, mut step, mut squarings) = (total_size(&self.matrix), 1.0, 0);
        while norm.above(LARGEST_NORM).any() && squarings < MOST_SQUARINGS {
            (norm, step, squarings) = (norm * 0.5, 0.5 * step, squarings + 1);
        }
        self.taylor(step);
        let mut log_scale = norm.splat(0.0);
        for _ in 0..squarings {
            self.square();
            log_scale = log_scale * 2.0 + self.normalise();
        }
        Complex::new(shift.re + log_scale, shift.im)
    }

    /// Horner's rule for `exp(step A) − I`, and for its derivative.
    #[inline(always)]
    fn taylor(&mut self, step: f64) {
        let (size, zero) = (self.size, self.matrix[0].splat(0.0));
        self.value.fill(zero);
        self.derivative.fill(zero);
        for order in (1..=TAYLOR_ORDER).rev() {
            let factor = step / order as f64;
            if !self.direction.is_empty() {
                self.scratch.copy_from_slice(&self.direction);
                add_product(size, &mut self.scratch, &self.direction, &self.value);
                add_product(size, &mut self.scratch, &self.matrix, &self.derivative);
                assign_scaled(&mut self.derivative, &self.scratch, factor);
            }
            self.scratch.copy_from_slice(&self.matrix);
            add_product(size, &mut self.scratch, &self.matrix, &self.value);
            assign_scaled(&mut self.value, &self.scratch, factor);
        }
        for index in 0..size {
            self.diagonal_less_one[index] = self.value[index * (size + 1)];
            self.value[index * (size + 1)] = self.diagonal_less_one[index] + 1.0;
        }
    }

    #[inline(always)]
    fn square(&mut self) {
        let (size, zero) = (self.size, self.matrix[0].splat(0.0));
        if !self.direction.is_empty() {
            self.scratch.fill(zero);
            add_product(size, &mut self.scratch, &self.value, &self.derivative);
            add_product(size, &mut self.scratch, &self.derivative, &self.value);
            self.derivative.copy_from_slice(&self.scratch);
        }
        self.scratch.fill(zero);
        add_product(size, &mut self.scratch, &self.value, &self.value);
        for index in 0..size {
            let mut less_one =
                self.diagonal_less_one[index] * (self.diagonal_less_one[index] + 2.0);
            for other in (0..index).chain(index + 1..size) {
                less_one = self.value[index * size + other]
                    .mul_add(self.value[other * size + index], less_one);
            }
            let entry = &mut self.scratch[index * (size + 1)];
            let near_one = less_one.norm_sqr().below(0.25);
            *entry = Complex::select(near_one, less_one + 1.0, *entry);
            self.diagonal_less_one[index] = Complex::select(near_one, less_one, *entry - 1.0);
        }
        std::mem::swap(&mut self.value, &mut self.scratch);
    }

    /// Divides by the size in lanes that near overflow or underflow, and returns its logarithm.
    #[inline(always)]
    fn normalise(&mut self) -> R {
        let size = total_size(&self.value);
        let extreme = size.above(1e40) | size.below(1e-40);
        if !extreme.any() {
            return size.splat(0.0);
        }
        let divisor = R::select(extreme, size, size.splat(1.0));
        for entry in self.value.iter_mut().chain(&mut self.derivative) {
            *entry = entry.scale(size.splat(1.0) / divisor);
        }
        for (index, less_one) in self.diagonal_less_one.iter_mut().enumerate() {
            *less_one =
                Complex::select(extreme, self.value[index * (self.size + 1)] - 1.0, *less_one);
        }
        divisor.ln()
    }
}

#[inline(always)]
fn total_size<R: Real>(matrix: &[Complex<R>]) -> R {
    let mut sum = matrix[0].re.splat(0.0);
    for entry in matrix {
        sum = sum + entry.re.abs() + entry.im.abs();
    }
    sum
}

#[inline(always)]
fn add_product<R: Real>(
    size: usize,
    sum: &mut [Complex<R>],
    left: &[Complex<R>],
    right: &[Complex<R>],
) {
    for row in 0..size {
        for column in 0..size {
            let mut entry = sum[row * size + column];
            for inner in 0..size {
                entry = left[row * size + inner].mul_add(right[inner * size + column], entry);
            }
            sum[row * size + column] = entry;
        }
    }
}

#[inline(always)]
fn assign_scaled<R: Real>(target: &mut [Complex<R>], source: &[Complex<R>], factor: f64) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = source * factor;
    }
}
