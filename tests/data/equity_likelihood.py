"""Radnev's (2012) likelihood of an equity series, by his series and a plain Hamilton filter.

Run from the workspace's root, with numpy and scipy. It prints the expected values of
tests/suite/credit/history.rs.
"""

import csv
from datetime import date

import numpy as np
from scipy.special import logsumexp, ndtr
from scipy.stats import norm, poisson

RATE, STEP, DEFAULT_POINT = 0.03, 1 / 252, 0.8


def columns(name):
    with open(f"crates/jd-io/data/simulated_firm_{name}.csv") as file:
        rows = list(csv.reader(file))[1:]
    return np.array([[date.fromisoformat(row[0]).toordinal(), *map(float, row[1:])] for row in rows]).T


days, closes = columns("prices")
sheet_days, shares, owed = columns("sheets")
equity, liabilities = closes * np.interp(days, sheet_days, shares), np.interp(days, sheet_days, owed)


def evaluate(sigmas, switching, drifts, intensity, mean, vol, face):
    compensator = intensity * np.expm1(mean + vol**2 / 2)

    def mixture(regime, growth):
        """Weights, log growths and variances over a year, by time in regime 0 and number of jumps."""
        nodes, weights = np.polynomial.legendre.leggauss(60)
        times = np.append((nodes + 1) / 2, 1.0)
        weights = np.append(weights / 2 * switching, 1.0) * np.exp(-switching * times)
        if regime == 1:
            times, weights = np.zeros(1), np.ones(1)
        counts = np.arange(200)[:, None]
        growths = growth[0] * times + growth[1] * (1 - times) - compensator + counts * (mean + vol**2 / 2)
        variances = sigmas[0] ** 2 * times + sigmas[1] ** 2 * (1 - times) + counts * vol**2
        return (poisson.pmf(counts, intensity) * weights).ravel(), growths.ravel(), variances.ravel()

    assets, jacobians, tails = [], [], []
    for regime in (0, 1):
        weights, growths, variances = mixture(regime, [RATE, RATE])
        strike, value = face * liabilities, equity + face * liabilities
        for _ in range(15):
            upper = (np.log(value / strike)[:, None] + growths + variances / 2) / variances**0.5
            delta = ndtr(upper) @ (weights * np.exp(growths - RATE))
            value = (equity + strike * np.exp(-RATE) * (ndtr(upper - variances**0.5) @ weights)) / delta
        assets.append(value)
        jacobians.append(equity / (value * delta))
        weights, growths, variances = mixture(regime, drifts)
        cushion = np.log(value / (DEFAULT_POINT * liabilities))[:, None]
        tails.append(ndtr(-(cushion + growths - variances / 2) / variances**0.5) @ weights)

    def density(before, after):
        counts, variance = np.arange(60)[:, None], sigmas[after] ** 2 * STEP
        centre = (drifts[after] - compensator) * STEP - variance / 2 + counts * mean
        terms = norm.logpdf(np.log(assets[after][1:] / assets[before][:-1]), centre, np.sqrt(variance + counts * vol**2))
        return np.exp(logsumexp(terms + poisson.logpmf(counts, intensity * STEP), axis=0)) * jacobians[after][1:]

    stay, filtered, total = np.exp(-switching * STEP), [np.array([1.0, 0.0])], 0.0
    for calm, switched, wild in zip(density(0, 0), density(0, 1), density(1, 1)):
        first, second = filtered[-1]
        joint = np.array([first * stay * calm, first * (1 - stay) * switched + second * wild])
        total += np.log(joint.sum())
        filtered.append(joint / joint.sum())
    averages = [(np.transpose(filtered) * each).sum(axis=0) for each in (assets, tails)]
    model = f"rsjd:sigmas={sigmas},generator={[[-switching, switching], [0, 0]]},drifts={drifts},jump_intensity={intensity},jump_mean={mean},jump_vol={vol}"
    print(f'("{model.replace(" ", "")}", {face}, {total}, {np.transpose(averages)[[0, 190, 504]].tolist()}),')


evaluate([0.15, 0.3], 1.0, [0.08, -0.3], 10.0, -0.03, 0.07, 1.0)
evaluate([0.0001, 0.3507], 9.076, [-0.0642, -0.0115], 54.0118, -0.0226, 0.0487, 0.8)
