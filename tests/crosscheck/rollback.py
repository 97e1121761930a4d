"""Plain backward induction over every node, with no band and no short cut. The conventions are those of docs/schemes.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from schemes import Array, Step, one_asset_step, steps_used, two_asset_step
from terms import Barrier, Terms

# A node that lies on a strike or barrier by construction, or a layer on a date, must count as on it despite rounding.
TOUCH = 1e-12


@dataclass(frozen=True, kw_only=True)
class Valuation:
    price: float
    delta: float
    gamma: float


def intrinsic(terms: Terms, prices: Array) -> Array:
    if terms.is_digital:
        is_above = prices >= terms.strike * (1 - TOUCH)
        return np.where(is_above == (terms.sign == 1), 1.0, 0.0)
    return np.maximum(terms.sign * (prices - terms.strike), 0.0)


def touches(barrier: Barrier, prices: Array) -> NDArray[np.bool_]:
    return prices >= barrier.level * (1 - TOUCH) if barrier.is_up else prices <= barrier.level * (1 + TOUCH)


def exercise_layers(terms: Terms, steps: int) -> set[int]:
    """The layers of early exercise. A Bermudan date goes to the nearest layer but 0, and halves round up."""
    if terms.exercise == "american":
        return set(range(steps))
    dates = terms.bermudan_dates
    return {max((2 * date * steps + dates) // (2 * dates), 1) for date in range(1, dates)}


def asset_prices(terms: Terms, step: Step, steps: int, layer: int) -> Array:
    """The prices of a layer, lowest first. A dividend is still to come on its own date."""
    time = terms.maturity * layer / steps
    nodes = layer * (len(step.probabilities) - 1) + 1
    prices = terms.escrowed_spot * np.exp(np.linspace(layer * step.log_down, layer * step.log_up, nodes))
    for dividend in terms.dividends:
        if time <= dividend.time * (1 + TOUCH):
            prices += dividend.cash * math.exp(-terms.rate * (dividend.time - time))
        else:
            prices *= 1 - dividend.fraction
    return prices


def black_scholes(terms: Terms, prices: Array, time: float) -> Array:
    normal = np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2)
    total_vol = terms.asset.vol * math.sqrt(time)
    forwards = prices * math.exp((terms.rate - terms.asset.dividend_yield) * time)
    d2 = np.log(forwards / terms.strike) / total_vol - total_vol / 2
    values: Array = normal(terms.sign * d2)
    if not terms.is_digital:
        values = terms.sign * (forwards * normal(terms.sign * (d2 + total_vol)) - terms.strike * values)
    return math.exp(-terms.rate * time) * values


def one_asset(terms: Terms, scheme: str, steps: int, *, smooth: bool = False) -> Valuation:
    """Rolls back the live option and, beside it, the option that still waits for its knock-in.

    Smoothing (Broadie and Detemple 1996) takes the last step by Black-Scholes. Delta is the slope across layer 1, and gamma is
    the change of slope across layer 2 over half its width. Both leave out the nodes that only a trinomial has.
    """
    steps = steps_used(scheme, steps)
    step = one_asset_step(terms, scheme, steps)
    dt = terms.maturity / steps
    weights = math.exp(-terms.rate * dt) * np.array(step.probabilities)
    exercisable = exercise_layers(terms, steps)
    has_knock_in = any(barrier.knocks_in for barrier in terms.barriers)
    last = steps - 1 if smooth else steps
    slopes: dict[int, Array] = {}
    widths: dict[int, float] = {}
    for layer in range(last, -1, -1):
        prices = asset_prices(terms, step, steps, layer)
        if layer == last:
            live = black_scholes(terms, prices, dt) if smooth else intrinsic(terms, prices)
            waiting = np.full_like(prices, terms.rebate * math.exp(-terms.rate * dt * (steps - last)))
        else:
            live = np.correlate(live, weights)
            waiting = np.correlate(waiting, weights)
        if layer in exercisable:
            live = np.maximum(live, intrinsic(terms, prices))
        for barrier in terms.barriers:
            touched = touches(barrier, prices)
            if barrier.knocks_in:
                waiting[touched] = live[touched]
            else:
                live[touched] = waiting[touched] = terms.rebate
        values = waiting if has_knock_in else live
        if layer in (1, 2):
            stride = len(weights) - 1
            slopes[layer] = np.diff(values[::stride]) / np.diff(prices[::stride])
            widths[layer] = prices[-1] - prices[0]
    return Valuation(price=float(values[0]), delta=float(slopes[1][0]), gamma=float((slopes[2][1] - slopes[2][0]) / (widths[2] / 2)))


def extrapolated(terms: Terms, scheme: str, steps: int, *, order: float, smooth: bool) -> float:
    """Richardson's (ρ P(n) - P(m)) / (ρ - 1), with m = ⌊n/2⌋ and ρ = (n/m)^order."""
    fine = steps_used(scheme, steps)
    coarse = steps_used(scheme, fine // 2)
    ratio = math.pow(fine / coarse, order)
    return (ratio * one_asset(terms, scheme, fine, smooth=smooth).price - one_asset(terms, scheme, coarse, smooth=smooth).price) / (ratio - 1)


def path_by_path(terms: Terms, scheme: str, steps: int) -> float:
    """A lookback or Asian option on the tree that does not recombine. A path includes the spot."""
    step = one_asset_step(terms, scheme, steps)
    factors = [math.exp(move) for move in np.linspace(step.log_down, step.log_up, len(step.probabilities))]
    discount = math.exp(-terms.rate * terms.maturity / steps)
    exercisable = exercise_layers(terms, steps)

    def payoff(path: list[float]) -> float:
        if terms.payoff.startswith("asian"):
            return max(terms.sign * (sum(path) / len(path) - terms.strike), 0)
        return path[-1] - min(path) if terms.sign == 1 else max(path) - path[-1]

    def value(path: list[float]) -> float:
        layer = len(path) - 1
        if layer == steps:
            return payoff(path)
        continuation = discount * sum(p * value([*path, path[-1] * factor]) for p, factor in zip(step.probabilities, factors, strict=True))
        return max(continuation, payoff(path)) if layer in exercisable else continuation

    return value([terms.asset.spot])


def two_assets(terms: Terms, scheme: str, steps: int) -> float:
    """Node [i, j] of a layer has had i up moves of the first sign and j of the second. Every barrier must be a knock-out."""
    step = two_asset_step(terms, scheme, steps)
    discount = math.exp(-terms.rate * terms.maturity / steps)
    exercisable = exercise_layers(terms, steps)
    underlying: dict[str, Callable[[Array, Array], Array]] = {
        "max": np.maximum,
        "min": np.minimum,
        "spread": np.subtract,
        "basket": lambda first, second: (first + second) / 2,
        "geometric": lambda first, second: np.sqrt(first * second),
    }
    for layer in range(steps, -1, -1):
        net_ups = 2.0 * np.arange(layer + 1) - layer
        first, second = (
            asset.spot * np.exp(layer * drift + np.add.outer(loadings[0] * net_ups, loadings[1] * net_ups))
            for asset, drift, loadings in zip(terms.assets, step.drift, step.loadings, strict=True)
        )
        payoffs = intrinsic(terms, underlying[terms.payoff.split("-")[0]](first, second))
        if layer == steps:
            values = payoffs
        else:
            branches = [step.probabilities[i, j] * values[i : i + layer + 1, j : j + layer + 1] for i in (0, 1) for j in (0, 1)]
            values = discount * np.sum(branches, axis=0)
        if layer in exercisable:
            values = np.maximum(values, payoffs)
        for barrier in terms.barriers:
            values[touches(barrier, first)] = terms.rebate
    return float(values[0, 0])
