"""Economic scenarios in numpy, written as a careful user would: in blocks of trials that fit the cache."""

import numpy as np
from harness import serve, timed
from scipy.special import ndtr

BLOCK = 1000


def euler(model, step):
    """Full truncation. Returns the change of the log price, and the next variance."""
    kappa, theta, xi, rho = model

    def advance(state, price_shock, other_shock):
        variance = np.maximum(state, 0.0) * step
        deviation = np.sqrt(variance)
        move = deviation * price_shock
        state += kappa * (theta * step - variance) + xi * rho * move + xi * np.sqrt(1 - rho * rho) * deviation * other_shock
        return move - 0.5 * variance, state

    return advance


def quadratic_exponential(model, step):
    """Andersen (2008), with his martingale correction."""
    kappa, theta, xi, rho = model
    decay, rest = np.exp(-kappa * step), np.sqrt(1 - rho * rho)
    slope, level = xi * xi * decay * (1 - decay) / kappa, theta * xi * xi * (1 - decay) ** 2 / (2 * kappa)
    after, noise = 0.5 * step * (kappa * rho / xi - 0.5) + rho / xi, 0.5 * step * rest * rest
    tilt = after + 0.5 * noise

    def advance(state, price_shock, other_shock):
        own, independent = rho * price_shock + rest * other_shock, rest * price_shock - rho * other_shock
        mean = theta + (state - theta) * decay
        ratio = (state * slope + level) / (mean * mean)
        inverse = 2 / np.minimum(ratio, 1.5)
        square = inverse - 1 + np.sqrt(inverse * (inverse - 1))
        scale = mean / (1 + square)
        following = scale * (np.sqrt(square) + own) ** 2
        room = 1 - 2 * tilt * scale
        log_moment = tilt * square * scale / room - 0.5 * np.log(room)
        if (wide := np.nonzero(ratio > 1.5))[0].size:
            atom = (ratio[wide] - 1) / (ratio[wide] + 1)
            rate = (1 - atom) / mean[wide]
            following[wide] = np.maximum(np.log((1 - atom) / ndtr(-own[wide])), 0.0) / rate
            log_moment[wide] = np.log(atom + rate * (1 - atom) / (rate - tilt[wide[0], 0]))
        return after * following - log_moment - 0.5 * noise * state + np.sqrt(noise * (state + following)) * independent, following

    return advance


def scenarios(job):
    config = job["configuration"]
    assets, rates, step = config["assets"], config["rates"], 1 / config["steps_per_year"]
    steps, count = config["years"] * config["steps_per_year"], len(assets)
    v0, *model, intensity, jump_mean, jump_vol = (
        np.array([[asset[key]] for asset in assets])
        for key in ("v0", "kappa", "theta", "xi", "rho", "jump_intensity", "jump_mean", "jump_vol")
    )
    advance = {"euler": euler, "qe": quadratic_exponential}[config["scheme"]](model, step)
    drift = -intensity * np.expm1(jump_mean + jump_vol**2 / 2) * step
    loadings = np.linalg.cholesky(config["correlation"]["matrix"])

    speed, sigma, times = rates["kappa"], rates["sigma"], step * np.arange(steps + 1)
    loading, decay = -np.expm1(-speed * times) / speed, np.exp(-speed * step)
    shift = np.diff(rates["curve"] * times + 0.5 * (sigma / speed) ** 2 * (times - loading - 0.5 * speed * loading**2))
    deviation = sigma * np.sqrt((1 - decay * decay) / (2 * speed))

    def generate():
        generator, sums = np.random.Generator(np.random.SFC64(0)), np.zeros((2, 1 + count))
        shocks, table = np.empty((1 + 2 * count, BLOCK)), np.empty((steps + 1, 1 + count, BLOCK))
        for _ in range(config["trials"] // BLOCK):
            # Jumps are rare, so each is drawn once and given to its step.
            owners = np.repeat(np.arange(count * BLOCK), generator.poisson(intensity * config["years"], (count, BLOCK)).ravel())
            sizes = generator.normal(jump_mean[owners // BLOCK, 0], jump_vol[owners // BLOCK, 0])
            ends = np.concatenate([[0], np.cumsum(generator.multinomial(owners.size, np.full(steps, 1 / steps)))])
            order = generator.permutation(owners.size)
            owners, sizes = owners[order], sizes[order]

            state, rate, logs = np.repeat(v0, BLOCK, axis=1), np.zeros(BLOCK), np.zeros((1 + count, BLOCK))
            table[0] = 1.0
            for time in range(steps):
                generator.standard_normal(out=shocks)
                mixed = loadings @ shocks[: 1 + count]
                following = decay * rate + deviation * mixed[0]
                logs += 0.5 * step * (rate + following) + shift[time]
                change, state = advance(state, mixed[1:], shocks[1 + count :])
                logs[1:] += change + drift
                np.add.at(logs[1:].ravel(), owners[ends[time] : ends[time + 1]], sizes[ends[time] : ends[time + 1]])
                np.exp(logs, out=table[time + 1])
                rate = following
            row = table[job["checked"]]
            discounted = np.vstack([np.ones(BLOCK), row[1:]]) / row[0]
            sums += discounted.sum(axis=1), (discounted**2).sum(axis=1)
        return sums.ravel()

    yield timed(f"numpy {np.__version__}", generate)


serve(scenarios)
