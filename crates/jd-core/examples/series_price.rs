//! Merton's price of a call, and its implied volatility.
use jd_core::{BlackScholes, CompoundPoisson, Curve, Error, Market, Merton, NormalJump};

fn main() -> Result<(), Error> {
    let jumps = CompoundPoisson::new(1.0, NormalJump::new(-0.1, 0.3)?)?;
    let model = Merton::new(BlackScholes::new(0.2)?, jumps);
    let expiry = Market::new(100.0)?.with_rates(Curve::flat(0.05)?).expiry(0.5)?;
    let prices = jd_core::series_prices(100.0, &model, &expiry)?;
    println!("call {}, implied volatility {}", prices.call(), prices.implied_vol()?);
    assert!((prices.call().value() - 10.348412094).abs() < 1e-9);
    Ok(())
}
