//! Models of the short interest rate.

mod affine;
mod bond_law;
mod cash_law;
mod gaussian;
mod jumps;
mod parameters;
mod square_root;

pub use affine::{AffineBond, AffineRate};
pub use bond_law::BondLaw;
pub use cash_law::CashLaw;
pub use jumps::{RateJumpLaw, RateJumps};

use crate::{CompoundPoisson, Curve, Domain, Error, NormalJump};

/// A short rate `r = x + φ(t)`, where `dx = κ(θ − x) dt + σ xᵖ dW + J dN` under the pricing measure.
///
/// | Model | `p` | The jump `J` | Bond formula |
/// |---|---|---|---|
/// | [`vasicek`](Self::vasicek) | 0 | none | yes |
/// | [`cir`](Self::cir) | ½ | none | yes |
/// | [`jump_vasicek`](Self::jump_vasicek) | 0 | normal | up to a quadrature |
/// | [`jump_cir`](Self::jump_cir) | ½ | normal, given that `−x < J < x` | no |
/// | [`affine_jump_cir`](Self::affine_jump_cir) | ½ | exponential | yes |
///
/// The jumps are not compensated, so a mean jump moves the long-run rate. The shift `φ` is 0 unless
/// [`Self::with_shift`] sets it. `jd-rates` prices under these models, and `jd-mc` simulates them.
///
/// ```
/// use jd_core::{CompoundPoisson, NormalJump, ShortRate, ShortRateParameters};
///
/// let parameters = ShortRateParameters { r0: 0.001, kappa: 0.272, theta: 0.03, sigma: 0.01 };
/// let jumps = CompoundPoisson::new(10.0, NormalJump::new(0.0, 0.01)?)?;
/// let curve = ShortRate::jump_vasicek(parameters, &jumps)?.curve().expect("the model is affine");
/// assert!((curve.discount(10.0)? - 0.8491555378210749).abs() < 1e-14);
/// # Ok::<(), jd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ShortRate {
    diffusion: RateDiffusion,
    fields: ShortRateParameters,
    jumps: Option<RateJumps>,
    shift: Option<Curve>,
}

/// The four numbers of every [`ShortRate`], before they are checked. Under a square root, the two
/// rates must be at least 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortRateParameters {
    /// Today's rate, a continuously compounded decimal from −10 to 10.
    pub r0: f64,
    /// The speed `κ` of reversion, per year, from 0 to 10⁶.
    pub kappa: f64,
    /// The level `θ` to which the rate reverts between jumps, from −10 to 10.
    pub theta: f64,
    /// The volatility `σ`, from 0 to 100. Feller's condition need not hold.
    pub sigma: f64,
}

/// How the noise of a short rate depends on its level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RateDiffusion {
    /// `σ dW`, after Vasicek (1977). The rate may be negative.
    Gaussian,
    /// `σ √r dW`, after Cox, Ingersoll and Ross (1985). The rate stays at or above 0.
    SquareRoot,
}

const RATE: Domain = Domain::between(-10.0, 10.0);
const NON_NEGATIVE_RATE: Domain = Domain::between(0.0, 10.0);

impl ShortRate {
    /// The longest maturity that formulas and pricers take, in years.
    pub const LONGEST_MATURITY: f64 = 1000.0;

    /// The maturities of quotes and instruments, in years: above 0, where a yield is defined.
    pub const MATURITIES: Domain = Domain::between(1e-9, Self::LONGEST_MATURITY);

    /// Vasicek's model.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for the first number that is outside its range.
    pub fn vasicek(parameters: ShortRateParameters) -> Result<Self, Error> {
        Self::new(RateDiffusion::Gaussian, parameters, None)
    }

    /// The model of Cox, Ingersoll and Ross.
    ///
    /// # Errors
    /// As [`Self::vasicek`].
    pub fn cir(parameters: ShortRateParameters) -> Result<Self, Error> {
        Self::new(RateDiffusion::SquareRoot, parameters, None)
    }

    /// Vasicek's model with normal jumps of the rate.
    ///
    /// # Errors
    /// As [`Self::vasicek`]. The jumps' mean and deviation may be up to 10 in size, and their
    /// intensity up to 10⁶.
    pub fn jump_vasicek(
        parameters: ShortRateParameters,
        jumps: &CompoundPoisson<NormalJump>,
    ) -> Result<Self, Error> {
        let law = RateJumpLaw::Normal { mean: jumps.law().mean(), vol: jumps.law().vol() };
        Self::new(
            RateDiffusion::Gaussian,
            parameters,
            Some(RateJumps::new(jumps.intensity(), law)?),
        )
    }

    /// CIR with the jumps of Aggarwal et al. (2021): normal, conditioned to be smaller in size than
    /// the rate. Their mean and deviation are those before the conditioning.
    ///
    /// # Errors
    /// As [`Self::jump_vasicek`].
    pub fn jump_cir(
        parameters: ShortRateParameters,
        jumps: &CompoundPoisson<NormalJump>,
    ) -> Result<Self, Error> {
        let law = RateJumpLaw::TruncatedNormal { mean: jumps.law().mean(), vol: jumps.law().vol() };
        Self::new(
            RateDiffusion::SquareRoot,
            parameters,
            Some(RateJumps::new(jumps.intensity(), law)?),
        )
    }

    /// CIR with `intensity` upward jumps a year, which are exponential with the mean `jump_mean`
    /// (Duffie and Gârleanu 2001).
    ///
    /// # Errors
    /// As [`Self::jump_vasicek`].
    pub fn affine_jump_cir(
        parameters: ShortRateParameters,
        intensity: f64,
        jump_mean: f64,
    ) -> Result<Self, Error> {
        let jumps = RateJumps::new(intensity, RateJumpLaw::Exponential { mean: jump_mean })?;
        Self::new(RateDiffusion::SquareRoot, parameters, Some(jumps))
    }

    fn new(
        diffusion: RateDiffusion,
        fields: ShortRateParameters,
        jumps: Option<RateJumps>,
    ) -> Result<Self, Error> {
        let rates = if diffusion == RateDiffusion::Gaussian { RATE } else { NON_NEGATIVE_RATE };
        rates.check("r0", fields.r0)?;
        Domain::between(0.0, 1e6).check("kappa", fields.kappa)?;
        rates.check("theta", fields.theta)?;
        Domain::between(0.0, 100.0).check("sigma", fields.sigma)?;
        Ok(Self { diffusion, fields, jumps, shift: None })
    }

    /// Sets `φ(t)` to this curve's forward rate, so that each bond is multiplied by its discount
    /// factor. The shift `market.minus(&own)` makes a model with the curve `own` reprice `market`
    /// (Brigo and Mercurio 2001); for Vasicek's model that gives Hull and White's.
    pub fn with_shift(self, shift: Curve) -> Self {
        Self { shift: Some(shift), ..self }
    }

    /// The process `x` alone.
    pub fn without_shift(&self) -> Self {
        Self { shift: None, ..*self }
    }

    /// The same diffusion and shift, without jumps.
    pub fn without_jumps(&self) -> Self {
        Self { jumps: None, ..self.clone() }
    }

    /// The kind of diffusion.
    pub fn diffusion(&self) -> RateDiffusion {
        self.diffusion
    }

    /// The diffusion's parameters, by name.
    pub fn fields(&self) -> ShortRateParameters {
        self.fields
    }

    /// The jumps; `None` if there are none, or their intensity or their size is 0.
    pub fn jumps(&self) -> Option<RateJumps> {
        self.jumps.filter(|jumps| jumps.variance() > 0.0)
    }

    /// The shift, if there is one.
    pub fn shift(&self) -> Option<&Curve> {
        self.shift.as_ref()
    }

    /// The drift `κ(θ − x)` per year, at this value of `x`.
    pub fn drift(&self, rate: f64) -> f64 {
        self.fields.kappa * (self.fields.theta - rate)
    }

    /// The diffusion's variance per year, at this value of `x`.
    pub fn variance(&self, rate: f64) -> f64 {
        let level = if self.diffusion == RateDiffusion::Gaussian { 1.0 } else { rate.max(0.0) };
        self.fields.sigma * self.fields.sigma * level
    }

    /// The closed forms of `x`, without the shift; `None` for jump-CIR with jumps, which has none.
    pub fn affine(&self) -> Option<AffineRate> {
        let is_affine = !matches!(
            self.jumps().map(|jumps| jumps.law()),
            Some(RateJumpLaw::TruncatedNormal { .. })
        );
        is_affine.then(|| AffineRate::new(self))
    }

    /// Today's curve under an affine model, shift included. `jd-rates` has it for any model.
    pub fn curve(&self) -> Option<Curve> {
        let own = Curve::of_model(self.affine()?);
        Some(self.shift.iter().fold(own, |own, shift| own.plus(shift)))
    }
}
