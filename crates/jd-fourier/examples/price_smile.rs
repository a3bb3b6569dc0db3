//! A smile of calls under the Bates model, each within 1e-10 of spot.
use jd_fourier::jd_core::{Bates, CompoundPoisson, Heston, HestonParameters, Market, NormalJump};

fn main() -> Result<(), jd_fourier::Error> {
    let variance = HestonParameters { v0: 0.04, kappa: 1.5, theta: 0.05, xi: 0.6, rho: -0.7 };
    let jumps = CompoundPoisson::new(0.3, NormalJump::new(-0.12, 0.15)?)?;
    let model = Bates::new(Heston::new(variance)?, jumps);
    let (strikes, expiry) = ([90.0, 100.0, 110.0], Market::new(100.0)?.expiry(1.0)?);
    for prices in jd_fourier::Pricer::default().price_strikes(&strikes, &model, &expiry)? {
        println!("call {}, implied volatility {}", prices.call(), prices.implied_vol()?);
    }
    Ok(())
}
