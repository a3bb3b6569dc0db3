//! A model as backward induction sees it.

use std::fmt;

use crate::{BlackScholes, CharacteristicFunction, Complex64, RegimeSwitching};

/// A model whose next step depends on nothing but a regime: a Lévy process, with or without a
/// chain of regimes. See [`CharacteristicFunction::markov`].
pub struct Markov<'a> {
    levy: Vec<&'a dyn CharacteristicFunction>,
    chain: Option<&'a RegimeSwitching>,
    /// The volatility, if the model is one Brownian motion.
    volatility: Option<f64>,
}

impl<'a> Markov<'a> {
    /// A model with independent, stationary increments, so that `log_cf` is linear in the maturity.
    pub fn levy(model: &'a dyn CharacteristicFunction) -> Self {
        Self { levy: vec![model], chain: None, volatility: None }
    }

    pub(crate) fn brownian(model: &'a BlackScholes) -> Self {
        Self { volatility: Some(model.sigma()), ..Self::levy(model) }
    }

    pub(crate) fn chain(chain: &'a RegimeSwitching) -> Self {
        Self { levy: Vec::new(), chain: Some(chain), volatility: None }
    }

    /// The sum of independent parts, if each has this form and at most one has regimes.
    pub(crate) fn of_sum(parts: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let nothing = Self { levy: Vec::new(), chain: None, volatility: None };
        parts.into_iter().try_fold(nothing, |mut sum, part| {
            let part = part.filter(|part| part.is_levy() || sum.is_levy())?;
            sum.levy.extend(part.levy);
            Some(Self { chain: sum.chain.or(part.chain), ..sum })
        })
    }

    /// The volatility, if the model is Black and Scholes's.
    #[doc(hidden)]
    pub fn black_scholes_volatility(&self) -> Option<f64> {
        self.volatility
    }

    /// Whether there is no chain.
    #[doc(hidden)]
    pub fn is_levy(&self) -> bool {
        self.chain.is_none()
    }

    /// The number of regimes; 1 without a chain.
    #[doc(hidden)]
    pub fn regime_count(&self) -> usize {
        self.chain.map_or(1, |chain| chain.sigmas().len())
    }

    /// Today's regime.
    #[doc(hidden)]
    pub fn initial_regime(&self) -> usize {
        self.chain.map_or(0, RegimeSwitching::initial_regime)
    }

    /// The transform of one step: for each of `u`, a matrix by rows whose entry `(i, j)` is
    /// `E[B exp(i u Y); regime j at the end | regime i at the start]`.
    ///
    /// `Y` is the log of the price's growth over the market's forward, and `B` the discount factor
    /// of the model's own spreads.
    #[doc(hidden)]
    pub fn transitions(&self, u: &[Complex64], step: f64) -> Vec<Complex64> {
        let mut exponents = vec![Complex64::ZERO; u.len()];
        self.levy.iter().for_each(|part| part.add_log_cf(u, step, &mut exponents));
        match self.chain {
            Some(chain) => chain.transitions(u, step, &exponents),
            None => exponents
                .into_iter()
                .map(|exponent| jd_math::simd::Complex::from(exponent).exp().into())
                .collect(),
        }
    }
}

impl fmt::Debug for Markov<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Markov").field("chain", &self.chain).finish_non_exhaustive()
    }
}
