"""Paths and entropy weights in numpy, written as a careful user would, and in fortitudo.tech."""

from importlib.metadata import version

import numpy as np
from harness import serve, timed

NAME = f"numpy {np.__version__}"


def paths(job):
    """Bates by full-truncation Euler, in blocks that fit the cache. Jumps are drawn once a path."""
    model, steps, block = job["model"], job["steps"], 10_000
    step = job["maturity"] / steps
    kappa, theta, xi, rho = (model[key] for key in ("kappa", "theta", "xi", "rho"))
    expected_jumps, mean, vol = model["jump_intensity"] * job["maturity"], model["jump_mean"], model["jump_vol"]
    drift = (job["rate"] - job["dividend"]) * job["maturity"] - expected_jumps * np.expm1(mean + vol * vol / 2)

    def price():
        generator, shocks, payoffs = np.random.Generator(np.random.SFC64(0)), np.empty((2, block)), []
        for _ in range(job["paths"] // block):
            state, log_price = np.full(block, model["v0"]), np.full(block, drift)
            for _ in range(steps):
                first, second = generator.standard_normal(out=shocks)
                variance = np.maximum(state, 0.0) * step
                deviation = np.sqrt(variance)
                log_price += deviation * first - 0.5 * variance
                state += kappa * (theta * step - variance) + deviation * (xi * rho * first + xi * np.sqrt(1 - rho * rho) * second)
            counts = generator.poisson(expected_jumps, block)
            log_price += counts * mean + np.sqrt(counts) * vol * generator.standard_normal(block)
            payoffs.append(np.maximum(job["spot"] * np.exp(log_price) - job["strike"], 0.0))
        values = np.concatenate(payoffs) * np.exp(-job["rate"] * job["maturity"])
        return [values.mean(), values.std(ddof=1) / np.sqrt(values.size)]

    yield timed(f"{NAME} Euler", price)


def newton(payoffs, prices):
    """Damped Newton on the dual, with the Hessian from BLAS's symmetric product."""
    centred = payoffs - prices

    def weigh(multipliers):
        exponents = centred @ multipliers
        top = exponents.max()
        weights = np.exp(exponents - top)
        total = weights.sum()
        return top + np.log(total), weights / total

    multipliers = np.zeros(len(prices))
    value, weights = weigh(multipliers)
    while np.abs(gradient := weights @ centred).max() > 1e-11:
        scaled = centred * np.sqrt(weights)[:, None]
        direction = -np.linalg.solve(scaled.T @ scaled - np.outer(gradient, gradient), gradient)
        while (trial := weigh(multipliers + direction))[0] > value + 1e-4 * gradient @ direction + 1e-14:
            direction /= 2
        multipliers += direction
        value, weights = trial
    return weights


def entropy(job):
    from fortitudo.tech import entropy_pooling

    prices = np.array(job["prices"])
    payoffs = np.fromfile(job["file"], dtype="<f8").reshape(-1, len(prices))
    count = len(payoffs)
    yield timed(f"{NAME} damped Newton", lambda: newton(payoffs, prices))

    # It is several times quicker on standardised rows, which are made outside the timed part.
    rows = np.vstack([np.ones(count), ((payoffs - prices) / payoffs.std(axis=0)).T])
    targets, prior = np.eye(len(rows), 1), np.full((count, 1), 1 / count)
    label = f"fortitudo.tech {version('fortitudo.tech')}, L-BFGS-B"
    yield timed(label, lambda: entropy_pooling(prior, rows, targets, method="L-BFGS-B").ravel())


serve(paths, entropy)
