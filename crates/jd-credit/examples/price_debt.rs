//! The debt of a firm whose assets can jump, and its probability of default.
use jd_credit::jd_core::{BlackScholes, CompoundPoisson, Curve, Merton, NormalJump};
use jd_credit::{CreditPricer, Error, Firm};

fn main() -> Result<(), Error> {
    let jumps = CompoundPoisson::new(1.5, NormalJump::new(0.1, 0.2)?)?;
    let model = Merton::new(BlackScholes::new(0.1)?, jumps);
    let firm = Firm::new(150.0, 100.0)?.with_rates(Curve::flat(0.05)?);
    let claims = CreditPricer::default().price(&firm, &model, 0.25)?;
    println!("debt {}, default probability {}", claims.debt(), claims.default_probability());
    assert!((claims.spread().value() - 0.00132901748283).abs() < 1e-13);
    Ok(())
}
