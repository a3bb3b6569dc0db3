//! The flags that choose a method.

use clap::{Args, ValueEnum};
use jd_fourier::{Fft, FftForm, FixedCos, InductionPricer, Method, Pricer};

use crate::{Failure, Outcome};

#[derive(Debug, Args)]
pub(super) struct MethodFlags {
    /// How to compute European prices
    #[arg(long, default_value = "auto")]
    pub(super) method: MethodName,

    /// The largest error allowed, as a fraction of spot [default: 1e-10; Bermudan 1e-8; barrier
    /// 1e-6; American 1e-5, and 1e-6 under black-scholes]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// With an FFT method: the damping [default: the best inside the model's finite moments]
    #[arg(long, allow_hyphen_values = true)]
    damping: Option<f64>,

    /// With fixed-cos: the number of terms [default: 128]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,

    /// With fixed-cos: the half-width of the range in standard deviations [default: sqrt(pi N / 2)]
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    width: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum MethodName {
    /// One damped line for all strikes where that is cheap, and the contour elsewhere
    Auto,
    /// The cosine series, to the tolerance
    Cos,
    /// A contour integral for each strike; keeps the relative accuracy of tiny prices
    Contour,
    /// Carr and Madan's FFT
    Fft,
    /// Its sinh form, for out-of-the-money options
    FftOtm,
    /// The fractional FFT
    Frft,
    /// A series of Black prices: black-scholes, merton, the absorbing rsjd, and discrete jumps
    Series,
    /// The cosine series with the fixed setting of Moody's SVJD model; ignores the tolerance
    FixedCos,
}

impl MethodFlags {
    pub(super) fn pricer(&self) -> Outcome<Pricer> {
        let fft =
            |form| Method::Fft(self.damping.into_iter().fold(Fft::new(form), Fft::with_damping));
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Cos => Method::Cos,
            MethodName::Contour => Method::Contour,
            MethodName::Fft => fft(FftForm::Damped),
            MethodName::FftOtm => fft(FftForm::OutOfTheMoney),
            MethodName::Frft => fft(FftForm::Fractional),
            MethodName::Series => Method::Series,
            MethodName::FixedCos => {
                let setting = self.terms.map_or(Ok(FixedCos::default()), FixedCos::new)?;
                Method::FixedCos(self.width.into_iter().try_fold(setting, FixedCos::with_width)?)
            }
        };
        if self.method != MethodName::FixedCos && (self.terms.is_some() || self.width.is_some()) {
            return Err(Failure::bad_input(
                "--terms and --width need --method fixed-cos; the other methods follow --tolerance",
            ));
        }
        if self.damping.is_some() && !matches!(method, Method::Fft(_)) {
            return Err(Failure::bad_input("--damping needs --method fft, fft-otm or frft"));
        }
        Ok(self
            .tolerance
            .into_iter()
            .try_fold(Pricer::default().with_method(method), Pricer::with_tolerance)?)
    }

    pub(super) fn induction(&self) -> Outcome<InductionPricer> {
        Ok(self
            .tolerance
            .into_iter()
            .try_fold(InductionPricer::default(), InductionPricer::with_tolerance)?)
    }
}
