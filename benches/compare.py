"""Times treelab beside QuantLib, FinancePy, its first release and a full-grid rollback, in one run."""

import contextlib
import io
import json
import subprocess
import time
from collections.abc import Callable, Iterable
from typing import Any

import QuantLib as ql

OURS, RELEASED = "target/release/treelab", "target/released/treelab"
MARKET = "--spot 95 --strike 100 --rate 10% --vol 25% --maturity 1"
PUT = f"{MARKET} --model crr-log --payoff put"
AMERICAN = f"{PUT} --exercise american"
BASKET = (
    "price --payoff basket-call --spot 95,95,95,95,95 --strike 100 --rate 10% --vol 0.2,0.24,0.28,0.32,0.36 --corr 0.4 "
    "--maturity 1 --format json"
)
BARRIER = (
    "price --model orthogonal --payoff cash --cash 100 --spot 20,30 --barrier up-out:33@1 --barrier down-out:15@2 "
    "--vol 0.2,0.25 --corr 0.5 --rate 0.1 --maturity 1 --steps 2500 --format json"
)
TODAY = ql.Date(1, 1, 2025)
# A year of 360 days has twelve even dates.
EXPIRY = TODAY + 360


def best(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def output(command: str) -> str:
    return subprocess.run(command.split(), check=True, stdout=subprocess.PIPE, text=True).stdout


def process(arguments: str, program: str = OURS, repeats: int = 10) -> float:
    command = [program, *arguments.split()]
    return best(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), repeats)


def market() -> Any:
    days = ql.Actual360()
    ql.Settings.instance().evaluationDate = TODAY
    return ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(95.0)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.1, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.25, days)),
    )


def put(exercise: Any) -> Any:
    return ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100.0), exercise)


def quantlib(option: Any, counts: Iterable[int], repeats: int = 1) -> float:
    model = market()

    def engine(steps: int) -> Any:
        if isinstance(option, ql.BarrierOption):
            # With no more steps allowed than were asked for, it does not adjust them to the barrier.
            return ql.BinomialCRRBarrierEngine(model, steps, steps)
        return ql.BinomialVanillaEngine(model, "crr", steps)

    def price_all() -> None:
        for steps in counts:
            option.setPricingEngine(engine(steps))
            option.NPV()

    return best(price_all, repeats)


def financepy(steps: int) -> float:
    # Importing it prints a banner.
    with contextlib.redirect_stdout(io.StringIO()):
        from financepy.models.equity_crr_tree import crr_tree_val
        from financepy.utils.global_types import OptionTypes
    return best(lambda: crr_tree_val(95.0, 0.1, 0.0, 0.25, steps, 1.0, OptionTypes.AMERICAN_PUT.value, 100.0, 0), 4)


def row(work: str, ours: float, peer: str, theirs: float) -> None:
    ratio = f"{theirs / ours:,.{int(theirs < 20 * ours)}f}"
    print(f"| {work} | {ours * 1e3:.3g} ms | {peer} | {theirs * 1e3:,.1f} ms | {ratio}× |", flush=True)


def sweeps() -> None:
    european, american = ql.EuropeanExercise(EXPIRY), ql.AmericanExercise(TODAY, EXPIRY)
    bermudan = ql.BermudanExercise([TODAY + 30 * month for month in range(1, 13)])
    call, sale = (ql.PlainVanillaPayoff(kind, 100.0) for kind in (ql.Option.Call, ql.Option.Put))
    down_out = ql.BarrierOption(ql.Barrier.DownOut, 80.0, 0.0, call, european)
    up_out = ql.BarrierOption(ql.Barrier.UpOut, 120.0, 0.0, sale, american)
    for name, flags, option, last in (
        ("European put", PUT, put(european), 4000),
        ("American put", AMERICAN, put(american), 2000),
        ("put, `bermudan:12`", f"{PUT} --exercise bermudan:12", put(bermudan), 2000),
        ("call, `down-out:80`", f"{MARKET} --model crr-log --barrier down-out:80", down_out, 2000),
        ("American put, `up-out:120`", f"{AMERICAN} --barrier up-out:120", up_out, 2000),
    ):
        ours = process(f"sweep {flags} --steps 10:{last} --format csv")
        row(f"`sweep` 10:{last}, {name}", ours, "QuantLib", quantlib(option, range(10, last + 1)))


def references(ours: float) -> None:
    """The truth is QuantLib's own method at a far finer setting."""
    option, model = put(ql.AmericanExercise(TODAY, EXPIRY)), market()

    def value(scheme: Any) -> float:
        option.setPricingEngine(ql.QdFpAmericanEngine(model, scheme))
        return float(option.NPV())

    found = json.loads(output(f"{OURS} price {AMERICAN} --format json"))
    truth = value(ql.QdFpTanhSinhIterationScheme(40, 80, 1e-13))
    quick, equal = ql.QdFpAmericanEngine.accurateScheme(), ql.QdFpAmericanEngine.highPrecisionScheme()
    row("American reference", ours, "`QdFpAmericanEngine`, high precision", best(lambda: value(equal), 20))
    row("American reference", ours, "`QdFpAmericanEngine`, accurate", best(lambda: value(quick), 20))
    # The release is only a program, so its reference is what a one-step price takes beyond a European one.
    released = [process(f"price {flags} --steps 1", RELEASED, 30) for flags in (AMERICAN, PUT)]
    row("American reference", ours, "treelab 0.1.0", released[0] - released[1])
    errors = f"ours {abs(found['reference'] - truth):.1e}, QuantLib's {abs(value(equal) - truth):.1e}"
    errors += f" and {abs(value(quick) - truth):.1e}"
    print(f"\nErrors of the references: {errors}; ours states {found['reference_uncertainty']:.1e}.")


def others() -> None:
    """Contracts that QuantLib's trees lack, after the American put over the same steps."""
    print("\n| `sweep` 10:500, drawn as an SVG | Time |\n|---|---|")
    for name, flags in (
        ("American put", AMERICAN),
        ("with a dividend", f"{AMERICAN} --dividend 0.3:2"),
        ("with a knock-in", f"{AMERICAN} --barrier down-in:85"),
        ("on `kamrad-ritchken`", f"{AMERICAN} --model kamrad-ritchken"),
        ("its gamma", f"{AMERICAN} --quantity gamma"),
        ("its vega", f"{AMERICAN} --quantity vega"),
        ("European, double barrier", f"{PUT} --barrier down-out:80,up-out:120"),
        ("lookback put", f"{MARKET} --model crr-log --payoff lookback-put"),
        ("Asian put", f"{MARKET} --model crr-log --payoff asian-put"),
    ):
        flags = flags.replace("--model crr-log ", "") if flags.count("--model") > 1 else flags
        ours = process(f"sweep {flags} --steps 10:500 --output target/sweep.svg", repeats=1 if "asian" in flags else 5)
        print(f"| {name} | {ours * 1e3:,.1f} ms |", flush=True)


def main() -> None:
    ours = json.loads(output("cargo bench --quiet --bench in_process"))
    grid_time, grid_price = map(float, output("cargo bench --quiet --bench full_grid").split())
    if abs(json.loads(output(f"{OURS} {BARRIER}"))["price"] - grid_price) > 1e-9:
        raise SystemExit("the full grid and treelab disagree")
    print("| Work | treelab | Beside | Its time | Ratio |\n|---|---|---|---|---|")
    for steps in (1001, 10001):
        work = f"American put, {steps:,} steps"
        row(work, ours[str(steps)], "QuantLib", quantlib(put(ql.AmericanExercise(TODAY, EXPIRY)), [steps], 3))
        row(work, ours[str(steps)], "FinancePy", financepy(steps))
    sweeps()
    row("Two-asset barrier, 2,500 steps", process(BARRIER), "full grid", grid_time)
    row("Five-asset basket, 101 steps", process(BASKET), "treelab 0.1.0", process(BASKET, RELEASED, 1))
    references(ours["reference"])
    print(f"100,000 steps take {ours['100000'] * 1e3:.3g} ms, {ours['100000'] / ours['10000']:.1f} times 10,000.")
    print(f"An Asian put of 200 steps takes {ours['asian'] * 1e3:.3g} ms.")
    others()


if __name__ == "__main__":
    main()
