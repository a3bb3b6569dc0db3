"""Writes quantlib_american.csv: American options with a strike of 100, by QuantLib's high-precision scheme.

QuantLib 1.44 refuses the options with two boundaries, so those rows are left out.
"""

import itertools

import QuantLib as ql

TODAY = ql.Date(5, ql.July, 2002)
DAY_COUNT = ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = TODAY


def price(kind, spot, rate, dividend, vol, days):
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, dividend, DAY_COUNT)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAY_COUNT)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, DAY_COUNT)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, 100)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    option.setPricingEngine(ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme()))
    return option.NPV()


print("type,spot,rate,dividend,vol,days,price")
for terms in itertools.product(
    ("call", "put"),
    (50, 80, 100, 110, 200),
    (-0.02, 0, 0.01, 0.05, 0.15),
    (-0.03, 0, 0.05, 0.12),
    (0.05, 0.15, 0.4, 1),
    (2, 30, 365, 3650),
):
    kind, _, rate, dividend, *_ = terms
    has_two_boundaries = dividend < rate < 0 if kind == "put" else rate < dividend < 0
    if not has_two_boundaries:
        print(*terms, f"{price(*terms):.7f}", sep=",")
