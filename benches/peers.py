#!/usr/bin/env python3
"""Time a release build beside its peers, on Linux: peers.py BINARY MENU_SPEED [TRIAL...]

tiers   five exact capped plans for a million points, through HTTP, beside kmeans1d
menu    the optimal menu for a million points, in the solver, beside NumPy and SciPy
advice  whole advice on a generated year as CSV, JSON Lines and Parquet, beside DuckDB only grouping it
shapes  the same for other ways to write the year down
splits  the memory that advice takes with one split and with many
growth  time and memory at ten times the rows, customers, points or plans

MENU_SPEED is the solver's benchmark of that name. `benches/run` builds both binaries and installs the peers.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import kmeans1d
import numpy as np
import year
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from service import menu, serve
from timing import Cost, Race, advise, seconds

MILLION = 1_000_000
YEAR_ROWS = 6 * MILLION
YEAR_CUSTOMERS = 5_000
MANY_SPLITS = 100
Values = NDArray[np.float64]


def lognormal(count: int) -> Values:
    return np.asarray(np.random.default_rng(1).lognormal(0, 1, count))


def evenly_spaced(count: int) -> Values:
    """From 1/2 to 1, so that every type is served and on the hull."""
    return np.asarray(np.random.default_rng(1).permutation(np.linspace(0.5, 1, count)))


def caps(values: Values, count: int) -> bytes:
    return menu({"points": {"values": values.tolist()}}, count=count, format="max_spend", list_prices="replace")


def post(binary: str, path: str, body: bytes) -> Cost:
    """On a fresh server."""
    with serve(binary) as server:
        start = time.perf_counter()
        assert server.send("POST", path, body) == 200
        return Cost(time.perf_counter() - start, server.memory("VmHWM"))


def tiers(binary: str) -> None:
    def ours(body: bytes) -> float:
        return post(binary, "/v1/tiers", body).seconds

    for name, values in [("lognormal", lognormal(MILLION)), ("evenly spaced", evenly_spaced(MILLION))]:
        peer = partial(seconds, partial(kmeans1d.cluster, values.tolist(), 5))
        print(f"five caps, {name}: {Race.run(partial(ours, caps(values, 5)), peer).as_speed()}")


def numpy_profit(values: Values) -> float:
    """With C = Q², profit is the mean of a quarter of the squared ironed virtual type."""
    types = np.sort(values)
    above = np.arange(len(types) - 1, -1, -1)
    ironed = isotonic_regression(types - np.diff(types, append=types[-1]) * above).x
    return float(np.mean(np.maximum(ironed, 0) ** 2) / 4)


def solver_menu(menu_speed: str) -> None:
    values = lognormal(MILLION)
    with tempfile.NamedTemporaryFile() as file:
        values.astype("<f8").tofile(file.name)

        def ours() -> float:
            profit, taken = map(float, subprocess.check_output([menu_speed, file.name]).split())
            assert abs(profit / numpy_profit(values) - 1) < 1e-9
            return taken

        def peer() -> float:
            return statistics.median(seconds(partial(numpy_profit, values)) for _ in range(9))

        print(f"menu, lognormal: {Race.run(ours, peer).as_speed()}")


def beside_duckdb(binary: str, shape: year.Shape, usage: Path, rounds: int) -> None:
    peaks = []

    def ours() -> float:
        cost = advise(binary, usage)
        peaks.append(cost.peak_mib)
        return cost.seconds

    race = Race.run(ours, partial(seconds, partial(shape.group, usage)), rounds)
    print(f"advice, {shape.name}, {usage.stat().st_size >> 20} MiB: {race.as_time()}, peak {max(peaks)} MiB")


def advice(binary: str, shapes: list[year.Shape], rounds: int) -> None:
    with year.generate(YEAR_ROWS, YEAR_CUSTOMERS) as database:
        for shape in shapes:
            with tempfile.TemporaryDirectory() as folder:
                beside_duckdb(binary, shape, shape.write(database, Path(folder)), rounds)


def splits(binary: str) -> None:
    """On fewer rows, whose count has no bearing on what follows the reading."""
    with year.generate(MILLION, YEAR_CUSTOMERS) as database, tempfile.TemporaryDirectory() as folder:
        usage = year.CSV.write(database, Path(folder))
        for name, flags in [("robust", []), ("paper", ["--behaviour", "paper"])]:
            one, many = (advise(binary, usage, *flags, "--splits", str(count)) for count in (1, MANY_SPLITS))
            print(f"{name} advice: {one.peak_mib} MiB with 1 split, {many.peak_mib} MiB with {MANY_SPLITS}")


def growth(binary: str) -> None:
    def advice_on(rows: int, customers: int) -> Cost:
        with year.generate(rows, customers) as database, tempfile.TemporaryDirectory() as folder:
            usage = year.CSV.write(database, Path(folder))
            return min(advise(binary, usage) for _ in range(3))

    def request(path: str, body: bytes) -> Cost:
        return min(post(binary, path, body) for _ in range(3))

    def menu_for(count: int) -> bytes:
        return menu({"points": {"values": evenly_spaced(count).tolist()}}, at=[0.75])

    trials: dict[str, Callable[[int], Cost]] = {
        "advice, 600,000 rows": lambda times: advice_on(times * YEAR_ROWS // 10, YEAR_CUSTOMERS),
        "advice, 5,000 customers": lambda times: advice_on(2 * MILLION, times * YEAR_CUSTOMERS),
        "menu and certificate, 100,000 points": lambda times: request("/v1/menu", menu_for(times * 100_000)),
        "five caps, 100,000 points": lambda times: request("/v1/tiers", caps(evenly_spaced(times * 100_000), 5)),
        "caps for 100,000 points, 5 plans": lambda times: request("/v1/tiers", caps(evenly_spaced(100_000), times * 5)),
    }
    for name, trial in trials.items():
        small, large = trial(1), trial(10)
        times = f"{small.seconds:.3f} to {large.seconds:.3f} s ({large.seconds / small.seconds:.1f} times)"
        print(f"{name}, then tenfold: {times}, {small.peak_mib} to {large.peak_mib} MiB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    BINARY, MENU_SPEED = map(os.path.abspath, sys.argv[1:3])
    TRIALS = {
        "tiers": partial(tiers, BINARY),
        "menu": partial(solver_menu, MENU_SPEED),
        "advice": partial(advice, BINARY, year.USUAL, rounds=5),
        "shapes": partial(advice, BINARY, year.OTHERS, rounds=3),
        "splits": partial(splits, BINARY),
        "growth": partial(growth, BINARY),
    }
    if not set(sys.argv[3:]) <= TRIALS.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[3:] or TRIALS:
        TRIALS[chosen]()
