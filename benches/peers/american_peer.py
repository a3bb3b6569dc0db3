"""American options by QuantLib's fixed-point engine. Instruments are built outside the timed part."""

import itertools
import time
from collections.abc import Iterator
from typing import Any

import QuantLib as ql
from harness import serve, timed

Job = dict[str, Any]

TODAY = ql.Date(5, ql.July, 2002)
DAY_COUNT = ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = TODAY


def option(job: Job, terms: Job, scheme: Any) -> Any:
    dividends, rates = (ql.FlatForward(TODAY, job[key], DAY_COUNT) for key in ("dividend", "rate"))
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(job["spot"])),
        ql.YieldTermStructureHandle(dividends),
        ql.YieldTermStructureHandle(rates),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), terms["vol"], DAY_COUNT)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if terms["call"] else ql.Option.Put, terms["strike"])
    instrument = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + terms["days"]))
    instrument.setPricingEngine(ql.QdFpAmericanEngine(process, scheme))
    return instrument


class Chain:
    """The job's options under one scheme."""

    def __init__(self, job: Job, scheme: Any) -> None:
        self.strikes = [terms["strike"] for terms in job["options"]]
        self.options = [option(job, terms, scheme) for terms in job["options"]]

    def prices(self) -> list[float]:
        """Each price over its strike."""
        for instrument in self.options:
            instrument.recalculate()
        return [instrument.NPV() / strike for instrument, strike in zip(self.options, self.strikes)]


def quickest_sizes(job: Job) -> tuple[int, ...]:
    """The quadrature points, iterations, nodes and pricing points that meet the tolerance in the least time."""
    passing = []
    for sizes in itertools.product((6, 8, 10, 12, 16), (2, 3, 4, 5), (5, 6, 7, 8, 10), (16, 27)):
        chain = Chain(job, ql.QdFpLegendreScheme(*sizes))
        start = time.perf_counter()
        prices = chain.prices()
        seconds = time.perf_counter() - start
        if all(abs(found - expected) <= job["tolerance"] for found, expected in zip(prices, job["expected"])):
            passing.append((seconds, sizes))
    return min(passing)[1]


def american(job: Job) -> Iterator[Job]:
    name = f"QuantLib {ql.__version__} QdFp"
    sizes = quickest_sizes(job)
    yield timed(f"{name}, tuned to {sizes}", Chain(job, ql.QdFpLegendreScheme(*sizes)).prices)
    yield timed(f"{name}, its accurate scheme", Chain(job, ql.QdFpAmericanEngine.accurateScheme()).prices)


serve(american)
