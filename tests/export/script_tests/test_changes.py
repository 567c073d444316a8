"""Exports to an account that already has plans."""

import copy
from dataclasses import replace

from .harness import MOCKS, SCALE, TEAM, ScriptTest
from .mocks.metronome import Metronome
from .mocks.openmeter import OpenMeter
from .mocks.stripe import Stripe

TAKEN = "something else under a key"
BY_NAME = ("--keys", "name")


class Changes(ScriptTest):
    def test_subscribers_keep_their_terms_through_each_change_and_back(self) -> None:
        changes = [
            replace(SCALE, fee="750"),
            replace(SCALE, included="900"),
            replace(SCALE, rate="0.8"),
            replace(SCALE, rate=None),
        ]
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                first = self.succeeds(mock, self.script(mock, SCALE, TEAM))
                subscribers = {SCALE: mock.subscribe(first.ids()[0])}
                for changed in changes:
                    before = copy.deepcopy(mock.objects())
                    run = self.succeeds(mock, self.script(mock, changed, TEAM))
                    self.assert_sells(mock, run, changed, TEAM)
                    self.assertEqual(run.ids()[1], first.ids()[1])
                    self.assertIn("The account has other plans: scale_usd_", run.output)
                    for untouched in before:
                        self.assertIn(untouched, mock.objects())
                    subscribers[changed] = mock.subscribe(run.ids()[0])

                writes = len(mock.writes())
                back = self.succeeds(mock, self.script(mock, TEAM, SCALE))
                self.assertEqual((back.ids()[::-1], len(mock.writes())), (first.ids(), writes))
                for plan, subscription in subscribers.items():
                    self.assert_bills(mock, subscription, plan)

    def test_another_meter_unit_gets_a_meter_and_plans_of_its_own(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                old = self.succeeds(mock, self.script(mock, SCALE))
                self.assertNotIn("Left as it is", old.output)
                new = self.succeeds(mock, self.script(mock, SCALE, flags=("--meter-decimals", "2")))
                self.assert_sells(mock, new, SCALE, meter="list_usage_usd_e2")
                self.assert_sells(mock, old, SCALE)
                self.assertIn("The meter list_usage_usd_e6 counts in another unit", new.output)

    def test_a_meter_with_other_terms_is_not_reused(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                self.succeeds(mock, self.script(mock, SCALE))
                mock.spoil_meter()
                run = self.stops(mock, self.script(mock, TEAM), TAKEN)
                self.assertRegex(run.output, r'(?i)The meter .*\n.*aggregation.* is "count')

    def test_a_plan_that_was_edited_in_the_account_is_not_reused(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                self.succeeds(mock, self.script(mock, SCALE))
                mock.spoil_price()
                run = self.stops(mock, self.script(mock, TEAM, SCALE), TAKEN)
                self.assertRegex(run.output, r"71.*, not .*7")

    def test_keys_made_from_names_are_never_taken_over(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                old = self.succeeds(mock, self.script(mock, SCALE, flags=BY_NAME))
                for change in ({"fee": "750"}, {"included": "900"}, {"rate": "0.8"}):
                    changed = replace(SCALE, **change)
                    self.stops(mock, self.script(mock, changed, flags=BY_NAME), TAKEN)
                run = self.succeeds(mock, self.script(mock, changed))
                self.assertIn("The account has other plans: scale_usd.", run.output)
                self.assert_sells(mock, old, SCALE)

    def test_stripes_archived_objects_are_not_offered(self) -> None:
        mock = self.start(Stripe)
        script = self.script(mock, TEAM)
        self.succeeds(mock, script)
        for archived in (mock.products[0], mock.prices[1]):
            archived["active"] = False
            self.stops(mock, script, "/active is false")
            archived["active"] = True
        mock.meters[0]["status"] = "inactive"
        self.stops(mock, script, "/recurring/meter")

    def test_metronomes_product_in_another_unit_is_not_reused(self) -> None:
        mock = self.start(Metronome)
        self.succeeds(mock, self.script(mock, SCALE))
        mock.products[0]["current"]["quantity_conversion"]["conversion_factor"] = 1000
        self.stops(mock, self.script(mock, TEAM), "conversion_factor is 1000, not 1000000")

    def test_no_rate_is_added_to_a_metronome_card_that_is_in_use(self) -> None:
        mock = self.start(Metronome)
        script = self.script(mock, SCALE)
        self.succeeds(mock, script)
        mock.products[0]["archived_at"] = "2026-01-01T00:00:00Z"
        self.stops(mock, script, "product_id")
        del mock.products[0]["archived_at"]
        mock.rates.clear()
        self.stops(mock, script, "would alter contracts")

    def test_a_metronome_alias_is_not_taken_from_a_package_with_no_uniqueness_key(self) -> None:
        mock = self.start(Metronome)
        self.succeeds(mock, self.script(mock, SCALE, flags=BY_NAME))
        del mock.packages[0]["uniqueness_key"], mock.cards[0]["description"]
        self.stops(mock, self.script(mock, replace(SCALE, fee="750"), flags=BY_NAME), TAKEN)

    def test_an_archived_openmeter_plan_gets_a_new_version(self) -> None:
        mock = self.start(OpenMeter)
        script = self.script(mock, SCALE)
        self.succeeds(mock, script)
        mock.plans[0]["status"] = "archived"
        self.assert_sells(mock, self.succeeds(mock, script), SCALE)
        self.assertEqual([plan["status"] for plan in mock.plans], ["archived", "active"])

    def test_an_openmeter_draft_with_other_terms_is_not_published(self) -> None:
        mock = self.start(OpenMeter)
        script = self.script(mock, SCALE)
        self.succeeds(mock, script)
        mock.plans[0]["status"] = "draft"
        mock.spoil_price()
        self.stops(mock, script, TAKEN)
