"""Checks a treelab binary on seeded random markets, against a plain backward induction and against QuantLib."""

import argparse
import json
import math
import shlex
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

from checks import KINDS, Check, Expected
from schemes import ONE_ASSET_SCHEMES, TWO_ASSET_SCHEMES, InvalidStep

DEFAULT_SEED = 1979
DEFAULT_MARKETS = 3
MOST_DRAWS = 100
TIMEOUT_SECONDS = 120


@dataclass(frozen=True, kw_only=True)
class Job:
    kind: str
    index: int
    market: int


@dataclass(frozen=True, kw_only=True)
class Outcome:
    gap: float = 0.0
    share_of_tolerance: float = 0.0
    failure: str | None = None


def draw_check(seed: int, job: Job) -> Check:
    """Each job has a generator of its own, so its terms do not depend on the order in which jobs run."""
    rng = Random(f"{seed} {job.kind} {job.index} {job.market}")
    for _ in range(MOST_DRAWS):
        try:
            return KINDS[job.kind][job.index](rng)
        except InvalidStep:
            continue
    raise RuntimeError(f"none of {MOST_DRAWS} draws gave a valid tree for {job}")


def compare(output: dict[str, Any], expected: Expected, command: str) -> Outcome:
    found: Any = output
    for name in expected.field.split("."):
        found = found.get(name) if isinstance(found, dict) else None
    if not isinstance(found, int | float) or not math.isfinite(found):
        return Outcome(failure=f"{command}\n  {expected.field} is {json.dumps(found)}, not {expected.value!r}")
    tolerance = expected.tolerance + min(output.get("reference_uncertainty") or 0.0, expected.most_stated)
    gap = abs(found - expected.value)
    failure = f"{command}\n  {expected.field} is {found!r}, not {expected.value!r}: off by {gap:.1e}, with {tolerance:.1e} allowed"
    return Outcome(gap=gap, share_of_tolerance=gap / tolerance if tolerance else 0.0, failure=None if gap <= tolerance else failure)


def run(binary: str, seed: int, job: Job) -> list[Outcome]:
    check = draw_check(seed, job)
    arguments = [binary, *check.arguments, "--format=json"]
    command = shlex.join(arguments)
    try:
        ran = subprocess.run(arguments, capture_output=True, text=True, check=True, timeout=TIMEOUT_SECONDS)
        output = json.loads(ran.stdout)
    except subprocess.CalledProcessError as error:
        return [Outcome(failure=f"{command}\n  exit status {error.returncode}: {error.stderr.strip()}")]
    except subprocess.TimeoutExpired:
        return [Outcome(failure=f"{command}\n  no answer in {TIMEOUT_SECONDS} s")]
    except json.JSONDecodeError as error:
        return [Outcome(failure=f"{command}\n  the output is not JSON: {error}")]
    return [compare(output, expected, command) for expected in check.expected]


def scheme_coverage(binary: str) -> Outcome:
    """A scheme that is added to treelab fails the run until it has a formula here."""
    arguments = [binary, "models", "--format=json"]
    listed = {model["name"] for model in json.loads(subprocess.run(arguments, capture_output=True, check=True).stdout)}
    missing = sorted(listed - {*ONE_ASSET_SCHEMES, *TWO_ASSET_SCHEMES})
    return Outcome(failure=f"{shlex.join(arguments)}\n  schemes.py has no formula for {', '.join(missing)}" if missing else None)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python tests/crosscheck", description=__doc__)
    parser.add_argument("binary", help="the treelab program to check")
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="the seed of the random markets (default %(default)s)")
    parser.add_argument("--markets", type=int, default=DEFAULT_MARKETS, help="the markets drawn for each scheme and contract (default %(default)s)")
    options = parser.parse_args()
    if options.markets < 1:
        parser.error(f"--markets is {options.markets}, but must be at least 1")
    try:
        outcomes = [scheme_coverage(options.binary)]
    except (OSError, subprocess.CalledProcessError, json.JSONDecodeError) as error:
        parser.error(f"{options.binary} did not list its models, so give the path of a built treelab: {error}")

    print(f"seed {options.seed}, {options.markets} markets for each scheme and contract")
    print(f"{'kind':<28}{'checks':>7}{'worst gap':>11}{'of tolerance':>14}{'seconds':>9}", flush=True)
    with ProcessPoolExecutor() as pool:
        for kind, makers in KINDS.items():
            began = time.perf_counter()
            jobs = [Job(kind=kind, index=index, market=market) for index in range(len(makers)) for market in range(options.markets)]
            of_kind = [outcome for of_job in pool.map(partial(run, options.binary, options.seed), jobs) for outcome in of_job]
            gap = max(outcome.gap for outcome in of_kind)
            share = max(outcome.share_of_tolerance for outcome in of_kind)
            print(f"{kind:<28}{len(of_kind):>7}{gap:>11.1e}{share:>14.0%}{time.perf_counter() - began:>9.1f}", flush=True)
            outcomes += of_kind

    failures = [outcome.failure for outcome in outcomes if outcome.failure]
    for failure in failures:
        print(f"FAILED {failure}")
    print(f"{len(outcomes) - len(failures)} passed, {len(failures)} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
