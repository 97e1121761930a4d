"""Times treelab beside QuantLib, FinancePy and a full-grid rollback, in one run."""

import contextlib
import io
import json
import subprocess
import time
from collections.abc import Callable, Iterable

import QuantLib as ql

PUT = "--model crr-log --payoff put --spot 95 --strike 100 --rate 10% --vol 25% --maturity 1"
BARRIER = (
    "price --model orthogonal --payoff cash --cash 100 --spot 20,30 --barrier up-out:33@1 --barrier down-out:15@2 "
    "--vol 0.2,0.25 --corr 0.5 --rate 0.1 --maturity 1 --steps 2500 --format json"
)


def best(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def output(command: str) -> str:
    return subprocess.run(command.split(), check=True, stdout=subprocess.PIPE, text=True).stdout


def treelab(arguments: str) -> float:
    return best(lambda: output(f"target/release/treelab {arguments}"), 10)


def quantlib(american: bool, counts: Iterable[int], repeats: int) -> float:
    today, days = ql.Date(1, 1, 2025), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(95.0)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.1, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, days)),
    )
    exercise = ql.AmericanExercise(today, today + 365) if american else ql.EuropeanExercise(today + 365)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100.0), exercise)

    def price_all() -> None:
        for steps in counts:
            option.setPricingEngine(ql.BinomialVanillaEngine(process, "crr", steps))
            option.NPV()

    return best(price_all, repeats)


def financepy(steps: int) -> float:
    # Importing it prints a banner.
    with contextlib.redirect_stdout(io.StringIO()):
        from financepy.models.equity_crr_tree import crr_tree_val
        from financepy.utils.global_types import OptionTypes
    return best(lambda: crr_tree_val(95.0, 0.1, 0.0, 0.25, steps, 1.0, OptionTypes.AMERICAN_PUT.value, 100.0, 0), 4)


def row(work: str, ours: float, peer: str, theirs: float) -> None:
    print(f"| {work} | {ours * 1e3:.3g} ms | {peer} | {theirs * 1e3:,.1f} ms | {theirs / ours:,.0f}× |", flush=True)


def main() -> None:
    ours = json.loads(output("cargo bench --quiet --bench in_process"))
    grid_time, grid_price = map(float, output("cargo bench --quiet --bench full_grid").split())
    if abs(json.loads(output(f"target/release/treelab {BARRIER}"))["price"] - grid_price) > 1e-9:
        raise SystemExit("the full grid and treelab disagree")
    print("| Work | treelab | Beside | Its time | Ratio |\n|---|---|---|---|---|")
    for steps in (1001, 10001):
        work = f"American put, {steps:,} steps"
        row(work, ours[str(steps)], "QuantLib", quantlib(True, [steps], 3))
        row(work, ours[str(steps)], "FinancePy", financepy(steps))
    for exercise, last in (("american", 2000), ("european", 4000)):
        sweep = treelab(f"sweep {PUT} --exercise {exercise} --steps 10:{last} --format csv")
        row(f"`sweep`, {exercise}, 10:{last}", sweep, "QuantLib", quantlib(exercise == "american", range(10, last + 1), 1))
    row("Two-asset barrier, 2,500 steps", treelab(BARRIER), "full grid", grid_time)
    print(f"\n100,000 steps take {ours['100000'] * 1e3:.3g} ms, {ours['100000'] / ours['10000']:.1f} times 10,000.")
    print(f"The put's reference takes {ours['reference'] * 1e3:.2g} ms.")


if __name__ == "__main__":
    main()
