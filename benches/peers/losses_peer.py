"""W6: our own lines on scipy.fft, and the package `aggregate`. Both round each claim to its nearest node."""

import contextlib
import sys
from importlib.metadata import version

import numpy as np
import scipy.fft

from harness import serve, timed


def compound(job):
    step, buckets = job["step"], job["buckets"]

    def bare():
        # Only the buckets below the upper point have mass.
        edges = np.clip((np.arange(int(1000 / step) + 2) - 0.5) * step, 1, 1000)
        masses = np.diff(edges**-1.5) / (1000**-1.5 - 1)
        return scipy.fft.irfft(np.exp(100 * (scipy.fft.rfft(masses, buckets) - 1)), buckets)

    yield timed(f"scipy {scipy.__version__} fft", bare)

    with contextlib.redirect_stdout(sys.stderr):
        from aggregate import build

        model = build("agg W6 100 claims sev pareto 1.5 splice [1 1000] poisson", update=False)

    def update():
        model.update(log2=buckets.bit_length() - 1, bs=step, padding=0)
        return model.agg_density

    yield timed(f"aggregate {version('aggregate')} update", update)


serve(compound)
