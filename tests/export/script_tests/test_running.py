"""A first run, a second one, and what each prints."""

import copy
import json
import urllib.error
import urllib.request
from typing import Any

from .harness import EVERY_SHAPE, MOCKS, SCALE, TEAM, Plan, ScriptTest, export
from .mocks.metronome import Metronome
from .mocks.server import SCHEMAS, Mock

HOSTILE_NAMES = [
    "'''; open('made-by-a-name', 'w'); '''",
    '"""; raise SystemExit(7); """',
    "ends in a backslash \\",
    "\\u0027 \\N{BULLET} {id} %s",
    "two\nlines\r\n    price: forged",
    "$(touch made-by-a-name) `id` $HOME",
    "\x1b[2J\x1b]0;title\x07\x7f\x9b",
    "\u202egnp.exe\u2066\u2028",
    "企業 Ωμέγα 🚀",
    "a&b=c[0]+d#e",
    "00000000-0000-0000-0000-000000000001",
    "00000000-0000-0000-0000-000000000000",
]


def post_event(mock: Mock, event: Any) -> None:
    body = event["form"] or json.dumps(event["body"])
    headers = {"Authorization": f"Bearer {mock.key}", "Content-Type": event["content_type"]}
    request = urllib.request.Request(mock.url + event["path"], body.encode(), headers)
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
    except urllib.error.HTTPError as refusal:
        refusal.close()


class Running(ScriptTest):
    def test_a_second_run_makes_nothing_and_prints_the_same_ids(self) -> None:
        checked_schemas = 0
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                script = self.script(mock, *EVERY_SHAPE)
                first = self.run_process(mock, script, answer="y\n")
                self.assert_sells(mock, first, *EVERY_SHAPE)
                self.assertLess(first.output.index("To create:"), first.output.index("[y/N]"))
                writes = len(mock.writes())

                mock.idempotency_keys.clear()
                second = self.run_process(mock, script)
                self.assertEqual((second.status, len(mock.writes())), (0, writes), second.output)
                self.assertEqual(second.ids(), first.ids())
                self.assertIn("There is nothing to create.", second.output)
                checked_schemas += len(mock.checked_schemas)
        self.assertEqual(checked_schemas, 10 if SCHEMAS else 0)

    def test_names_stay_text(self) -> None:
        plans = [Plan(name, str(10 + i), "20", "0.5") for i, name in enumerate(HOSTILE_NAMES)]
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                script = self.script(mock, *plans)
                self.assertRegex(script, r"\A[ -~\n]*\Z")
                run = self.run_process(mock, script, "--yes", PYTHONIOENCODING="utf-8")
                self.assert_sells(mock, run, *plans)
                self.assertEqual(mock.plan_names(), HOSTILE_NAMES)
                self.assertTrue(run.output.replace("\n", "").isprintable())
                self.assertIn("企業 Ωμέγα 🚀", run.output)

                again = self.run_process(mock, script, PYTHONIOENCODING="ascii")
                self.assertEqual(again.ids(), run.ids())

    def test_look_ups_follow_every_page(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                # What is looked for is then neither the oldest of its kind nor the newest.
                self.succeeds(mock, self.script(mock, TEAM, flags=("--meter-decimals", "2")))
                first = self.succeeds(mock, self.script(mock, SCALE, TEAM))
                self.succeeds(mock, self.script(mock, TEAM, flags=("--meter-decimals", "4")))
                before = copy.deepcopy(mock.objects())

                mock.largest_page = 1
                again = self.succeeds(mock, self.script(mock, SCALE, TEAM))
                self.assertEqual((mock.objects(), again.ids()), (before, first.ids()))
                self.assertRegex(again.output, r"other plans: team_usd_\w{8}, team_usd_\w{8}\.")

    def test_another_currency_is_billed_in_its_own_unit(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                self.succeeds(mock, self.script(mock, SCALE, TEAM))
                script = export(mock.system, (SCALE, TEAM), "--script", currency="EUR")
                for _ in range(2):
                    run = self.succeeds(mock, script)
                    self.assert_sells(mock, run, SCALE, TEAM, meter="list_usage_eur_e6")
                self.assertEqual(len(mock.plan_names()), 4)

    def test_metronome_without_the_currency_is_told_so(self) -> None:
        mock = self.start(Metronome)
        script = export("metronome", (TEAM,), "--script", currency="GBP")
        self.stops(mock, script, "no pricing unit named GBP")

    def test_the_sample_event_feeds_the_meter_once(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                run = self.succeeds(mock, self.script(mock, TEAM))
                event = json.loads(export(mock.system, (TEAM,)))["usage_event"]
                self.assertIn(event["repeats"], run.output)
                post_event(mock, event)
                post_event(mock, event)
                self.assertEqual(mock.usage, {"list_usage_usd_e6": 8100})
