//! A process of the user's own.

use crate::Philox;

/// A jump-diffusion in one variable: `dX = drift(t, X) dt + diffusion(t, X) dW + jump dN`, where `N`
/// has the rate `jump_intensity(t, X)`.
///
/// It takes Euler's steps, 252 a year by default, with any number of jumps at the end of each. The
/// engine adds no drift and no floor, and discounts payoffs at the market's rates. A value that is
/// not finite, a negative intensity, or over 100,000 jumps on a path is
/// [`Error::NotFinite`](crate::Error::NotFinite).
///
/// ```
/// use jd_core::Market;
/// use jd_mc::rand::Rng;
/// use jd_mc::{Dynamics, Payoff, Philox, Sde, Simulator};
///
/// /// A power price that reverts to 50, with spikes.
/// struct Power;
///
/// impl Sde for Power {
///     fn drift(&self, _time: f64, price: f64) -> f64 { 20.0 * (50.0 - price) }
///     fn diffusion(&self, _time: f64, _price: f64) -> f64 { 30.0 }
///     fn jump_intensity(&self, _time: f64, _price: f64) -> f64 { 4.0 }
///     fn jump(&self, _time: f64, _price: f64, random: &mut Philox) -> f64 { random.random_range(0.0..100.0) }
/// }
///
/// let simulator = Simulator::default().with_paths(10_000);
/// let mean = simulator.price(&Payoff::asset(1.0)?, &Dynamics::from_sde(Power), &Market::new(50.0)?)?;
/// assert!((mean.value() - 60.0).abs() < 4.0 * mean.standard_error());
/// # Ok::<(), jd_mc::Error>(())
/// ```
pub trait Sde: Send + Sync + 'static {
    /// The expected change a year, apart from jumps. `time` is in years from today.
    fn drift(&self, time: f64, value: f64) -> f64;

    /// The standard deviation of the change per √year, in the units of the value.
    fn diffusion(&self, time: f64, value: f64) -> f64;

    /// The expected number of jumps a year; by default 0.
    fn jump_intensity(&self, time: f64, value: f64) -> f64 {
        let _ = (time, value);
        0.0
    }

    /// Draws the change of the value at a jump; by default 0. `random` is the path's own generator,
    /// which an antithetic pair shares.
    fn jump(&self, time: f64, value: f64, random: &mut Philox) -> f64 {
        let _ = (time, value, random);
        0.0
    }

    /// Today's value, which may have any sign; by default `None`, for the market's spot.
    fn start(&self) -> Option<f64> {
        None
    }
}
