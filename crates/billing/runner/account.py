# What the run needs to know about any billing system.

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .client import Call, Client, json_post
from .console import Stop
from .terms import differences

PAGE_SIZE = 100
# So that a list whose pages never end cannot keep the script running.
MOST_PAGES = 1000


@dataclass
class Step:
    """One thing that the account must have, and the request that creates it."""

    description: str
    path: str
    body: dict[str, Any]
    # The key of the plan that it is part of. What the plans share has none.
    plan: str | None = None
    # What stands for its id in later steps.
    placeholder: str | None = None
    # Its id, once it is known to exist.
    id: str | None = None


@dataclass
class Found:
    """An object in the account that has a step's key."""

    id: str
    # How it departs from the step. It is used only if there is nothing here.
    differences: list[str] = field(default_factory=list)


def compared(identifier: str, wanted: Any, found: Any) -> Found:
    return Found(identifier, differences(wanted, found))


def page_numbers() -> Iterator[int]:
    yield from range(1, MOST_PAGES + 1)
    raise Stop(f"A list in the account has over {MOST_PAGES} pages, so it cannot be checked.")


class Account(ABC):
    """An account in a billing system. Nothing here edits or deletes what it already has."""

    takes_idempotency_keys = False
    # Whether a 409 can pass. Otherwise it means that the key is taken.
    retries_conflicts = False

    def __init__(self, client: Client) -> None:
        self.client = client

    @staticmethod
    def is_live(key: str) -> bool | None:
        """None if the system's keys do not show it."""
        return None

    def all_steps(self, steps: list[Step]) -> list[Step]:
        """The export's steps, with any more that it takes before customers can subscribe."""
        return steps

    def given_ids(self, currency: str) -> dict[str, str]:
        """The ids that no step gives, by their placeholders."""
        return {}

    def forget(self) -> None:
        """Drops whatever was kept from earlier look-ups."""

    def creation(self, step: Step) -> Call:
        return json_post(step.path, step.body)

    @abstractmethod
    def created_id(self, step: Step, content: Any) -> str:
        """The id in the reply to `creation`."""

    @abstractmethod
    def find(self, step: Step) -> Found | None:
        """What the account has under the step's key."""

    @abstractmethod
    def meters_among(self, keys: list[str]) -> list[str]:
        """Those of `keys` for which the account has a meter."""

    @abstractmethod
    def plan_keys(self) -> list[str]:
        """The keys of all plans that can be subscribed to."""

    @abstractmethod
    def subscription_ids(self, steps: list[Step]) -> list[str]:
        """What to subscribe a customer to, given the finished steps of one plan."""
