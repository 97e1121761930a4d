"""The same contracts, priced by QuantLib."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import QuantLib as ql
from terms import Asset, Terms

TODAY = ql.Date(1, 1, 2025)

# QuantLib's name for each scheme that both libraries have.
TREES = {
    "crr-log": "crr",
    "rendleman-bartter": "jr",
    "additive-eqp": "eqp",
    "trigeorgis": "trigeorgis",
    "tian": "tian",
    "leisen-reimer": "lr",
    "joshi4": "joshi4",
}


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float


def process(terms: Terms, asset: Asset) -> Any:
    ql.Settings.instance().evaluationDate = TODAY
    day_count = ql.Actual360()
    return ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(asset.spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, asset.dividend_yield, day_count)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, terms.rate, day_count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), asset.vol, day_count)),
    )


def option_type(terms: Terms) -> Any:
    return ql.Option.Call if terms.sign == 1 else ql.Option.Put


def payoff(terms: Terms) -> Any:
    if terms.is_digital:
        return ql.CashOrNothingPayoff(option_type(terms), terms.strike, 1.0)
    return ql.PlainVanillaPayoff(option_type(terms), terms.strike)


def exercise(terms: Terms) -> Any:
    if dates := terms.bermudan_dates:
        assert terms.days % dates == 0, "QuantLib exercises on whole days only"
        return ql.BermudanExercise([TODAY + terms.days * date // dates for date in range(1, dates + 1)])
    expiry = TODAY + terms.days
    return ql.AmericanExercise(TODAY, expiry) if terms.exercise == "american" else ql.EuropeanExercise(expiry)


def value(option: Any, engine: Any) -> float:
    option.setPricingEngine(engine)
    return float(option.NPV())


def vanilla(terms: Terms) -> Any:
    return ql.VanillaOption(payoff(terms), exercise(terms))


def sound_steps(terms: Terms, steps: int) -> int:
    """The first count from `steps` on at which QuantLib's trees are right.

    Its Leisen-Reimer and Joshi trees need an odd count. Its American price is wrong when n times T/n rounds to less than T.
    """
    steps |= 1
    while terms.maturity / steps * steps != terms.maturity:
        steps += 2
    return steps


def tree(terms: Terms, scheme: str, steps: int) -> float:
    return value(vanilla(terms), ql.BinomialVanillaEngine(process(terms, terms.asset), TREES[scheme], steps))


def closed_form(terms: Terms) -> float:
    """A European option on one asset with at most one barrier, an American digital, or a European option on the larger or smaller of two."""
    market = process(terms, terms.asset)
    if len(terms.assets) == 2:
        basket = ql.MaxBasketPayoff if terms.payoff.startswith("max") else ql.MinBasketPayoff
        engine = ql.StulzEngine(market, process(terms, terms.assets[1]), terms.correlation)
        return value(ql.BasketOption(basket(payoff(terms)), exercise(terms)), engine)
    if terms.payoff.startswith("lookback"):
        option = ql.ContinuousFloatingLookbackOption(terms.asset.spot, ql.FloatingTypePayoff(option_type(terms)), exercise(terms))
        return value(option, ql.AnalyticContinuousFloatingLookbackEngine(market))
    if terms.barriers:
        (barrier,) = terms.barriers
        kind = getattr(ql.Barrier, ("Up" if barrier.is_up else "Down") + ("In" if barrier.knocks_in else "Out"))
        return value(ql.BarrierOption(kind, barrier.level, terms.rebate, payoff(terms), exercise(terms)), ql.AnalyticBarrierEngine(market))
    if terms.exercise == "american":
        return value(vanilla(terms), ql.AnalyticDigitalAmericanEngine(market))
    return value(vanilla(terms), ql.AnalyticEuropeanEngine(market))


def american(terms: Terms) -> Estimate:
    """Andersen, Lake and Offengenden (2016). The uncertainty is the gap from the high-precision scheme to a finer one."""
    market = process(terms, terms.asset)
    schemes = (ql.QdFpAmericanEngine.highPrecisionScheme(), ql.QdFpTanhSinhIterationScheme(20, 60, 1e-11))
    coarse, fine = (value(vanilla(terms), ql.QdFpAmericanEngine(market, scheme)) for scheme in schemes)
    return Estimate(fine, abs(fine - coarse))


def spread_or_basket(terms: Terms) -> Estimate:
    """Choi (2018). The uncertainty is the larger gap to two coarser quadratures."""
    markets = [process(terms, asset) for asset in terms.assets]
    correlations = ql.Matrix([[1, terms.correlation], [terms.correlation, 1]])
    weights = [1.0, -1.0] if terms.payoff.startswith("spread") else [0.5, 0.5]
    option = ql.BasketOption(ql.AverageBasketPayoff(payoff(terms), ql.Array(weights)), exercise(terms))
    coarse, middle, fine = (value(option, ql.ChoiBasketEngine(markets, correlations, density)) for density in (80.0, 160.0, 320.0))
    return Estimate(fine, max(abs(fine - middle), abs(fine - coarse)))


def finite_differences(terms: Terms) -> Estimate:
    """Crank-Nicolson on four grids, each twice as fine as the last in time and in space.

    Early exercise makes the method first order, so each pair of grids is extrapolated at that order. The uncertainty is twice the last
    gap between extrapolations, or the gap before it if that is more, because two of them can agree by chance.
    """
    market = process(terms, terms.asset)
    dividends = [ql.FixedDividend(dividend.cash, TODAY + dividend.day) for dividend in terms.dividends]
    engine = ql.FdBlackScholesVanillaEngine
    model = engine.Escrowed if terms.dividends and terms.dividend_model == "escrowed" else engine.Spot
    engines = [engine.make(market, dividends, tGrid=size, xGrid=2 * size, cashDividendModel=model) for size in (200, 400, 800, 1600)]
    prices = [value(vanilla(terms), on_grid) for on_grid in engines]
    coarse, middle, fine = (2 * later - earlier for earlier, later in pairwise(prices))
    return Estimate(fine, max(2 * abs(fine - middle), abs(middle - coarse)))
