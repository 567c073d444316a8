#!/usr/bin/env python3
"""Time a release build beside its peers, on Linux: peers.py BINARY MENU_SPEED [tiers] [menu] [advice] [growth]

tiers   five exact capped plans for a million points, through HTTP, beside kmeans1d
menu    the optimal menu for a million points, in the solver, beside NumPy and SciPy
advice  whole advice on ten million generated rows, beside DuckDB only grouping them
growth  time and memory at ten times the rows, customers, points or plans

MENU_SPEED is the solver's benchmark of that name. `benches/run` builds both binaries and installs the peers.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import duckdb
import kmeans1d
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from service import menu, serve

MILLION = 1_000_000
ROUNDS = 5
PRICES = "model,input,output\nsmall,0.15,0.6\nmid,0.8,4\nlarge,2.5,10\n"
Values = NDArray[np.float64]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, ours: Callable[[], float], peer: Callable[[], float]) -> None:
    """Takes turns, so that both meet the same noise."""
    rounds = [(ours(), peer()) for _ in range(ROUNDS)]
    ratios = sorted(theirs / own for own, theirs in rounds)
    own, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    print(f"{name}: {own:.3f} s beside {theirs:.3f} s, {statistics.median(ratios):.2f} times as fast ({spread})")


def lognormal(count: int) -> Values:
    return np.asarray(np.random.default_rng(1).lognormal(0, 1, count))


def evenly_spaced(count: int) -> Values:
    """From 1/2 to 1, so that every type is served and on the hull."""
    return np.asarray(np.random.default_rng(1).permutation(np.linspace(0.5, 1, count)))


def caps(values: Values, count: int) -> bytes:
    return menu({"points": {"values": values.tolist()}}, count=count, format="max_spend", list_prices="replace")


def post(binary: str, path: str, body: bytes) -> tuple[float, int]:
    """Seconds and peak MiB, on a fresh server."""
    with serve(binary) as server:
        start = time.perf_counter()
        assert server.send("POST", path, body) == 200
        return time.perf_counter() - start, server.memory("VmHWM")


def tiers(binary: str) -> None:
    def ours(body: bytes) -> float:
        return post(binary, "/v1/tiers", body)[0]

    for name, values in [("lognormal", lognormal(MILLION)), ("evenly spaced", evenly_spaced(MILLION))]:
        peer = partial(seconds, partial(kmeans1d.cluster, values.tolist(), 5))
        compare(f"five caps, {name}", partial(ours, caps(values, 5)), peer)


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

        compare("menu, lognormal", ours, peer)


def write_usage(folder: Path, rows: int, customers: int) -> Path:
    """Generated rows, dealt to customers of lognormal size over three months."""
    rng = np.random.default_rng(1)
    sizes, who = rng.lognormal(10, 1.5, customers), rng.integers(0, customers, rows)
    tokens = (sizes[who] * rng.exponential(1, rows)).astype(np.int64) + 1
    columns = {"who": who, "tokens": tokens, "days": rng.integers(0, 90, rows, dtype=np.int32)}
    path = folder / "usage.csv"
    with duckdb.connect() as database:
        database.register("generated", columns)
        database.sql(
            "select date '2026-01-01' + days as date, 'customer-' || who as customer,"
            " ['small', 'mid', 'large'][tokens % 3 + 1] as model, tokens as input_tokens, tokens // 5 as output_tokens"
            " from generated"
        ).write_csv(str(path))
    (folder / "prices.csv").write_text(PRICES)
    return path


def advise(binary: str, usage: Path) -> tuple[float, int]:
    """Seconds and peak MiB."""
    # GNU time starts small, where a child of this process would begin with its memory.
    command = ["/usr/bin/time", "-f", "%M", binary, "advise", str(usage), "--margin", "0.6", "--json"]
    start = time.perf_counter()
    done = subprocess.run([*command, "--prices", str(usage.parent / "prices.csv")], check=True, capture_output=True)
    taken = time.perf_counter() - start
    assert json.loads(done.stdout)["summary"]
    return taken, int(done.stderr) // 1024


def advice(binary: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        usage = write_usage(Path(folder), 10 * MILLION, 20_000)
        query = f"select customer, model, sum(input_tokens), sum(output_tokens) from '{usage}' group by all"
        peer = partial(seconds, lambda: duckdb.sql(query).fetchnumpy())
        compare("advice, 10,000,000 rows", lambda: advise(binary, usage)[0], peer)
        print(f"  peak {advise(binary, usage)[1]} MiB")


def growth(binary: str) -> None:
    def advice_on(rows: int, customers: int) -> tuple[float, int]:
        with tempfile.TemporaryDirectory() as folder:
            usage = write_usage(Path(folder), rows, customers)
            return min(advise(binary, usage) for _ in range(3))

    def request(path: str, body: bytes) -> tuple[float, int]:
        return min(post(binary, path, body) for _ in range(3))

    def menu_for(count: int) -> bytes:
        return menu({"points": {"values": evenly_spaced(count).tolist()}}, at=[0.75])

    trials: dict[str, Callable[[int], tuple[float, int]]] = {
        "advice, 1,000,000 rows": lambda times: advice_on(times * MILLION, 20_000),
        "advice, 20,000 customers": lambda times: advice_on(2 * MILLION, times * 20_000),
        "menu and certificate, 100,000 points": lambda times: request("/v1/menu", menu_for(times * 100_000)),
        "five caps, 100,000 points": lambda times: request("/v1/tiers", caps(evenly_spaced(times * 100_000), 5)),
        "caps for 100,000 points, 5 plans": lambda times: request("/v1/tiers", caps(evenly_spaced(100_000), times * 5)),
    }
    for name, trial in trials.items():
        (time_1, memory_1), (time_10, memory_10) = trial(1), trial(10)
        times = f"{time_1:.3f} to {time_10:.3f} s ({time_10 / time_1:.1f} times)"
        print(f"{name}, then tenfold: {times}, {memory_1} to {memory_10} MiB")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    BINARY, MENU_SPEED = map(os.path.abspath, sys.argv[1:3])
    TRIALS = {
        "tiers": partial(tiers, BINARY),
        "menu": partial(solver_menu, MENU_SPEED),
        "advice": partial(advice, BINARY),
        "growth": partial(growth, BINARY),
    }
    if not set(sys.argv[3:]) <= TRIALS.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[3:] or TRIALS:
        TRIALS[chosen]()
