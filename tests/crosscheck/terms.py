"""Markets and contracts, and the flags that state them."""

import math
from dataclasses import dataclass

# A year of 360 days lets QuantLib's whole dates divide a maturity evenly.
YEAR_DAYS = 360


@dataclass(frozen=True, kw_only=True)
class Asset:
    spot: float
    vol: float
    dividend_yield: float


@dataclass(frozen=True, kw_only=True)
class Barrier:
    """A barrier on the first asset."""

    is_up: bool
    knocks_in: bool
    level: float


@dataclass(frozen=True, kw_only=True)
class Dividend:
    day: int
    cash: float = 0.0
    fraction: float = 0.0

    @property
    def time(self) -> float:
        return self.day / YEAR_DAYS


@dataclass(frozen=True, kw_only=True)
class Terms:
    assets: tuple[Asset, ...]
    correlation: float = 0.0
    rate: float
    days: int
    payoff: str
    strike: float
    exercise: str = "european"
    barriers: tuple[Barrier, ...] = ()
    rebate: float = 0.0
    dividends: tuple[Dividend, ...] = ()
    dividend_model: str = "escrowed"

    @property
    def asset(self) -> Asset:
        return self.assets[0]

    @property
    def maturity(self) -> float:
        return self.days / YEAR_DAYS

    @property
    def sign(self) -> int:
        """1 for a call of any kind, and -1 for a put."""
        return 1 if self.payoff.endswith("call") else -1

    @property
    def is_digital(self) -> bool:
        return self.payoff.startswith("digital")

    @property
    def bermudan_dates(self) -> int:
        """The number of exercise dates, or 0 if the option is not Bermudan."""
        return int(self.exercise.partition(":")[2] or 0)

    @property
    def escrowed_spot(self) -> float:
        """The spot less the present value of the cash dividends."""
        return self.asset.spot - sum(dividend.cash * math.exp(-self.rate * dividend.time) for dividend in self.dividends)

    @property
    def net_spot(self) -> float:
        """The spot that gives the same terminal prices without any dividend."""
        return self.escrowed_spot * math.prod(1 - dividend.fraction for dividend in self.dividends)

    def flags(self) -> list[str]:
        values: dict[str, object] = {
            "payoff": self.payoff,
            "exercise": self.exercise,
            "spot": ",".join(str(asset.spot) for asset in self.assets),
            "vol": ",".join(str(asset.vol) for asset in self.assets),
            "yield": ",".join(str(asset.dividend_yield) for asset in self.assets),
            "rate": self.rate,
            "maturity": self.maturity,
        }
        if not self.payoff.startswith("lookback"):
            values["strike"] = self.strike
        if len(self.assets) > 1:
            values["corr"] = self.correlation
        if self.barriers:
            on_asset = "@1" if len(self.assets) > 1 else ""
            values["barrier"] = ",".join(
                f"{'up' if barrier.is_up else 'down'}-{'in' if barrier.knocks_in else 'out'}:{barrier.level}{on_asset}" for barrier in self.barriers
            )
            values["rebate"] = self.rebate
        if self.dividends:
            values["dividend"] = ",".join(f"{dividend.time}:{dividend.cash or f'{100 * dividend.fraction:g}%'}" for dividend in self.dividends)
        if self.dividend_model != "escrowed":
            values["dividend-model"] = self.dividend_model
        return [f"--{name}={value}" for name, value in values.items()]
