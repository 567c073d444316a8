"""Failures at every step, and backing off."""

import email.utils
import itertools
import time
from collections.abc import Callable

from .harness import MOCKS, SCALE, TEAM, ScriptTest
from .mocks.lago import Lago
from .mocks.metronome import Metronome
from .mocks.server import Fault, Mock, Request, Response
from .mocks.stripe import Stripe

# Between them they need every kind of request.
PLANS = (SCALE, TEAM)


def answering(
    response: Response, when: Callable[[Request], bool]
) -> Callable[[Request], Response | None]:
    return lambda request: response if when(request) else None


def first_write_to(mock: Mock) -> Callable[[Request], bool]:
    return lambda request: request.is_write and len(mock.writes()) == 1


def each_new_request() -> Callable[[Request], bool]:
    seen: set[str] = set()

    def is_new(request: Request) -> bool:
        identity = f"{request.method} {request.path} {request.query} {request.raw!r}"
        was_seen = identity in seen
        seen.add(identity)
        return not was_seen

    return is_new


class Failures(ScriptTest):
    def undisturbed(self, kind: type[Mock]) -> Mock:
        mock = self.start(kind)
        self.succeeds(mock, self.script(mock, *PLANS))
        return mock

    def assert_finishes(self, mock: Mock, expected: Mock) -> None:
        self.assert_sells(mock, self.succeeds(mock, self.script(mock, *PLANS)), *PLANS)
        self.assertEqual(len(mock.objects()), len(expected.objects()))
        # Hundreds of idle servers would slow the rest.
        self.doCleanups()

    def test_a_passing_fault_at_any_step_is_overcome_in_the_same_run(self) -> None:
        for kind in MOCKS:
            expected = self.undisturbed(kind)
            for step, fault in itertools.product(range(len(expected.writes())), Fault):
                with self.subTest(kind.system, step=step, fault=fault):
                    mock = self.start(kind)
                    mock.faults = {step + 1: fault}
                    self.assert_finishes(mock, expected)
                    self.assertGreater(len(mock.writes()), step)

    def test_a_run_that_fails_at_any_step_is_finished_by_the_next(self) -> None:
        for kind in MOCKS:
            expected = self.undisturbed(kind)
            keys_expire = [False, True] if kind.changed_parameters_status else [False]
            steps = range(len(expected.writes()))
            for step, fault, expire in itertools.product(steps, Fault, keys_expire):
                with self.subTest(kind.system, step=step, fault=fault, expire=expire):
                    mock = self.start(kind)
                    mock.faults = {step + 1: fault}
                    mock.goes_down_after_a_fault = True
                    failed = self.run_here(mock, self.script(mock, *PLANS), "--yes")
                    self.assertEqual(failed.status, 1)
                    self.assertIn("Run the script again", failed.output)

                    mock.is_down = False
                    if expire:
                        mock.idempotency_keys.clear()
                    self.assert_finishes(mock, expected)

    def test_an_idempotency_key_is_kept_after_a_lost_reply_and_changed_after_a_500(self) -> None:
        for kind in (Stripe, Metronome):
            mock = self.start(kind)
            mock.faults = {1: Fault.DROPPED, 2: Fault.ERROR}
            self.succeeds(mock, self.script(mock, TEAM))
            first, second, third = [one.headers["idempotency-key"] for one in mock.writes()[:3]]
            self.assertEqual(first, second)
            self.assertNotEqual(second, third)

    def test_retries_are_bounded_and_slow_down(self) -> None:
        for kind in MOCKS:
            mock = self.start(kind)
            mock.faults = dict.fromkeys(range(1, 7), Fault.ERROR)
            run = self.run_here(mock, self.script(mock, TEAM), "--yes")
            self.assertEqual((run.status, len(mock.writes()), len(run.waits)), (1, 6, 5))
            self.assertEqual(run.waits, sorted(run.waits))
            self.assert_sells(mock, self.succeeds(mock, self.script(mock, TEAM)), TEAM)

    def test_a_429_is_waited_out_for_as_long_as_the_system_says(self) -> None:
        headers = {
            "stripe": {"Stripe-Should-Retry": "true"},
            "metronome": {"Retry-After": "20"},
            "lago": {"X-RateLimit-Reset": "20"},
            "openmeter": {},
        }
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                too_many = Response(429, {}, headers[kind.system])
                mock.gateway = answering(too_many, each_new_request())
                run = self.succeeds(mock, self.script(mock, *PLANS))
                self.assert_sells(mock, run, *PLANS)
                self.assertEqual(len(mock.objects()), len(self.undisturbed(kind).objects()))
                self.assertGreaterEqual(min(run.waits), 20 if kind in (Metronome, Lago) else 0.5)

    def test_retry_after_may_be_a_date_and_a_long_wait_ends_the_run(self) -> None:
        mock = self.start(Metronome)
        date = email.utils.formatdate(time.time() + 200, usegmt=True)
        mock.gateway = answering(Response(429, {}, {"Retry-After": date}), first_write_to(mock))
        (wait,) = self.succeeds(mock, self.script(mock, TEAM)).waits
        self.assertTrue(100 < wait <= 250, wait)

        mock.gateway = lambda _: Response(429, {}, {"Retry-After": "86400"})
        self.assertEqual(self.stops(mock, self.script(mock, TEAM), "86400 seconds").waits, [])

    def test_stripes_word_on_retrying_is_obeyed(self) -> None:
        for response, is_retried in [
            (Response(500, {}, {"Stripe-Should-Retry": "false"}), False),
            (Response(400, {}, {"Stripe-Should-Retry": "true"}), True),
            (Response(400, {}), False),
            (Response(409, {}), True),
        ]:
            with self.subTest(response):
                mock = self.start(Stripe)
                mock.gateway = answering(response, first_write_to(mock))
                run = self.run_here(mock, self.script(mock, TEAM), "--yes")
                self.assertEqual((run.status == 0, len(mock.writes()) > 1), (is_retried,) * 2)

    def test_a_server_that_never_answers_is_given_up_on(self) -> None:
        mock = self.start(Lago)
        mock.stop_answering()
        run = self.run_here(mock, self.script(mock, TEAM), "--yes", "--timeout", "0.02")
        self.assertEqual((run.status, len(run.waits)), (1, 5))
        self.assertIn("timed out", run.output)

    def test_a_reply_of_another_form_is_not_taken_for_an_empty_account(self) -> None:
        for kind in MOCKS:
            mock = self.start(kind)
            mock.gateway = lambda _: Response(200, {"hello": "world"})
            self.stops(mock, self.script(mock, TEAM), "does not have the form")
