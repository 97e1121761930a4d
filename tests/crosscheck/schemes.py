"""One step of every scheme, from its published formulas. docs/schemes.md gives each scheme's source."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from math import exp, expm1, log, sqrt

import numpy as np
from numpy.typing import NDArray
from terms import Terms

Array = NDArray[np.float64]

ODD_STEPS_ONLY = {"joshi", "leisen-reimer", "leisen-reimer-series", "joshi4"}


class InvalidStep(Exception):
    """The scheme has no tree for these terms at this step count."""


@dataclass(frozen=True)
class Step:
    """The lowest and highest log moves, and the probabilities of the evenly spaced branches from the lowest up."""

    log_down: float
    log_up: float
    probabilities: tuple[float, ...]


class OneAsset:
    """The one-asset schemes for given terms, each a method with the scheme's name.

    The notation is that of the papers: n steps of length h, carry b = r - q, log drift mu = b - vol²/2, x = vol √h,
    growth M = exp(bh), and V = exp(vol² h).
    """

    def __init__(self, terms: Terms, steps: int) -> None:
        self.terms = terms
        self.n = steps
        self.maturity = terms.maturity
        self.vol = terms.asset.vol
        self.h = self.maturity / steps
        self.b = terms.rate - terms.asset.dividend_yield
        self.mu = self.b - self.vol**2 / 2
        self.x = self.vol * sqrt(self.h)
        self.growth = exp(self.b * self.h)
        self.v_less_one = expm1(self.x**2)
        self.log_strike = log(terms.strike / terms.net_spot)
        self.total_vol = self.vol * sqrt(self.maturity)
        self.d2 = (self.mu * self.maturity - self.log_strike) / self.total_vol
        self.d1 = self.d2 + self.total_vol

    def _binomial(self, log_down: float, log_up: float, up_probability: float) -> Step:
        if not 0 < up_probability < 1:
            raise InvalidStep
        return Step(log_down, log_up, (1 - up_probability, up_probability))

    def _risk_neutral(self, log_down: float, log_up: float) -> Step:
        return self._binomial(log_down, log_up, expm1(self.b * self.h - log_down) / expm1(log_up - log_down))

    def _drifting(self, drift: float) -> Step:
        return self._risk_neutral(drift * self.h - self.x, drift * self.h + self.x)

    def _placing_strike(self, base_drift: float, offset: float) -> Step:
        """Tilts the tree until the strike lies `offset` of a node spacing below a terminal node."""
        ups = math.ceil(self.n / 2 + (self.log_strike - base_drift * self.maturity) / (2 * self.x)) - offset
        return self._drifting((self.log_strike - (2 * ups - self.n) * self.x) / self.maturity)

    def _skewed(self, centre: float, width: float, skew: float, to_log: Callable[[float], float] = log) -> Step:
        """The two points of Jabbour, Kramin and Young (2001), with mean `centre` and standard deviation `width`."""
        p = (1 - skew / sqrt(4 + skew**2)) / 2
        return self._binomial(to_log(centre - width * sqrt(p / (1 - p))), to_log(centre + width * sqrt((1 - p) / p)), p)

    def _inverting(self, inversion: Callable[[float], float]) -> Step:
        """The tree of Leisen and Reimer (1996) for a given inversion of the normal law."""
        p = inversion(self.d2)
        p_share = inversion(self.d1)
        if not 0 < p < p_share < 1:
            raise InvalidStep
        return self._binomial(log(self.growth * (1 - p_share) / (1 - p)), log(self.growth * p_share / p), p)

    def crr(self) -> Step:
        return self._drifting(0)

    def jarrow_rudd(self) -> Step:
        return self._drifting(self.mu)

    def walsh(self) -> Step:
        return self._drifting(self.b)

    def drift(self, multiple: float) -> Step:
        return self._drifting(multiple * self.vol**2)

    def joshi(self) -> Step:
        return self._drifting(self.log_strike / self.maturity)

    def tian_flexible(self, base_drift: float = 0) -> Step:
        return self._placing_strike(base_drift, 0)

    def chang_palmer(self, base_drift: float = 0) -> Step:
        return self._placing_strike(base_drift, 0.5)

    def optimal_drift(self) -> Step:
        """The base drift is b - y, where y is a root of the error's 1/n coefficient, or else its vertex."""
        d1, d2 = self.d1, self.d2
        if self.terms.is_digital:
            quadratic = d1 / (2 * self.vol**2)
            linear = (2 - d1 * d2 - d1**2) / (6 * self.total_vol)
            constant = (d1**3 + d1 * d2**2 + 2 * d2 - 4 * d1) / (24 * self.maturity)
        else:
            quadratic = -12 * self.maturity
            linear = 4 * (d1**2 - d2**2)
            constant = self.vol**2 * (6 - d1**2 - d2**2)
        root = sqrt(max(linear**2 - 4 * quadratic * constant, 0))
        return self.chang_palmer(min((self.b - (side * root - linear) / (2 * quadratic) for side in (-1, 1)), key=abs))

    def crr_log(self) -> Step:
        return self._binomial(-self.x, self.x, 0.5 + self.mu * self.h / (2 * self.x))

    def rendleman_bartter(self) -> Step:
        return self._binomial(self.mu * self.h - self.x, self.mu * self.h + self.x, 0.5)

    def general(self, p: float) -> Step:
        spacing = self.x / sqrt(p * (1 - p))
        log_down = self.b * self.h - math.log1p(p * expm1(spacing))
        return self._binomial(log_down, log_down + spacing, p)

    def chriss(self) -> Step:
        return self.general(0.5)

    def trigeorgis(self) -> Step:
        move = math.hypot(self.x, self.mu * self.h)
        return self._binomial(-move, move, 0.5 + self.mu * self.h / (2 * move))

    def wilmott1(self) -> Step:
        # The factors are A ± √(A² - 1) with A = (1/M + MV)/2. Keeping A - 1 avoids a cancellation.
        excess = (expm1(-self.b * self.h) + expm1(self.b * self.h + self.x**2)) / 2
        move = math.log1p(excess + sqrt(excess * (excess + 2)))
        return self._risk_neutral(-move, move)

    def wilmott2(self) -> Step:
        width = sqrt(self.v_less_one)
        return self._binomial(log(self.growth * (1 - width)), log(self.growth * (1 + width)), 0.5)

    def jky_rb2(self) -> Step:
        return self._skewed(self.mu * self.h, self.x, self.x, to_log=float)

    def jky_abmc2(self) -> Step:
        width = sqrt(self.v_less_one)
        return self._skewed(self.growth, self.growth * width, width)

    def jky_abmd1(self) -> Step:
        interest = self.b * self.h
        return self._skewed(1 + interest, self.x, (self.x**2 - interest * (2 + interest)) / ((1 + interest) * self.x))

    def jky_abmd2c(self) -> Step:
        interest = self.b * self.h
        return self._skewed(1 + interest, self.x, (expm1(2 * interest) + self.x**2 - interest * (2 + interest)) / ((1 + interest) * self.x))

    def jky_abmd3(self) -> Step:
        return self._skewed(1 + self.b * self.h, self.x, 0)

    def tian(self) -> Step:
        v = 1 + self.v_less_one
        root = sqrt(self.v_less_one * (v + 3))
        return self._risk_neutral(log(self.growth * v * (v + 1 - root) / 2), log(self.growth * v * (v + 1 + root) / 2))

    def leisen_reimer(self) -> Step:
        n = self.n
        return self._inverting(lambda z: 0.5 + math.copysign(sqrt(-expm1(-((z / (n + 1 / 3 + 0.1 / (n + 1))) ** 2) * (n + 1 / 6))), z) / 2)

    def leisen_reimer_series(self) -> Step:
        return self._inverting(lambda z: 0.5 + z / (2 * sqrt(self.n)) - (z + z**3) / (8 * self.n * sqrt(self.n)))

    def joshi4(self) -> Step:
        k = (self.n - 1) / 2

        def inversion(z: float) -> float:
            a = z / sqrt(8)
            first = -3 * a / 8 - a**3
            second = 25 * a / 128 + 13 * a**3 / 12 + 5 * a**5 / 6
            third = -0.1025 * a - 0.9285 * a**3 - 1.43 * a**5 - a**7 / 2
            return 0.5 + (a + first / k + second / k**2 + third / k**3) / sqrt(k)

        return self._inverting(inversion)

    def additive_eqp(self) -> Step:
        drift = self.mu * self.h
        move = (sqrt(4 * self.x**2 - 3 * drift**2) - drift) / 2
        return self._binomial(drift - move, drift + move, 0.5)

    def custom(self, up: float, down: float) -> Step:
        return self._risk_neutral(log(down), log(up))

    def crr_trinomial(self) -> Step:
        half = OneAsset(self.terms, 2 * self.n).crr()
        down, up = half.probabilities
        return Step(2 * half.log_down, 2 * half.log_up, (down**2, 2 * down * up, up**2))

    def kamrad_ritchken(self, stretch: float = sqrt(1.5)) -> Step:
        move = stretch * self.x
        outer = 1 / (2 * stretch**2)
        tilt = self.mu * self.h / (2 * move)
        if abs(tilt) >= outer:
            raise InvalidStep
        return Step(-move, move, (outer - tilt, 1 - 2 * outer, outer + tilt))

    def ritchken(self) -> Step:
        level = self.terms.barriers[0].level if self.terms.barriers else self.terms.strike
        moves = abs(log(level / self.terms.net_spot)) / self.x
        if moves < 1:
            raise InvalidStep
        return self.kamrad_ritchken(moves / math.floor(moves))


ONE_ASSET_SCHEMES = [name.replace("_", "-") for name in vars(OneAsset) if not name.startswith("_")]
TWO_ASSET_SCHEMES = ["beg", "multi-rb", "cholesky", "orthogonal", "hull-white"]


def steps_used(scheme: str, steps: int) -> int:
    return steps | 1 if scheme in ODD_STEPS_ONLY else steps


def one_asset_step(terms: Terms, scheme: str, steps: int) -> Step:
    """The step of a scheme that is written as for `--model`, such as `general:0.4`."""
    name, *parameters = scheme.split(":")
    step: Step = getattr(OneAsset(terms, steps), name.replace("-", "_"))(*map(float, parameters))
    return step


@dataclass(frozen=True)
class TwoAssetStep:
    """A step draws signs z and moves the log prices by drift + loadings · z. Probabilities are indexed by (z + 1)/2."""

    drift: Array
    loadings: Array
    probabilities: Array


def two_asset_step(terms: Terms, scheme: str, steps: int) -> TwoAssetStep:
    h = terms.maturity / steps
    rho = terms.correlation
    vols = np.array([asset.vol for asset in terms.assets])
    mu = np.array([terms.rate - asset.dividend_yield - asset.vol**2 / 2 for asset in terms.assets])
    covariance = np.outer(vols, vols) * np.array([[1, rho], [rho, 1]])
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    common = sqrt((1 + rho) / 2)
    opposed = sqrt((1 - rho) / 2)
    loadings = {
        "beg": np.diag(vols),
        "multi-rb": np.diag(vols),
        "cholesky": np.linalg.cholesky(covariance),
        "orthogonal": eigenvectors * np.sqrt(eigenvalues),
        "hull-white": np.diag(vols) @ np.array([[common, opposed], [common, -opposed]]),
    }[scheme]
    probabilities = np.full((2, 2), 0.25)
    for branch in itertools.product((0, 1), repeat=2):
        signs = 2 * np.array(branch) - 1
        if scheme in ("beg", "multi-rb"):
            probabilities[branch] += rho * signs.prod() / 4
        if scheme == "beg":
            probabilities[branch] += sqrt(h) * (signs @ (mu / vols)) / 4
    if probabilities.min() < 0:
        raise InvalidStep
    return TwoAssetStep(np.zeros(2) if scheme == "beg" else mu * h, loadings * sqrt(h), probabilities)
