"""Getting a script from the binary, and running it against a mock."""

import contextlib
import functools
import io
import json
import os
import subprocess
import sys
import tempfile
import types
import unittest
import unittest.mock
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from .mocks.lago import Lago
from .mocks.metronome import Metronome
from .mocks.openmeter import OpenMeter
from .mocks.server import Mock
from .mocks.stripe import Stripe

Kind = TypeVar("Kind", bound=Mock)

MOCKS: list[type[Mock]] = [Stripe, Metronome, Lago, OpenMeter]
IDS_HEADING = "Subscribe new customers to these."


@dataclass(frozen=True)
class Plan:
    name: str
    fee: str
    included: str
    # None is a hard cap.
    rate: str | None

    def bill(self, usage: int) -> Decimal:
        beyond = max(Decimal(0), usage - Decimal(self.included))
        return Decimal(self.fee) + beyond * Decimal(self.rate or 0)

    def to_json(self) -> dict[str, Any]:
        overage = "blocked" if self.rate is None else {"list_multiple": float(self.rate)}
        amounts = {"fee": float(self.fee), "included": float(self.included)}
        return {"name": self.name, **amounts, "overage": overage}


SCALE = Plan("Scale", "700", "1000", "0.7")
TEAM = Plan("Team", "49", "0", "0.85")
EVERY_SHAPE = (
    SCALE,
    TEAM,
    Plan("Capped", "19.99", "30", None),
    Plan("Free", "0", "5", None),
    Plan("Pay as you go", "0", "0", "1"),
    Plan("Unlimited", "200", "0", "0"),
)


@functools.cache
def export(system: str, plans: tuple[Plan, ...], *flags: str, currency: str = "USD") -> str:
    command = [os.environ["TOKENMENU"], "export", system, "--currency", currency, *flags]
    document = json.dumps([plan.to_json() for plan in plans]).encode()
    return subprocess.run(
        command, input=document, stdout=subprocess.PIPE, check=True
    ).stdout.decode()


@functools.cache
def loaded(script: str) -> Any:
    """The script as a module, whose `main` has not run."""
    module = types.ModuleType(f"script_{abs(hash(script))}")
    sys.modules[module.__name__] = module
    exec(script, module.__dict__)  # noqa: S102
    return module


@dataclass
class Run:
    status: int
    output: str
    waits: list[float] = field(default_factory=list)

    def ids(self) -> list[list[str]]:
        """For each plan, the lines that say what to subscribe to."""
        plans: list[list[str]] = []
        for line in self.output.split(IDS_HEADING)[1].split("\n")[1:]:
            if line.startswith("    "):
                plans[-1].append(line.strip())
            elif line:
                plans.append([])
        return plans


class ScriptTest(unittest.TestCase):
    """Both ways of running a script give it the mock's address, so none can reach a vendor."""

    def start(self, kind: type[Kind]) -> Kind:
        mock = kind()
        self.addCleanup(mock.close)
        return mock

    def script(self, mock: Mock, *plans: Plan, flags: tuple[str, ...] = ()) -> str:
        return export(mock.system, plans, "--script", *flags)

    def run_process(
        self, mock: Mock, script: str, *flags: str, answer: str = "", **variables: str
    ) -> Run:
        """As a user does, but with nothing installed beside Python."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "plans.py").write_text(script)
            process = subprocess.run(
                [sys.executable, "-S", "plans.py", "--base-url", mock.url, *flags],
                input=answer.encode(),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={mock.key_variable: mock.key, **variables},
                cwd=folder,
                check=False,
            )
            self.assertEqual(os.listdir(folder), ["plans.py"])
        return self._checked(Run(process.returncode, process.stdout.decode()), mock.key)

    def run_here(
        self, mock: Mock, script: str, *flags: str, answer: str = "", key: str | None = None
    ) -> Run:
        """In this process, which is quicker, and with waits recorded and not spent."""
        module = loaded(script)
        (account,) = module.Account.__subclasses__()
        key = mock.key if key is None else key
        output = io.StringIO()
        waits: list[float] = []
        with (
            unittest.mock.patch.dict(os.environ, {mock.key_variable: key}, clear=True),
            unittest.mock.patch("time.sleep", waits.append),
            unittest.mock.patch("sys.stdin", io.StringIO(answer)),
            contextlib.redirect_stdout(output),
            contextlib.redirect_stderr(output),
        ):
            status = module.main(account, module.EXPORT, ["--base-url", mock.url, *flags])
        return self._checked(Run(status, output.getvalue(), waits), key)

    def _checked(self, run: Run, key: str) -> Run:
        self.assertNotIn("Traceback", run.output)
        for part in key.split():
            self.assertNotIn(part, run.output)
        return run

    def succeeds(self, mock: Mock, script: str, *flags: str) -> Run:
        run = self.run_here(mock, script, "--yes", *flags)
        self.assertEqual(run.status, 0, run.output)
        return run

    def stops(self, mock: Mock, script: str, reason: str) -> Run:
        """It fails with `reason`, and has tried to change nothing."""
        writes = len(mock.writes())
        run = self.run_here(mock, script, "--yes")
        self.assertEqual((run.status, len(mock.writes())), (1, writes), run.output)
        self.assertIn(reason, run.output)
        return run

    def assert_bills(
        self, mock: Mock, subscription: Any, plan: Plan, meter: str = "list_usage_usd_e6"
    ) -> None:
        for usage in (0, 25, 5000):
            units = usage * 10 ** int(meter[-1])
            self.assertEqual(mock.invoice(subscription, {meter: units}), plan.bill(usage), plan)

    def assert_sells(
        self, mock: Mock, run: Run, *plans: Plan, meter: str = "list_usage_usd_e6"
    ) -> None:
        """A customer who is subscribed to the printed ids is billed by the plan's terms."""
        self.assertEqual(run.status, 0, run.output)
        for plan, ids in zip(plans, run.ids(), strict=True):
            self.assert_bills(mock, mock.subscribe(ids), plan, meter)
