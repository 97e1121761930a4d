"""What is checked, and how closely. Each function draws its own terms and returns one check."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from random import Random

import draw
import peer
import rollback
from schemes import ONE_ASSET_SCHEMES, TWO_ASSET_SCHEMES, steps_used
from terms import Terms

# Two programs that roll back the same tree differ by rounding alone. One rounding of 1e-16 in a probability or a move is repeated
# at each of up to 2,200 steps, on an asset near 100, which gives some 2e-11.
SAME_TREE = 1e-10
# QuantLib's trees recover the rate and the yield from discount factors 1e-4 years apart, so their drift is off by up to 3e-12.
# That moves a price by the drift's error times the spot times the maturity, which are at most 120 and 2.5 here.
QUANTLIB_TREE = 1e-9
# A closed form is a few terms of the size of the spot, each good to about 1e-15 of itself. A lookback's terms are multiplied by
# vol²/2(r - q), which is up to 250 here.
CLOSED_FORM = 1e-10
# An error of SAME_TREE in a price moves the volatility by that over vega, which is above 1 for the options that are drawn.
IMPLIED_VOL = 1e-10


@dataclass(frozen=True, kw_only=True)
class Expected:
    """A field of the JSON, by its dotted path. A reference is also allowed the uncertainty that treelab states, up to `most_stated`."""

    field: str
    value: float
    tolerance: float
    most_stated: float = 0.0


@dataclass(frozen=True)
class Check:
    arguments: list[str]
    expected: list[Expected]


def price_command(terms: Terms, model: str, steps: int) -> list[str]:
    return ["price", f"--model={model}", f"--steps={steps}", *terms.flags()]


def same_tree(terms: Terms, model: str, steps: int, price: float) -> Check:
    return Check(price_command(terms, model, steps), [Expected(field="price", value=price, tolerance=SAME_TREE)])


def rolled_back(rng: Random, terms: Terms, name: str, steps: int, *, smooth: bool = False) -> Check:
    scheme = draw.scheme(rng, name, terms, steps)
    return same_tree(terms, scheme + "+smooth" * smooth, steps, rollback.one_asset(terms, scheme, steps, smooth=smooth).price)


def any_contract(rng: Random) -> Terms:
    return draw.one_asset(rng, draw.CALL_AND_PUT * 2 + draw.DIGITALS, rng.choice(draw.EXERCISES))


def call_or_put(name: str, exercise: str, rng: Random) -> Check:
    return rolled_back(rng, draw.one_asset(rng, exercise=exercise), name, draw.steps(rng))


def digital(name: str, rng: Random) -> Check:
    return rolled_back(rng, draw.one_asset(rng, draw.DIGITALS, rng.choice(draw.EXERCISES)), name, draw.steps(rng))


def barrier(name: str, knocks_in: bool, rng: Random) -> Check:
    count = 1 if knocks_in else rng.choice((1, 1, 2))
    return rolled_back(rng, draw.with_barriers(rng, any_contract(rng), knocks_in=knocks_in, count=count), name, draw.steps(rng))


def dividends(name: str, rng: Random) -> Check:
    terms = draw.one_asset(rng, exercise=rng.choice(draw.EXERCISES))
    terms = draw.with_dividends(rng, terms, proportional=rng.random() < 0.5)
    return rolled_back(rng, terms, name, max(draw.steps(rng), rng.randint(81, 100)))


def smoothed(name: str, rng: Random) -> Check:
    terms = any_contract(rng)
    if rng.random() < 0.25:
        terms = draw.with_barriers(rng, terms, knocks_in=rng.random() < 0.5)
    return rolled_back(rng, terms, name, draw.steps(rng), smooth=True)


def extrapolated(model: str, payoffs: tuple[str, ...], exercise: str, rng: Random, *, order: float) -> Check:
    terms = draw.one_asset(rng, payoffs, exercise)
    steps = max(draw.steps(rng), 10)
    scheme, _, refinement = model.partition("+")
    price = rollback.extrapolated(terms, scheme, steps, order=order, smooth=refinement == "smooth")
    # The two trees' weights, and so their rounding errors, add up to (ρ + 1)/(ρ - 1). That is under 7 even at order ½.
    return Check(price_command(terms, f"{model}+extrapolate", steps), [Expected(field="price", value=price, tolerance=7 * SAME_TREE)])


def greeks(name: str, rng: Random) -> Check:
    terms = draw.one_asset(rng, exercise=rng.choice(("european", "american")))
    steps = draw.steps(rng)
    scheme = draw.scheme(rng, name, terms, steps)
    valuation = rollback.one_asset(terms, scheme, steps)
    # Neighbouring nodes share most of their rounding error, and are at least 0.1 apart, so slopes need no more room than prices.
    return Check(
        [*price_command(terms, scheme, steps), "--greeks"],
        [
            Expected(field="steps", value=steps_used(scheme, steps), tolerance=0),
            Expected(field="greeks.delta", value=valuation.delta, tolerance=SAME_TREE),
            Expected(field="greeks.gamma", value=valuation.gamma, tolerance=SAME_TREE),
        ],
    )


def path(payoff: str, exercise: str, rng: Random) -> Check:
    terms = draw.one_asset(rng, (payoff,), exercise)
    scheme = rng.choice(("crr", "crr", "jarrow-rudd", "tian", "kamrad-ritchken"))
    steps = rng.randint(3, 7 if scheme == "kamrad-ritchken" else 12)
    return same_tree(terms, scheme, steps, rollback.path_by_path(terms, scheme, steps))


def two_assets(scheme: str, exercise: str, rng: Random) -> Check:
    terms = draw.two_assets(rng, rng.choice(("max", "min", "spread", "basket", "geometric")), exercise)
    if exercise == "european" and rng.random() < 0.5:
        terms = draw.with_barriers(rng, terms, knocks_in=False)
    steps = rng.randint(5, 160)
    return same_tree(terms, scheme, steps, rollback.two_assets(terms, scheme, steps))


def quantlib_tree(scheme: str, exercise: str, rng: Random) -> Check:
    terms = draw.one_asset(rng, exercise=exercise)
    if terms.bermudan_dates:
        # With an odd number of dates none falls midway between two layers, where QuantLib's choice depends on rounding.
        terms = replace(terms, exercise=f"bermudan:{rng.choice((3, 5))}")
    steps = peer.sound_steps(terms, rng.randint(10, 1000))
    return Check(price_command(terms, scheme, steps), [Expected(field="price", value=peer.tree(terms, scheme, steps), tolerance=QUANTLIB_TREE)])


def reference(terms: Terms, estimate: peer.Estimate, most_stated: float) -> Check:
    """The tree is beside the point here, so it is a small one that is always valid."""
    model = "chriss" if len(terms.assets) == 1 else "cholesky"
    expected = Expected(field="reference", value=estimate.value, tolerance=estimate.uncertainty + CLOSED_FORM, most_stated=most_stated)
    return Check(price_command(terms, model, 10), [expected])


def closed_form(terms: Terms, most_stated: float = 0.0) -> Check:
    return reference(terms, peer.Estimate(peer.closed_form(terms), 0.0), most_stated)


def positive_rate(terms: Terms) -> Terms:
    """QuantLib's formulas for a payment on touching a level, and its one exercise boundary, need a positive rate."""
    return replace(terms, rate=abs(terms.rate))


# Each reference below may state at most the uncertainty that docs/error-analysis.md promises for its method.
def european_reference(payoffs: tuple[str, ...], rng: Random) -> Check:
    return closed_form(draw.one_asset(rng, payoffs))


def american_digital_reference(rng: Random) -> Check:
    terms = positive_rate(draw.one_asset(rng, exercise="american"))
    return closed_form(replace(terms, payoff="digital-call" if terms.strike > terms.asset.spot else "digital-put"))


def barrier_reference(knocks_in: bool, rng: Random) -> Check:
    return closed_form(draw.with_barriers(rng, positive_rate(draw.one_asset(rng)), knocks_in=knocks_in))


def american_reference(payoff: str, rng: Random) -> Check:
    terms = positive_rate(draw.one_asset(rng, (payoff,), "american"))
    return reference(terms, peer.american(terms), most_stated=5e-7)


def bermudan_reference(rng: Random) -> Check:
    terms = draw.one_asset(rng, ("put",), "bermudan")
    return reference(terms, peer.finite_differences(terms), most_stated=1e-8)


def dividend_reference(model: str, rng: Random) -> Check:
    terms = draw.with_dividends(rng, draw.one_asset(rng, exercise=rng.choice(("european", "american"))))
    # QuantLib discounts escrowed dividends at the rate less the yield and treelab at the rate, so they share a model only without a yield.
    asset = replace(terms.asset, dividend_yield=0.0) if model == "escrowed" else terms.asset
    terms = replace(terms, assets=(asset,), dividend_model=model)
    return reference(terms, peer.finite_differences(terms), most_stated=1e-5)


def stulz_reference(underlying: str, rng: Random) -> Check:
    return closed_form(draw.two_assets(rng, underlying), most_stated=1e-8)


def choi_reference(underlying: str, rng: Random) -> Check:
    terms = draw.two_assets(rng, underlying)
    if underlying == "basket":
        # For a basket with a strong negative correlation, QuantLib's quadrature converges too erratically to bound its own error.
        terms = replace(terms, correlation=abs(terms.correlation))
    return reference(terms, peer.spread_or_basket(terms), most_stated=1e-8)


def implied_vol(exercise: str, rng: Random) -> Check:
    """treelab must recover the volatility from QuantLib's price. The option is out of the money, so that the price depends on it."""
    terms = draw.one_asset(rng, exercise=exercise)
    terms = replace(terms, payoff="call" if terms.strike > terms.asset.spot else "put")
    if exercise == "european":
        # This fourth-order tree is within rounding of Black-Scholes.
        scheme = "joshi4"
        steps = 4001
        price = peer.closed_form(terms)
    else:
        scheme = "leisen-reimer"
        steps = peer.sound_steps(terms, rng.randint(50, 300))
        price = peer.tree(terms, scheme, steps)
    flags = [flag for flag in terms.flags() if not flag.startswith("--vol=")]
    return Check(
        ["implied-vol", f"--price={price}", f"--model={scheme}", f"--steps={steps}", *flags],
        [Expected(field="vol", value=terms.asset.vol, tolerance=IMPLIED_VOL)],
    )


PATH_PAYOFFS = ("lookback-call", "lookback-put", "asian-call", "asian-put")
EUROPEAN_AND_AMERICAN = ("european", "american")

# The checks that make up one round, by kind. The orders of extrapolation are those of docs/error-analysis.md.
KINDS: dict[str, list[Callable[[Random], Check]]] = {
    "rollback: calls and puts": [partial(call_or_put, name, exercise) for name in ONE_ASSET_SCHEMES for exercise in draw.EXERCISES],
    "rollback: digitals": [partial(digital, name) for name in ONE_ASSET_SCHEMES],
    "rollback: barriers": [partial(barrier, name, knocks_in) for name in ONE_ASSET_SCHEMES for knocks_in in (False, True)],
    "rollback: dividends": [partial(dividends, name) for name in ONE_ASSET_SCHEMES],
    # Smoothing needs a volatility, which a custom tree lacks.
    "rollback: smoothing": [partial(smoothed, name) for name in ONE_ASSET_SCHEMES if name != "custom"],
    "rollback: extrapolation": [
        partial(extrapolated, "crr", draw.CALL_AND_PUT, "european", order=1),
        partial(extrapolated, "crr", draw.DIGITALS, "european", order=0.5),
        partial(extrapolated, "chang-palmer", draw.DIGITALS, "european", order=1),
        partial(extrapolated, "additive-eqp", draw.CALL_AND_PUT, "european", order=0.5),
        partial(extrapolated, "leisen-reimer", draw.CALL_AND_PUT, "european", order=2),
        partial(extrapolated, "leisen-reimer", draw.CALL_AND_PUT, "american", order=1),
        partial(extrapolated, "joshi4", draw.CALL_AND_PUT, "european", order=4),
        partial(extrapolated, "tian+smooth", draw.CALL_AND_PUT, "american", order=1),
    ],
    "rollback: delta and gamma": [partial(greeks, name) for name in ONE_ASSET_SCHEMES],
    "rollback: paths": [partial(path, payoff, exercise) for payoff in PATH_PAYOFFS for exercise in EUROPEAN_AND_AMERICAN],
    "rollback: two assets": [partial(two_assets, name, exercise) for name in TWO_ASSET_SCHEMES for exercise in draw.EXERCISES],
    "QuantLib: trees": [partial(quantlib_tree, name, exercise) for name in peer.TREES for exercise in draw.EXERCISES],
    "QuantLib: European": [partial(european_reference, (payoff,)) for payoff in draw.CALL_AND_PUT + draw.DIGITALS],
    "QuantLib: barriers": [partial(barrier_reference, False), partial(barrier_reference, True), american_digital_reference] * 2,
    "QuantLib: lookbacks": [partial(european_reference, (payoff,)) for payoff in ("lookback-call", "lookback-put")],
    "QuantLib: American": [partial(american_reference, payoff) for payoff in draw.CALL_AND_PUT],
    "QuantLib: Bermudan": [bermudan_reference],
    "QuantLib: dividends": [partial(dividend_reference, model) for model in ("escrowed", "drop")],
    "QuantLib: two assets": [
        partial(stulz_reference, "max"),
        partial(stulz_reference, "min"),
        partial(choi_reference, "spread"),
        partial(choi_reference, "basket"),
    ],
    "QuantLib: implied vol": [partial(implied_vol, exercise) for exercise in EUROPEAN_AND_AMERICAN],
}
