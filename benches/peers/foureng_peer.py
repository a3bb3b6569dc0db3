"""W1's options under other models, by the COS method of fourier-option-pricer."""

from importlib.metadata import version

import numpy as np
from foureng.models.base import ForwardSpec
from foureng.models.cgmy import CgmyParams, cgmy_cf, cgmy_cumulants
from foureng.models.regime_switching import RegimeSwitchingBsmParams, regime_switching_cf, regime_switching_cumulants
from foureng.pricers.cos import cos_auto_grid, cos_prices
from harness import serve, timed

WIDTHS = [4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 24]


def model_of(values):
    if "y" in values:
        return CgmyParams(*(values[key] for key in "cgmy")), cgmy_cf, cgmy_cumulants
    rate = values["generator[0][1]"]
    jumps = [[values[key]] * 2 for key in ("jump_intensity", "jump_mean", "jump_vol")]
    sigmas = [values["sigmas[0]"], values["sigmas[1]"]]
    params = RegimeSwitchingBsmParams(sigmas, [[-rate, rate], [0, 0]], [1, 0], *jumps)
    return params, regime_switching_cf, regime_switching_cumulants


def pricing(job):
    params, cf, cumulants = model_of(job["model"])
    expected = iter(job["expected"])

    def calls(market, strikes, grid):
        return cos_prices(lambda u: cf(u, market, params), market, strikes, grid).call_prices

    def cheapest(smile):
        market = ForwardSpec(job["spot"], job["rate"], job["dividend"], smile["days"] / 365)
        strikes, moments = np.array(smile["strikes"]), cumulants(market, params)
        answer = np.array([next(expected) for _ in strikes])
        for terms in sorted({8 * round(4 * 1.1**step) for step in range(70)}):
            for grid in (cos_auto_grid(moments, terms, width) for width in WIDTHS):
                if np.max(np.abs(calls(market, strikes, grid) - answer)) <= job["tolerance"]:
                    return market, strikes, grid
        raise ValueError("no setting meets the tolerance")

    settings = [cheapest(smile) for smile in job["smiles"]]
    terms = [grid.N for _, _, grid in settings]
    label = f"fourier-option-pricer {version('fourier-option-pricer')}, {min(terms)} to {max(terms)} terms"
    yield timed(label, lambda: np.concatenate([calls(*setting) for setting in settings]))


serve(pricing)
