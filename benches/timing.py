"""Timing that the benchmarks share."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@dataclass
class Race:
    """Our seconds and the peer's, round by round."""

    ours: list[float]
    theirs: list[float]

    @classmethod
    def run(cls, ours: Callable[[], float], peer: Callable[[], float], rounds: int = ROUNDS) -> "Race":
        """Takes turns, so that both meet the same noise."""
        race = cls([], [])
        for _ in range(rounds):
            race.ours.append(ours())
            race.theirs.append(peer())
        return race

    def as_speed(self) -> str:
        return self.describe(self.theirs, self.ours, "times as fast")

    def as_time(self) -> str:
        return self.describe(self.ours, self.theirs, "times its time")

    def describe(self, above: list[float], below: list[float], words: str) -> str:
        ratios = sorted(one / other for one, other in zip(above, below, strict=True))
        times = f"{statistics.median(self.ours):.3f} s beside {statistics.median(self.theirs):.3f} s"
        return f"{times}, {statistics.median(ratios):.2f} {words} ({ratios[0]:.2f} to {ratios[-1]:.2f})"


@dataclass(order=True)
class Cost:
    seconds: float
    peak_mib: int


def advise(binary: str, usage: Path, *flags: str) -> Cost:
    """Whole advice, by the price list beside the usage file."""
    # GNU time starts small, where a child of this process would begin with its memory.
    command = ["/usr/bin/time", "-f", "%M", binary, "advise", str(usage), "--margin", "0.6", "--json", *flags]
    start = time.perf_counter()
    done = subprocess.run([*command, "--prices", str(usage.parent / "prices.csv")], check=True, capture_output=True)
    taken = time.perf_counter() - start
    assert json.loads(done.stdout)["summary"]
    return Cost(taken, int(done.stderr) // 1024)
