"""Likelihoods of history: our own numpy mixture under scipy, and the package `merton`."""

from importlib.metadata import version

import numpy as np
import scipy
from merton.calibration.duan_mle import duan_mle
from scipy.optimize import minimize
from scipy.special import gammaln

from harness import serve, timed


def merton_returns(job):
    """A mixture of 0 to 10 jumps, in the log drift, the logs of the three scales, and the jumps' mean."""
    step, unit = job["step"], np.std(job["returns"])
    returns, counts = np.array(job["returns"]) / unit, np.arange(11.0)
    log_factorials = gammaln(counts + 1)

    def objective(point):
        (centre, mean), (variance, expected, jump_variance) = point[:2], np.exp(point[2:])
        precisions = 1 / (variance + counts * jump_variance)
        weights = np.exp(counts * point[3] - expected - log_factorials) * np.sqrt(precisions / (2 * np.pi))
        distances = returns - (centre + counts * mean)[:, None]
        squares = distances * distances
        terms = np.exp(squares * (-0.5 * precisions)[:, None])
        densities = weights @ terms
        inverse = 1 / densities
        shares = weights * (terms @ inverse)
        by_mean = weights * precisions * ((terms * distances) @ inverse)
        by_variance = 0.5 * precisions * (weights * precisions * ((terms * squares) @ inverse) - shares)
        gradient = [by_mean.sum(), by_mean @ counts, variance * by_variance.sum(), shares @ (counts - expected), jump_variance * (by_variance @ counts)]
        return -np.log(densities).mean(), -np.array(gradient) / len(returns)

    def fit():
        sigma, intensity, mean, vol = job["start"]
        start = [returns.mean(), mean / unit, *np.log([step * (sigma / unit) ** 2, intensity * step, (vol / unit) ** 2])]
        found = minimize(objective, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-11, "gtol": 1e-7})
        return [-len(returns) * (found.fun + np.log(unit))]

    yield timed(f"scipy {scipy.__version__} L-BFGS-B, analytic gradient", fit)


def duan(job):
    def fit():
        found = duan_mle(equity_series=np.array(job["equity"]), debt=job["debt"], rf=job["rate"], T=1.0, survivor_bias_correction=False)
        return [float(found.asset_vol)]

    yield timed(f"merton {version('merton')} duan_mle", fit)


serve(merton_returns, duan)
