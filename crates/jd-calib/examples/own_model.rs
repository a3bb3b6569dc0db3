//! A model of your own, the normal inverse Gaussian: defined, priced and then calibrated.
use jd_calib::{Calibrator, Quote, Surface};
use jd_core::{CharacteristicFunction, Complex64, Domain, Error, Expiry, MomentRange};
use jd_core::{Parameter, ParameterGradient, Parameters};

struct Nig([f64; 3]); // The decay rates of the two tails, and the scale.
impl CharacteristicFunction for Nig {
    fn log_cf(&self, u: Complex64, maturity: f64) -> Complex64 {
        let [down, up, scale] = self.0;
        let exponent = |z: Complex64| (down * up).sqrt() - ((down + z) * (up - z)).sqrt();
        scale * maturity * (exponent(Complex64::I * u) - Complex64::I * u * exponent(1.0.into()))
    }
    fn moment_range(&self, _maturity: f64) -> MomentRange {
        MomentRange::new(-self.0[0], self.0[1])
    }
}
impl Parameters for Nig {
    fn parameters(&self) -> Vec<Parameter> {
        let ranges = [("down", 1.0..=30.0), ("up", 2.0..=50.0), ("scale", 0.05..=2.0)].into_iter();
        ranges.zip(self.0).map(|((name, range), x)| Parameter::new(name, x, range)).collect()
    }
    fn with_values(&self, x: &[f64]) -> Result<Self, Error> {
        Ok(Self([x[0], 1.0 + Domain::POSITIVE.check("up - 1", x[1] - 1.0)?, x[2]]))
    }
}
impl ParameterGradient for Nig {}

fn main() -> Result<(), jd_calib::Error> {
    let (model, expiry) = (Nig([6.0, 15.0, 0.3]), Expiry::new(0.5, 100.0)?);
    let (strikes, mut quotes) = ([70.0, 85.0, 100.0, 110.0, 125.0], Vec::new());
    for prices in jd_fourier::Pricer::default().price_strikes(&strikes, &model, &expiry)? {
        quotes.push(Quote::from_vol(prices.strike(), prices.implied_vol()?.value(), &expiry)?);
    }
    let fit = Calibrator::default().fit(&Nig([10.0, 10.0, 1.0]), &Surface::new(quotes)?)?;
    assert!(fit.model().0.iter().zip(model.0).all(|(found, truth)| (found - truth).abs() < 1e-4));
    println!("{:.4?}, with an RMS vol error of {:.1e}", fit.model().0, fit.rmse_vol());
    Ok(())
}
