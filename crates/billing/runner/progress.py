# Bringing an account from what it has to what the export wants.

from __future__ import annotations

import uuid
from dataclasses import replace
from typing import Any

from .account import Account, Found, Step
from .client import MOST_ATTEMPTS, Reply, back_off, failure
from .console import Stop


class Progress:
    """The steps, and the ids known so far. The account is the only record between runs."""

    def __init__(self, account: Account, steps: list[Step], currency: str) -> None:
        self.account = account
        self.steps = account.all_steps(steps)
        self._ids = account.given_ids(currency)

    def missing(self) -> list[Step]:
        return [step for step in self.steps if step.id is None]

    def survey(self) -> None:
        """Looks up every step, and stops if any key is taken by other terms."""
        conflicts = []
        for step in self.steps:
            found = self.account.find(self._filled(step))
            if found is not None:
                conflicts += conflict_lines(step, found)
                self._record(step, found.id)
        if conflicts:
            raise conflict(conflicts)

    def create(self, step: Step) -> None:
        """Creates `step` unless it is there by now.

        A request that failed may have taken effect, so every attempt starts with a look-up.
        """
        call = self.account.creation(self._filled(step))
        last_reply = None
        needs_new_key = True
        for attempt in range(1, MOST_ATTEMPTS + 1):
            if self._is_there(step):
                return
            if needs_new_key and self.account.takes_idempotency_keys:
                call.headers["Idempotency-Key"] = str(uuid.uuid4())
            reply = self.account.client.send(call)
            if reply.is_success():
                self._record(step, self.account.created_id(step, reply.content))
                return
            if not self.account.client.may_pass(reply) or attempt == MOST_ATTEMPTS:
                break
            back_off(reply, attempt)
            needs_new_key = would_be_replayed(reply, last_reply)
            last_reply = reply
        # A refusal may also mean that the key was taken meanwhile, by these same terms.
        if reply.status in (401, 403, 429) or not self._is_there(step):
            raise failure(call, reply)

    def _is_there(self, step: Step) -> bool:
        self.account.forget()
        found = self.account.find(self._filled(step))
        if found is None:
            return False
        if found.differences:
            raise conflict(conflict_lines(step, found))
        self._record(step, found.id)
        return True

    def _record(self, step: Step, identifier: str) -> None:
        step.id = identifier
        if step.placeholder is not None:
            self._ids[step.placeholder] = identifier

    def _filled(self, step: Step) -> Step:
        return replace(step, body=with_ids(step.body, self._ids))


def with_ids(value: Any, ids: dict[str, str], name: str = "") -> Any:
    """Fills in only the fields that hold ids, so a name that looks like a placeholder stays."""
    if isinstance(value, dict):
        return {key: with_ids(part, ids, key) for key, part in value.items()}
    if isinstance(value, list):
        return [with_ids(part, ids, name) for part in value]
    holds_id = name == "meter" or name.endswith(("_id", "_ids"))
    return ids.get(value, value) if holds_id else value


def would_be_replayed(reply: Reply, last_reply: Reply | None) -> bool:
    """Whether the system has stored this failure under the idempotency key.

    Otherwise the key is kept: a request whose reply was lost, or that a gateway gave up on, may
    still be running, and the key is what keeps a second one from running beside it.
    """
    if reply.status is None or reply.status < 500:
        return False
    is_repeat = last_reply is not None and last_reply.status == reply.status
    return reply.status == 500 or (is_repeat and reply.status not in (502, 504))


def conflict_lines(step: Step, found: Found) -> list[str]:
    if not found.differences:
        return []
    return [f"  {step.description} ({found.id}):"] + [f"    {one}" for one in found.differences]


def conflict(lines: list[str]) -> Stop:
    return Stop(
        "The account has something else under a key that this export needs:",
        *lines,
        "It is left as it is. Restore it in the account, or export again under other keys.",
        "A plan gets a new key from another name, or from --keys terms in place of --keys name.",
        "The meter gets one from another --meter-decimals.",
    )
