"""Random terms. Numbers are rounded so that a failing command is short."""

import math
from dataclasses import replace
from random import Random

from terms import YEAR_DAYS, Asset, Barrier, Dividend, Terms

CALL_AND_PUT = ("call", "put")
DIGITALS = ("digital-call", "digital-put")
EXERCISES = ("european", "american", "bermudan")


def asset(rng: Random) -> Asset:
    return Asset(
        spot=round(rng.uniform(80, 120), 2),
        vol=round(rng.uniform(0.12, 0.5), 3),
        dividend_yield=rng.choice((0.0, round(rng.uniform(0, 0.08), 3))),
    )


def level(rng: Random, underlying: Asset, days: int, *, above: bool, farthest: float) -> float:
    """A price between 0.1 and `farthest` standard deviations from the spot."""
    distance = rng.uniform(0.1, farthest) * underlying.vol * math.sqrt(days / YEAR_DAYS)
    return round(underlying.spot * math.exp(distance if above else -distance), 2)


def one_asset(rng: Random, payoffs: tuple[str, ...] = CALL_AND_PUT, exercise: str = "european") -> Terms:
    underlying = asset(rng)
    days = 60 * rng.randint(1, 15)
    return Terms(
        assets=(underlying,),
        # The last digit keeps the rate apart from the yield, since QuantLib's lookback formula divides by their difference.
        rate=round(rng.randint(-15, 100) / 1000 + 0.0005, 4),
        days=days,
        payoff=rng.choice(payoffs),
        strike=level(rng, underlying, days, above=rng.random() < 0.5, farthest=1.2),
        exercise=f"bermudan:{rng.choice((2, 3, 4, 5, 6, 12))}" if exercise == "bermudan" else exercise,
    )


def two_assets(rng: Random, underlying: str, exercise: str = "european") -> Terms:
    terms = one_asset(rng, (f"{underlying}-call", f"{underlying}-put"), exercise)
    return replace(
        terms,
        assets=(terms.asset, asset(rng)),
        correlation=round(rng.uniform(-0.8, 0.8), 2),
        strike=round(rng.uniform(-10, 10), 2) if underlying == "spread" else terms.strike,
    )


def with_barriers(rng: Random, terms: Terms, *, knocks_in: bool, count: int = 1) -> Terms:
    """Adds one barrier, or one on each side of the spot, and often a rebate."""
    barriers = tuple(
        Barrier(is_up=is_up, knocks_in=knocks_in, level=level(rng, terms.asset, terms.days, above=is_up, farthest=2))
        for is_up in rng.sample((True, False), count)
    )
    return replace(terms, barriers=barriers, rebate=rng.choice((0.0, round(rng.uniform(0.1, 3), 2))))


def with_dividends(rng: Random, terms: Terms, *, proportional: bool = False) -> Terms:
    """Adds up to three dividends, each at least a fortieth of the maturity from both ends and from every Bermudan date.

    On a tree of more than 80 steps, no check then depends on how two dates within a step of each other are ordered.
    """
    periods = terms.bermudan_dates or 1
    dates = [terms.days * period / periods for period in range(periods + 1)]
    free_days = [day for day in range(terms.days) if all(abs(day - date) >= terms.days / 40 for date in dates)]
    dividends = tuple(
        Dividend(day=day, fraction=rng.randint(5, 40) / 1000) if proportional else Dividend(day=day, cash=round(rng.uniform(0.5, 4), 2))
        for day in sorted(rng.sample(free_days, rng.randint(1, 3)))
    )
    return replace(terms, dividends=dividends)


def steps(rng: Random) -> int:
    """Mostly a few hundred steps, with some trees that are too small for a fast kernel and some that are far wider than their band."""
    low, high = rng.choices(((5, 40), (100, 500), (1000, 2200)), weights=(3, 6, 1))[0]
    return rng.randint(low, high)


def scheme(rng: Random, name: str, terms: Terms, step_count: int) -> str:
    """The scheme as `--model` takes it, with parameters where it has any."""
    move = terms.asset.vol * math.sqrt(terms.maturity / step_count)
    match name:
        case "drift":
            return f"{name}:{rng.uniform(-1, 1):.2f}"
        case "general":
            return f"{name}:{rng.uniform(0.2, 0.8):.2f}"
        case "custom":
            return f"{name}:{1 + move * rng.uniform(0.8, 1.2):.6f}:{1 - move * rng.uniform(0.8, 1.2):.6f}"
        case "tian-flexible" | "chang-palmer":
            return rng.choice((name, f"{name}:{rng.uniform(-0.05, 0.05):.3f}"))
        case "kamrad-ritchken":
            return rng.choice((name, f"{name}:{rng.uniform(1, 2):.2f}"))
        case _:
            return name
