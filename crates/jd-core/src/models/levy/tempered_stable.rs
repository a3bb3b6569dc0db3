//! Tempered stable processes.
//!
//! Up to a drift, one side with density `c exp(−ηx) / x^(1+y)` has the exponent
//! `c Γ(2 − y) η^y h(z/η)`, where `h(x) = ((1 − x)^y − 1 + yx) / (y (y − 1))`. Written with `exp_m1`,
//! `h` has no pole at `y = 0` or `y = 1`, unlike the usual `Γ(−y)`.

use jd_math::simd::{Complex, Real};
use statrs::function::gamma::{digamma, gamma_lr};

use super::{LevyMeasure, levy_model};
use crate::interface::fixed_values;
use crate::models::formula::{Compensated, GradientFormula};
use crate::{Domain, Error, MomentRange, Parameter, Parameters, Scaling};

/// The CGMY process of Carr, Geman, Madan and Yor (2002): Lévy density `c exp(−g|x|) / |x|^(1+y)`
/// below 0, and `c exp(−mx) / x^(1+y)` above. It is as accurate at and near `y = 0` and `y = 1` as
/// elsewhere.
///
/// ```
/// use jd_core::{Cgmy, CgmyParameters, LevyMeasure};
///
/// let model = Cgmy::new(CgmyParameters { c: 1.0, g: 5.0, m: 10.0, y: 1.0 })?;
/// assert!((model.levy_density(-0.2) - 25.0 * (-1f64).exp()).abs() < 1e-13);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cgmy {
    exponent: Compensated<Sides, 4>,
}

/// The four numbers of a [`Cgmy`] model, before they are checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CgmyParameters {
    /// The activity a year, at least 0.
    pub c: f64,
    /// The rate at which the downward tail decays, above 0.
    pub g: f64,
    /// The rate at which the upward tail decays, above 1.
    pub m: f64,
    /// The index of the small jumps, from −1 to below 2.
    pub y: f64,
}

/// [`Cgmy`] with an activity and an index for each side.
///
/// The parameters are named `c_down`, `g`, `y_down`, `c_up`, `m` and `y_up`.
#[derive(Clone, Debug, PartialEq)]
pub struct TemperedStable {
    exponent: Compensated<Sides, 6>,
}

/// One side of a [`TemperedStable`] law: the density `activity × exp(−decay |x|) / |x|^(1 + index)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StableSide {
    /// At least 0.
    pub activity: f64,
    /// Above 0 on the downward side, and above 1 on the upward one.
    pub decay: f64,
    /// From −1 to below 2.
    pub index: f64,
}

#[derive(Clone, Debug, PartialEq)]
struct Side {
    given: StableSide,
    /// −1 or 1.
    sign: f64,
    /// `Γ(2 − y) η^y`, and the derivative of its logarithm with respect to `y`.
    scale: f64,
    scale_slope: f64,
}

#[derive(Clone, Debug, PartialEq)]
struct Sides([Side; 2]);

impl Side {
    fn new(given: StableSide, sign: f64) -> Self {
        let StableSide { decay, index, .. } = given;
        let scale = libm::tgamma(2.0 - index) * libm::pow(decay, index);
        Self { given, sign, scale, scale_slope: libm::log(decay) - digamma(2.0 - index) }
    }

    /// The exponent, and its derivatives by activity, decay and index.
    #[inline(always)]
    fn exponent<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 3]) {
        let StableSide { activity, decay, index } = self.given;
        let x = z * (self.sign / decay);
        let (rest, [log, _]) = (-x + 1.0, (-x).ln_remainders());
        // h = (factor ((1 − x)^offset − 1) / offset + x) / divisor, about the nearer pole.
        let (offset, divisor, factor) = if index > 0.5 {
            (index - 1.0, index, rest)
        } else {
            (index, index - 1.0, x.splat(1.0))
        };
        let offset = if offset == 0.0 { 1e-100 } else { offset };
        let power = log * offset;
        let ratio = power.exp_m1() * (1.0 / offset);
        let h = factor.mul_add(ratio, x) * (1.0 / divisor);

        let ratio_slope = if offset.abs() < 1e-4 {
            log * log * power.polynomial(&[0.5, 1.0 / 3.0, 0.125])
        } else {
            log * ratio + (log - ratio) * (1.0 / offset)
        };
        let by_index = (factor * ratio_slope - h) * (1.0 / divisor) + h * self.scale_slope;
        let by_decay = (h * index - x * x) * rest.recip() * (1.0 / decay);
        let size = activity * self.scale;
        (h * size, [h * self.scale, by_decay * size, by_index * size])
    }
}

impl Sides {
    fn new([down, up]: [StableSide; 2]) -> Self {
        Self([Side::new(down, -1.0), Side::new(up, 1.0)])
    }

    fn checked(sides: [StableSide; 2], names: [[&str; 3]; 2]) -> Result<Self, Error> {
        for ((side, [activity, decay, index]), least_decay) in
            sides.iter().zip(names).zip([0.0, 1.0])
        {
            Domain::NON_NEGATIVE.check(activity, side.activity)?;
            Domain::strictly_between(least_decay, 1e100).check(decay, side.decay)?;
            Domain::between(-1.0, 2.0).without_high().check(index, side.index)?;
        }
        Ok(Self::new(sides))
    }

    fn given(&self) -> [StableSide; 2] {
        [self.0[0].given, self.0[1].given]
    }
}

impl GradientFormula<6> for Sides {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 6]) {
        let ((down, by_down), (up, by_up)) = (self.0[0].exponent(z), self.0[1].exponent(z));
        (down + up, [by_down[0], by_down[1], by_down[2], by_up[0], by_up[1], by_up[2]])
    }
}

impl GradientFormula<4> for Sides {
    #[inline(always)]
    fn value_and_gradient<R: Real>(&self, z: Complex<R>) -> (Complex<R>, [Complex<R>; 4]) {
        let (value, [c_down, g, y_down, c_up, m, y_up]) =
            GradientFormula::<6>::value_and_gradient(self, z);
        (value, [c_down + c_up, g, m, y_down + y_up])
    }
}

/// `∫ x² activity exp(−decay x) / x^(1 + index) dx` up to `threshold`.
pub(super) fn small_variance(activity: f64, decay: f64, index: f64, threshold: f64) -> f64 {
    let reach = decay * threshold;
    let share = if reach.is_normal() && reach > 0.0 {
        gamma_lr(2.0 - index, reach)
    } else {
        f64::from(reach > 1.0)
    };
    activity * libm::tgamma(2.0 - index) * libm::pow(decay, index - 2.0) * share
}

macro_rules! tempered_stable {
    ($model:ty) => {
        levy_model!($model);

        impl $model {
            fn range(&self) -> MomentRange {
                let [down, up] = self.exponent.formula.given();
                MomentRange::new(-down.decay, up.decay)
            }

            fn jump_cumulants(&self) -> [f64; 4] {
                self.exponent.formula.0.iter().fold([0.0; 4], |[_, second, third, fourth], side| {
                    let StableSide { activity, decay, index } = side.given;
                    let variance = activity * side.scale / (decay * decay);
                    let skew = variance * (2.0 - index) / decay;
                    [
                        0.0,
                        second + variance,
                        third + side.sign * skew,
                        fourth + skew * (3.0 - index) / decay,
                    ]
                })
            }
        }

        impl LevyMeasure for $model {
            fn levy_density(&self, jump: f64) -> f64 {
                let side = self.exponent.formula.given()[usize::from(jump > 0.0)];
                side.activity
                    * libm::exp(-side.decay * jump.abs())
                    * libm::pow(jump.abs(), -1.0 - side.index)
            }

            fn small_jump_variance(&self, threshold: f64) -> f64 {
                let sides = self.exponent.formula.given();
                sides
                    .iter()
                    .map(|side| small_variance(side.activity, side.decay, side.index, threshold))
                    .sum()
            }
        }
    };
}
tempered_stable!(Cgmy);
tempered_stable!(TemperedStable);

const DEFAULT: [StableSide; 2] = [
    StableSide { activity: 0.5, decay: 5.0, index: 0.5 },
    StableSide { activity: 0.5, decay: 12.0, index: 0.5 },
];
const SEPARATE_NAMES: [[&str; 3]; 2] = [["c_down", "g", "y_down"], ["c_up", "m", "y_up"]];
const TIED_NAMES: [[&str; 3]; 2] = [["c", "g", "y"], ["c", "m", "y"]];

/// The parameters of the downward side and then the upward one.
fn describe(sides: &Sides, names: [[&'static str; 3]; 2]) -> Vec<Parameter> {
    let decays = [(0.01..=500.0, 1.5..=10.0), (1.01..=500.0, 5.0..=30.0)];
    let side = |((side, [activity, decay, index]), (bounds, typical)): (
        (StableSide, [&'static str; 3]),
        _,
    )| {
        [
            Parameter::new(activity, side.activity, 1e-6..=1e4)
                .with_typical(0.02..=1.0, Scaling::Variance),
            Parameter::new(decay, side.decay, bounds).with_typical(typical, Scaling::None),
            Parameter::new(index, side.index, -1.0..=1.99).with_typical(0.0..=1.3, Scaling::None),
        ]
    };
    sides.given().into_iter().zip(names).zip(decays).flat_map(side).collect()
}

impl Cgmy {
    /// Checks the parameters.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first that is outside its range.
    pub fn new(parameters: CgmyParameters) -> Result<Self, Error> {
        let CgmyParameters { c, g, m, y } = parameters;
        let sides = [g, m].map(|decay| StableSide { activity: c, decay, index: y });
        Ok(Self { exponent: Compensated::new(Sides::checked(sides, TIED_NAMES)?) })
    }

    /// The parameters, by name.
    pub fn fields(&self) -> CgmyParameters {
        let [down, up] = self.exponent.formula.given();
        CgmyParameters { c: up.activity, g: down.decay, m: up.decay, y: up.index }
    }
}

impl Default for Cgmy {
    /// `c = 0.5`, `g = 5`, `m = 12` and `y = 0.5`.
    fn default() -> Self {
        Self { exponent: Compensated::new(Sides::new(DEFAULT)) }
    }
}

impl Parameters for Cgmy {
    fn parameters(&self) -> Vec<Parameter> {
        let both = describe(&self.exponent.formula, TIED_NAMES);
        [0, 1, 4, 2].map(|index| both[index].clone()).into()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [c, g, m, y] = fixed_values(values)?;
        Self::new(CgmyParameters { c, g, m, y })
    }
}

impl TemperedStable {
    /// The law with these two sides.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first number that is outside its range.
    pub fn new(down: StableSide, up: StableSide) -> Result<Self, Error> {
        Ok(Self { exponent: Compensated::new(Sides::checked([down, up], SEPARATE_NAMES)?) })
    }

    /// The side of the downward jumps.
    pub fn down(&self) -> StableSide {
        self.exponent.formula.given()[0]
    }

    /// The side of the upward jumps.
    pub fn up(&self) -> StableSide {
        self.exponent.formula.given()[1]
    }
}

impl Default for TemperedStable {
    /// The law of [`Cgmy::default`].
    fn default() -> Self {
        Self { exponent: Compensated::new(Sides::new(DEFAULT)) }
    }
}

impl Parameters for TemperedStable {
    fn parameters(&self) -> Vec<Parameter> {
        describe(&self.exponent.formula, SEPARATE_NAMES)
    }

    fn with_values(&self, values: &[f64]) -> Result<Self, Error> {
        let [c_down, g, y_down, c_up, m, y_up] = fixed_values(values)?;
        Self::new(
            StableSide { activity: c_down, decay: g, index: y_down },
            StableSide { activity: c_up, decay: m, index: y_up },
        )
    }
}
