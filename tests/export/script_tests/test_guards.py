"""What keeps a script from acting, or from giving the key away."""

import contextlib
import io
import json
import os
import unittest.mock

from .harness import MOCKS, TEAM, ScriptTest, export, loaded
from .mocks.lago import Lago
from .mocks.server import Response
from .mocks.stripe import Stripe


class Guards(ScriptTest):
    def test_only_a_yes_creates_anything(self) -> None:
        for kind in MOCKS:
            with self.subTest(kind.system):
                mock = self.start(kind)
                script = self.script(mock, TEAM)
                self.assertEqual(self.run_process(mock, script).status, 1)
                for answer in ("", "\n", "n\n", "yes please\n"):
                    run = self.run_here(mock, script, answer=answer)
                    self.assertEqual(run.status, 1)
                    self.assertIn("Nothing was created", run.output)
                dry = self.run_here(mock, script, "--dry-run", "--yes")
                self.assertEqual((dry.status, mock.writes()), (0, []))
                self.assertIn("49 USD a month, with usage at 0.85 times list prices", dry.output)
                self.assertIn("To create:\n  The meter\n", dry.output)
                self.assert_sells(mock, self.run_here(mock, script, answer=" Yes\n"), TEAM)

    def test_a_stripe_key_that_may_be_live_needs_the_flag(self) -> None:
        for start in ("sk_live_", "rk_live_", "sk_org_", "SK_TEST_", "x_sk_test_"):
            with self.subTest(start):
                mock = self.start(Stripe)
                mock.key = f"{start}generated0123"
                script = self.script(mock, TEAM)
                self.stops(mock, script, "--live")
                self.assertEqual(mock.requests, [])
                self.assertIn("a LIVE key", self.succeeds(mock, script, "--live").output)

        mock = self.start(Stripe)
        mock.key = "rk_test_" + "generated0123"
        self.assertIn("a test key", self.succeeds(mock, self.script(mock, TEAM)).output)

    def test_a_missing_or_wrong_key_is_named_and_never_shown(self) -> None:
        for kind in MOCKS:
            mock = self.start(kind)
            script = self.script(mock, TEAM)
            for key in ("", "sk_test_first\nsk_test_second", "sk_test_é"):
                run = self.run_here(mock, script, "--yes", key=key)
                self.assertEqual((run.status, mock.requests), (1, []))
                self.assertIn(mock.key_variable, run.output)
            # The mock repeats the key in its refusal.
            run = self.run_here(mock, script, "--yes", key="sk_test_wrong")
            self.assertEqual((run.status, len(mock.requests)), (1, 1))
            self.assertIn("Bearer [key]", run.output)

    def test_a_redirect_is_not_followed(self) -> None:
        mock, elsewhere = self.start(Lago), self.start(Lago)
        for status in (301, 302, 303, 307, 308):
            redirect = Response(status, None, {"Location": elsewhere.url})
            mock.gateway = unittest.mock.Mock(return_value=redirect)
            self.stops(mock, self.script(mock, TEAM), f"redirects to {elsewhere.url}")
        self.assertEqual(elsewhere.requests, [])

    def test_plain_http_does_not_go_through_a_proxy(self) -> None:
        mock, proxy = self.start(Lago), self.start(Lago)
        run = self.run_process(mock, self.script(mock, TEAM), "--yes", http_proxy=proxy.url)
        self.assertEqual((run.status, proxy.requests), (0, []))

    def test_the_address_is_checked(self) -> None:
        # Only the function that reads an address is called. It opens no connection.
        script = loaded(export("lago", (TEAM,), "--script"))
        for url in ("https://a.example/lago", "http://localhost:3000", "http://[::1]:3000"):
            self.assertEqual(script.checked_address(url + "/", False), url)
        for url in ("http://a.example", "http://localhost.example", "http://127.0.0.1.example"):
            with self.assertRaisesRegex(script.Stop, "--allow-http"):
                script.checked_address(url, False)
            with contextlib.redirect_stderr(io.StringIO()) as warning:
                self.assertEqual(script.checked_address(url, True), url)
            self.assertIn("unencrypted", warning.getvalue())
        for url in (
            "a.example",
            "file:///a",
            "https://u:p@a.example",
            "https://a:x",
            "https://a..b",
        ):
            with self.assertRaisesRegex(script.Stop, "https://HOST"):
                script.checked_address(url, True)

    def test_the_address_comes_from_the_flag_or_else_the_variable(self) -> None:
        script = loaded(export("lago", (TEAM,), "--script"))
        data = json.loads(script.EXPORT)
        with unittest.mock.patch.dict(os.environ, {"LAGO_BASE_URL": "variable"}):
            self.assertEqual(script.parse_options(data, []).base_url, "variable")
            self.assertEqual(script.parse_options(data, ["--base-url", "flag"]).base_url, "flag")
