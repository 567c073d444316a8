#!/usr/bin/env python3
"""Time advice, the audit and the replay as ratios in one run: advice.py BINARY

The files are generated years of monthly usage. `benches/run` builds the binary and installs NumPy.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROUNDS = 5
MONTHS = 12
PLANS = "name,fee,included,overage\nPro,20,0,unlimited\nTeam,60,100,1\n"
PROPOSAL = "name,fee,included,overage\nPro,20,150,0.8\nTeam,60,100,1\n"


def write_year(path: Path, customers: int, median: float, with_plans: bool) -> str:
    """Lognormal sizes, with noise in each month."""
    rng = np.random.default_rng(1)
    usage = median * np.exp(rng.normal(0, 1.5, (customers, 1)) + rng.normal(0, 0.5, (customers, MONTHS)))
    with path.open("w") as file:
        file.write("date,customer,amount" + ",plan" * with_plans + "\n")
        for customer, months in enumerate(usage):
            plan = (",Team" if customer % 5 == 0 else ",Pro") * with_plans
            for month, amount in enumerate(months, start=1):
                file.write(f"2026-{month:02}-01,c{customer},{amount:.2f}{plan}\n")
    return str(path)


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def compare(name: str, work: list[str], beside: list[str]) -> None:
    """Takes turns, so that both meet the same noise."""
    rounds = [(seconds(work), seconds(beside)) for _ in range(ROUNDS)]
    ratios = sorted(own / other for own, other in rounds)
    own, other = (statistics.median(times) for times in zip(*rounds, strict=True))
    spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    print(f"{name}: {own:.3f} s beside {other:.3f} s, {statistics.median(ratios):.2f} times its time ({spread})")


def on_list_prices(binary: str, folder: Path) -> None:
    small = write_year(folder / "small.csv", 5_000, 200, with_plans=False)
    large = write_year(folder / "large.csv", 50_000, 200, with_plans=False)
    advise = [binary, "advise", "--margin", "0.6", "--json"]
    compare("5,000 customers, beside the paper's advice", [*advise, small], [*advise, small, "--behaviour", "paper"])
    compare("50,000 customers, beside 5,000", [*advise, large], [*advise, small])


def on_subscriptions(binary: str, folder: Path) -> None:
    usage = write_year(folder / "subscribers.csv", 100_000, 15, with_plans=True)
    (folder / "plans.csv").write_text(PLANS)
    (folder / "proposal.csv").write_text(PROPOSAL)
    files = [usage, "--margin", "0.6", "--current-plans", str(folder / "plans.csv")]
    inspect = [binary, "inspect", usage]
    compare("audit of 100,000 subscribers, beside inspect", [binary, "audit", *files], inspect)
    evaluate = [binary, "evaluate", *files, "--proposal", str(folder / "proposal.csv")]
    compare("their replay and outlook, beside inspect", evaluate, inspect)
    compare("their advice, beside inspect", [binary, "advise", *files], inspect)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        on_list_prices(os.path.abspath(sys.argv[1]), Path(scratch))
        on_subscriptions(os.path.abspath(sys.argv[1]), Path(scratch))
