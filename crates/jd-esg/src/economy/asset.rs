//! An equity asset, or a factor that assets share.

use jd_core::{Bates, Domain, Parameters};

use super::{Dividends, Measure};
use crate::Error;

/// An equity whose total return index over cash follows Bates's model, which is SVJD:
///
/// ```text
/// d ln(S/C) = (μ − v/2 − λ E[e^J − 1]) dt + √v dW + J dN,    dv = κ (θ − v) dt + ξ √v dW′
/// ```
///
/// A **factor** is the same without exposures or dividends. An asset with the exposure `β` to it adds `β`
/// times the factor's shocks, jumps and premium to its own log return, compensated so that `S/C` still
/// grows at just the sum of the premiums.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Asset {
    name: String,
    model: Bates,
    risk_premium: f64,
    risk_neutral_kappa: Option<f64>,
    risk_neutral_theta: Option<f64>,
    pub(super) exposures: Vec<(String, f64)>,
    dividends: Option<Dividends>,
}

impl Asset {
    /// An asset without a premium, exposures or dividends.
    ///
    /// # Errors
    /// [`Error::InvalidName`]; [`Error::Core`] for a variance above 100, a speed above 10⁴, `ξ` above 100,
    /// or a jump's mean or volatility above 10 in size.
    pub fn new(name: &str, model: Bates) -> Result<Self, Error> {
        let is_plain = name.trim() == name && !name.contains(char::is_control);
        if !(is_plain && (1..=100).contains(&name.chars().count()))
            || name.eq_ignore_ascii_case("rate")
        {
            return Err(Error::InvalidName { name: name.to_owned() });
        }
        for parameter in model.parameters() {
            check_size(parameter.name(), parameter.name(), parameter.value())?;
        }
        Ok(Self {
            name: name.to_owned(),
            model,
            risk_premium: 0.0,
            risk_neutral_kappa: None,
            risk_neutral_theta: None,
            exposures: Vec::new(),
            dividends: None,
        })
    }

    /// Sets `μ`, the real-world growth rate in excess of cash, per year. A risk-neutral run takes 0.
    ///
    /// # Errors
    /// Unless it is from −1 to 1.
    pub fn with_risk_premium(self, premium: f64) -> Result<Self, Error> {
        Ok(Self {
            risk_premium: Domain::between(-1.0, 1.0).check("risk_premium", premium)?,
            ..self
        })
    }

    /// Sets the speed `κ` for option prices and risk-neutral runs. The default is the model's.
    ///
    /// # Errors
    /// Unless it is from 0 to 10⁴.
    pub fn with_risk_neutral_kappa(self, kappa: f64) -> Result<Self, Error> {
        Ok(Self {
            risk_neutral_kappa: Some(check_size("kappa", "risk_neutral_kappa", kappa)?),
            ..self
        })
    }

    /// Sets the level `θ` for the same.
    ///
    /// # Errors
    /// Unless it is from 0 to 100.
    pub fn with_risk_neutral_theta(self, theta: f64) -> Result<Self, Error> {
        Ok(Self {
            risk_neutral_theta: Some(check_size("theta", "risk_neutral_theta", theta)?),
            ..self
        })
    }

    /// Sets the exposure to the factor of this name.
    ///
    /// # Errors
    /// Unless it is from −10 to 10.
    pub fn with_exposure(mut self, factor: &str, exposure: f64) -> Result<Self, Error> {
        Domain::between(-10.0, 10.0).check("an exposure", exposure)?;
        self.exposures.retain(|(name, _)| name != factor);
        self.exposures.push((factor.to_owned(), exposure));
        Ok(self)
    }

    /// Splits the total return into income and capital. Without this the yield is 0.
    pub fn with_dividends(self, dividends: Dividends) -> Self {
        Self { dividends: Some(dividends), ..self }
    }

    /// The name, which starts the titles of its columns.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its own process under a measure.
    pub fn model(&self, measure: Measure) -> Bates {
        let changes = [("kappa", self.risk_neutral_kappa), ("theta", self.risk_neutral_theta)];
        let changes = changes.into_iter().filter(|_| measure == Measure::RiskNeutral);
        changes.fold(self.model.clone(), |model, (name, value)| {
            value.and_then(|value| model.with_value(name, value).ok()).unwrap_or(model)
        })
    }

    /// Its own real-world premium, without those of its factors.
    pub fn risk_premium(&self) -> f64 {
        self.risk_premium
    }

    /// Its dividends.
    pub fn dividends(&self) -> Option<&Dividends> {
        self.dividends.as_ref()
    }

    pub(crate) fn premium_under(&self, measure: Measure) -> f64 {
        if measure == Measure::RealWorld { self.risk_premium } else { 0.0 }
    }

    /// The asset whose [`Self::model`] under this measure is `model`. A speed or a level that the two
    /// measures did not share stays as it was under the other.
    pub(crate) fn with_model(mut self, model: &Bates, measure: Measure) -> Result<Self, Error> {
        let (old, new) = (self.model.continuous().fields(), model.continuous().fields());
        self.model = model.clone();
        if measure == Measure::RiskNeutral {
            for (name, own, [old, new]) in [
                ("kappa", &mut self.risk_neutral_kappa, [old.kappa, new.kappa]),
                ("theta", &mut self.risk_neutral_theta, [old.theta, new.theta]),
            ] {
                if let Some(own) = own {
                    (*own, self.model) = (new, self.model.with_value(name, old)?);
                }
            }
        }
        Ok(self)
    }
}

fn check_size(parameter: &str, name: &str, value: f64) -> Result<f64, Error> {
    let domain = match parameter {
        "v0" | "theta" | "xi" => Domain::between(0.0, 100.0),
        "kappa" => Domain::between(0.0, 1e4),
        "jump_mean" | "jump_vol" => Domain::between(-10.0, 10.0),
        _ => Domain::FINITE,
    };
    Ok(domain.check(name, value)?)
}
