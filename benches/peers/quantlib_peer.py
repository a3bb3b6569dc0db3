"""The workloads in QuantLib. Instruments and curves are built outside the timed part."""

import math

import QuantLib as ql
from harness import serve, timed

NAME = f"QuantLib {ql.__version__}"
TODAY = ql.Date(5, ql.July, 2002)
DAY_COUNT = ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = TODAY


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAY_COUNT))


def bates_process(job, rates, dividends):
    keys = "v0 kappa theta xi rho jump_intensity jump_mean jump_vol".split()
    spot = ql.QuoteHandle(ql.SimpleQuote(job["spot"]))
    return ql.BatesProcess(rates, dividends, spot, *(job["model"][key] for key in keys))


def bates(job, rates, dividends):
    return ql.BatesModel(bates_process(job, rates, dividends))


def pricing(job):
    model = bates(job, flat(job["rate"]), flat(job["dividend"]))
    options = [
        ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, strike), ql.EuropeanExercise(TODAY + smile["days"]))
        for smile in job["smiles"]
        for strike in smile["strikes"]
    ]

    def price():
        for option in options:
            option.recalculate()
        return [option.NPV() for option in options]

    for order in range(16, 193, 4):
        engine = ql.BatesEngine(model, order)
        for option in options:
            option.setPricingEngine(engine)
        if all(abs(found - expected) <= job["tolerance"] for found, expected in zip(price(), job["expected"])):
            break
    yield timed(f"{NAME} BatesEngine, order {order}", price)


def calibration(job):
    pillars = sorted({(quote["days"], quote["rate"]) for quote in job["quotes"]})
    dates, zero_rates = zip(*((TODAY + days, rate) for days, rate in [(0, pillars[0][1]), *pillars]))
    rates, dividends = ql.YieldTermStructureHandle(ql.ZeroCurve(dates, zero_rates, DAY_COUNT)), flat(0.0)
    model = bates(job, rates, dividends)
    engine, start = ql.BatesEngine(model, 64), model.params()
    helpers = []
    for quote in job["quotes"]:
        period, vol = ql.Period(quote["days"], ql.Days), ql.QuoteHandle(ql.SimpleQuote(quote["vol"]))
        error = ql.BlackCalibrationHelper.ImpliedVolError
        helpers.append(ql.HestonModelHelper(period, ql.NullCalendar(), job["spot"], quote["strike"], vol, rates, dividends, error))
        helpers[-1].setPricingEngine(engine)

    def fit():
        model.setParams(start)
        model.calibrate(helpers, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
        theta, kappa, xi, rho, v0, jump_mean, jump_vol, jump_intensity = model.params()
        return [v0, kappa, theta, xi, rho, jump_intensity, jump_mean, jump_vol]

    yield timed(f"{NAME} Levenberg-Marquardt, order 64", fit)


def implied_vol(job):
    guess = ql.nullDouble()
    cases = [
        ((ql.Option.Call if o["call"] else ql.Option.Put, o["strike"], o["forward"], o["price"], o["discount"], 0.0, guess, 1.0, 1e-12, 100), math.sqrt(o["maturity"]))
        for o in job["options"]
    ]
    invert = ql.blackFormulaImpliedStdDevLiRS
    yield timed(f"{NAME} LiRS, called from Python", lambda: [invert(*arguments) / root for arguments, root in cases])


def paths(job):
    process = bates_process(job, flat(job["rate"]), flat(job["dividend"]))
    exercise = ql.EuropeanExercise(TODAY + round(365 * job["maturity"]))
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, job["strike"]), exercise)

    def price():
        engine = ql.MCEuropeanHestonEngine(process, "pseudorandom", timeSteps=job["steps"], requiredSamples=job["paths"], seed=1)
        option.setPricingEngine(engine)
        return [option.NPV(), option.errorEstimate()]

    yield timed(f"{NAME} MCEuropeanHestonEngine", price)


serve(pricing, calibration, implied_vol, paths)
