//! The ways to compute a price.

use std::f64::consts::PI;
use std::fmt;

use jd_core::Domain;

use crate::Error;

/// How a [`Pricer`](crate::Pricer) computes prices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// The trapezoid rule on one damped line for all strikes, whose error is a bound and which takes
    /// about a third of the terms of [`Self::Cos`]. [`Self::Contour`] takes over where that line cannot
    /// meet the tolerance cheaply, and for prices so small that they need relative accuracy.
    #[default]
    Auto,

    /// The cosine series of Fang and Oosterlee (2008), for all strikes at once.
    ///
    /// The range comes from Chernoff bounds and the number of terms, at most 2²⁰, from the tail of
    /// the characteristic function. The error is a bound, and is absolute.
    Cos,

    /// The trapezoid rule on a sinh-shaped contour through the saddle point (after Boyarchenko and
    /// Levendorskiĭ 2019), one strike at a time. It keeps the relative accuracy of tiny prices.
    ///
    /// The error is estimated from the spectrum of the samples. A law too close to a lattice is
    /// split by its number of jumps.
    Contour,

    /// A fast Fourier transform over log strikes, with at most 2²⁰ nodes. The error is a bound. It is
    /// slower than [`Self::Cos`] unless the strikes are many thousands.
    Fft(Fft),

    /// Merton's series of Black prices; see [`jd_core::series_prices`].
    Series,

    /// The cosine series with a textbook setting, to match another system. It ignores the
    /// tolerance; the error returned is its measured distance from [`Self::Auto`].
    FixedCos(FixedCos),
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::Cos => "COS",
            Self::Contour => "contour",
            Self::Fft(_) => "FFT",
            Self::Series => "series",
            Self::FixedCos(_) => "fixed COS",
        })
    }
}

/// `N` cosine terms on the mean of the log price plus and minus `L` standard deviations.
///
/// The default is the setting of the Moody's Analytics SVJD definition (2013, equation 17):
/// `N = 128` and `L = √(πN/2)`. That balances the two errors for a normal law only, and is off by
/// up to 2e-5 of spot for an ordinary Bates model. Prices are left as the series gives them, even
/// where that breaks a no-arbitrage bound.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct FixedCos {
    terms: usize,
    width: f64,
}

impl FixedCos {
    /// `terms` terms, with `L = √(π terms / 2)`.
    ///
    /// # Errors
    /// Unless `terms` is between 2 and 2²⁰.
    pub fn new(terms: usize) -> Result<Self, Error> {
        Domain::between(2.0, crate::cos::MOST_TERMS as f64).check("terms", terms as f64)?;
        Ok(Self::balanced(terms))
    }

    fn balanced(terms: usize) -> Self {
        Self { terms, width: (0.5 * PI * terms as f64).sqrt() }
    }

    /// Sets `L`.
    ///
    /// # Errors
    /// Unless `width` is finite and above 0.
    pub fn with_width(self, width: f64) -> Result<Self, Error> {
        Ok(Self { width: Domain::POSITIVE.check("width", width)?, ..self })
    }

    /// `N`.
    pub fn terms(&self) -> usize {
        self.terms
    }

    /// `L`, the half-width of the range in standard deviations.
    pub fn width(&self) -> f64 {
        self.width
    }
}

impl Default for FixedCos {
    fn default() -> Self {
        Self::balanced(128)
    }
}

/// The settings of [`Method::Fft`]. The spacing, the cut-off and the grid follow from the tolerance,
/// and each price is interpolated at its own strike.
///
/// ```
/// use jd_core::{Expiry, Merton};
/// use jd_fourier::{Fft, FftForm, Method, Pricer};
///
/// let mut pricer = Pricer::default().with_method(Method::Fft(Fft::new(FftForm::Fractional)));
/// let (model, expiry) = (Merton::default(), Expiry::new(1.0, 100.0)?);
/// let call = pricer.price_strikes(&[101.0], &model, &expiry)?[0].call();
/// assert!((call.value() - jd_core::series_prices(101.0, &model, &expiry)?.call().value()).abs() < 1e-8);
/// # Ok::<(), jd_fourier::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Fft {
    form: FftForm,
    damping: Option<f64>,
}

/// Which transform an [`Fft`] inverts, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FftForm {
    /// The price damped by `e^(αk)` (Carr and Madan 1999).
    #[default]
    Damped,
    /// Their time value times `sinh(αk)`, with the slowly decaying intrinsic part inverted exactly.
    /// Near the money, where that would divide by 0, `cosh(αk)` serves.
    OutOfTheMoney,
    /// The damped price by the fractional FFT (Chourdakis 2004), on the strikes' own range.
    Fractional,
}

impl Fft {
    /// This form, with the damping inside the moment range that needs the fewest nodes.
    pub fn new(form: FftForm) -> Self {
        Self { form, damping: None }
    }

    /// Forces the damping `α`. Pricing fails unless it is above 0 and the model has a moment of order
    /// `1 + α` (and `1 − α`, for the sinh form).
    pub fn with_damping(self, damping: f64) -> Self {
        Self { damping: Some(damping), ..self }
    }

    /// The form.
    pub fn form(&self) -> FftForm {
        self.form
    }

    /// The damping, if it is forced.
    pub fn damping(&self) -> Option<f64> {
        self.damping
    }
}
