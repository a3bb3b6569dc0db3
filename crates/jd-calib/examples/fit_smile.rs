//! Merton's model fitted to a smile of implied volatilities.
use jd_calib::jd_core::{Market, Merton};
use jd_calib::{Calibrator, Error, Quote, Surface};

fn main() -> Result<(), Error> {
    let expiry = Market::new(100.0)?.expiry(0.5)?;
    let smile = [(80.0, 0.27), (90.0, 0.238), (100.0, 0.214), (110.0, 0.199), (120.0, 0.193)];
    let quotes = smile.iter().map(|&(strike, vol)| Quote::from_vol(strike, vol, &expiry));
    let surface = Surface::new(quotes.collect::<Result<_, _>>()?)?;
    let fit = Calibrator::default().fit(&Merton::default(), &surface)?;
    fit.parameters().iter().for_each(|parameter| println!("{parameter}"));
    assert!(fit.converged() && fit.rmse_vol() < 1e-3);
    Ok(())
}
