//! Ten years of monthly scenarios for one equity on stochastic rates, and their tests.
use jd_esg::jd_core::{Bates, Curve, ShortRate};
use jd_esg::{Asset, Economy, Error, Generator, Rates};

fn main() -> Result<(), Error> {
    let rates = Rates::shifted(ShortRate::vasicek(Default::default())?, Curve::flat(0.03)?);
    let economy = Economy::new(rates, vec![Asset::new("equity", Bates::default())?])?;
    let scenarios = Generator::default().with_years(10.0).plan(&economy)?;
    let values = scenarios.values(0..100)?; // By trial, time and column.
    println!("in trial 0, {} ends at {}", scenarios.columns()[1], values[[0, 120, 1]]);
    assert!(scenarios.validate(0..2000)?.passed());
    Ok(())
}
