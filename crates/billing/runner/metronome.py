# Metronome. It takes a second metric, product or rate card without complaint, so only the look-ups
# here prevent one. A new rate changes every contract on its card, and a new package takes a used
# alias, so neither is sent to a card or an alias that is in use.

from __future__ import annotations

from datetime import datetime, timezone
from typing import Any

from .account import PAGE_SIZE, Account, Found, Step, compared, page_numbers
from .client import Call, Client, json_post
from .console import Stop
from .terms import pick

METRONOME_PRODUCTS = "/v1/contract-pricing/products"
METRONOME_CARDS = "/v1/contract-pricing/rate-cards"
METRONOME_PACKAGES = "/v1/packages"
# How every placeholder starts. The one that ends in 0 stands for the currency's pricing unit.
PLACEHOLDER_START = "00000000-0000-0000-0000-"
PRICING_UNIT = PLACEHOLDER_START + "000000000000"


class Metronome(Account):
    takes_idempotency_keys = True
    retries_conflicts = True

    def __init__(self, client: Client) -> None:
        super().__init__(client)
        self._lists: dict[str, list[Any]] = {}

    def forget(self) -> None:
        self._lists.clear()

    def given_ids(self, currency: str) -> dict[str, str]:
        if currency == "USD":
            return {}
        # A name with a qualifier, such as "(cents)", would be another unit than the amounts are in.
        for unit in self._list(Call("GET", "/v1/credit-types/list")):
            if unit.get("is_currency") and unit.get("name") == currency:
                return {PRICING_UNIT: unit["id"]}
        raise Stop(f"The account has no pricing unit named {currency}. Ask Metronome to add it.")

    def created_id(self, step: Step, content: Any) -> str:
        # A rate has no id of its own.
        return str(step.body["rate_card_id"] if "price" in step.body else content["data"]["id"])

    def find(self, step: Step) -> Found | None:
        finders = {
            "/v1/billable-metrics/create": self._find_metric,
            f"{METRONOME_PRODUCTS}/create": self._find_product,
            f"{METRONOME_CARDS}/create": self._find_card,
            f"{METRONOME_CARDS}/addRate": self._find_rate,
            f"{METRONOME_PACKAGES}/create": self._find_package,
        }
        return finders[step.path](step.body)

    def _find_metric(self, body: dict[str, Any]) -> Found | None:
        terms = pick(body, "aggregation_type", "aggregation_key", "sql")
        terms["event_type_filter"] = pick(body["event_type_filter"], "in_values", "not_in_values")
        terms["property_filters"] = [
            pick(one, "name", "exists", "in_values", "not_in_values")
            for one in body["property_filters"]
        ]
        candidates = []
        for metric in self._metrics():
            found = compared(metric["id"], terms, metric)
            # One that was renamed still counts the same events in the same way.
            if metric["name"] == body["name"] or not found.differences:
                candidates.append(found)
        return closest(candidates)

    def _find_product(self, body: dict[str, Any]) -> Found | None:
        terms = pick(body, "type", "quantity_conversion", "quantity_rounding", "pricing_group_key")
        call = json_post(f"{METRONOME_PRODUCTS}/list", {"archive_filter": "NOT_ARCHIVED"})
        candidates = []
        for product in self._list(call):
            state = {**product["current"], "type": product["type"]}
            if is_same_product(body, state):
                candidates.append(compared(product["id"], terms, state))
        return closest(candidates)

    def _find_card(self, body: dict[str, Any]) -> Found | None:
        terms = {"fiat_credit_type": {"id": body["fiat_credit_type_id"]}}
        cards = self._list(json_post(f"{METRONOME_CARDS}/list", {}))
        ours = [card for card in cards if card.get("description") == body["description"]]
        return closest([compared(card["id"], terms, card) for card in ours])

    def _find_rate(self, body: dict[str, Any]) -> Found | None:
        card_id = body["rate_card_id"]
        if card_id.startswith(PLACEHOLDER_START):
            return None
        now = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:00:00Z")
        call = json_post(f"{METRONOME_CARDS}/getRates", {"rate_card_id": card_id, "at": now})
        # A card has one rate for usage, and at most one for the fee, which has a frequency.
        frequency = body.get("billing_frequency")
        rates = [rate for rate in self._list(call) if rate.get("billing_frequency") == frequency]
        if rates:
            terms = pick(body, "product_id", "entitled", "commit_rate", "ending_before")
            terms["rate"] = pick(body, "rate_type", "price")
            return compared(card_id, {"rates": [terms]}, {"rates": rates})
        if any(package.get("rate_card_id") == card_id for package in self._packages()):
            return Found(card_id, ["the card lacks this rate, and adding it would alter contracts"])
        return None

    def _find_package(self, body: dict[str, Any]) -> Found | None:
        key = body["uniqueness_key"]
        candidates = [
            compared(package["id"], package_terms(body), package)
            for package in self._packages()
            if package.get("uniqueness_key") == key or key in aliases_of(package)
        ]
        return closest(candidates)

    def meters_among(self, keys: list[str]) -> list[str]:
        event_types: set[str] = set()
        for metric in self._metrics():
            event_types.update((metric.get("event_type_filter") or {}).get("in_values") or [])
        return [key for key in keys if key in event_types]

    def plan_keys(self) -> list[str]:
        on_sale = [package for package in self._packages() if not package.get("archived_at")]
        return [alias for package in on_sale for alias in aliases_of(package)]

    def subscription_ids(self, steps: list[Step]) -> list[str]:
        return [f"package_id: {steps[-1].id}"]

    def _metrics(self) -> list[Any]:
        metrics = self._list(Call("GET", "/v1/billable-metrics"))
        return [metric for metric in metrics if not metric.get("archived_at")]

    def _packages(self) -> list[Any]:
        # An archived package may still hold its uniqueness key, and still has contracts.
        return self._list(json_post(f"{METRONOME_PACKAGES}/list", {"archive_filter": "ALL"}))

    def _list(self, call: Call) -> list[Any]:
        name = repr(call)
        if name not in self._lists:
            call.query["limit"] = PAGE_SIZE
            items = []
            for _ in page_numbers():
                page = self.client.read(call)
                items += page["data"]
                if not page.get("next_page"):
                    break
                call.query["next_page"] = page["next_page"]
            self._lists[name] = items
        return self._lists[name]


def closest(candidates: list[Found]) -> Found | None:
    """One with the right terms if there is any, and the same one on every run."""
    return min(candidates, key=lambda found: (len(found.differences), found.id), default=None)


def is_same_product(body: dict[str, Any], state: dict[str, Any]) -> bool:
    # A name is shown on invoices, so it holds no key, and other products may share it.
    if body["type"] == "USAGE":
        return all(state.get(name) == body[name] for name in ("name", "billable_metric_id"))
    return body["tags"][0] in (state.get("tags") or [])


def aliases_of(package: dict[str, Any]) -> list[str]:
    return [alias["name"] for alias in package.get("aliases") or []]


def package_terms(body: dict[str, Any]) -> dict[str, Any]:
    """A package as Metronome gives it back."""
    unset = ("commits", "credits", "overrides", "scheduled_charges", "duration", "archived_at")
    terms = pick(body, "rate_card_id", "usage_statement_schedule", *unset)
    for kind in ("recurring_commits", "recurring_credits"):
        terms[kind] = [grant_terms(grant) for grant in body.get(kind, [])]
    terms["subscriptions"] = [subscription_terms(one) for one in body.get("subscriptions", [])]
    return terms


def grant_terms(grant: dict[str, Any]) -> dict[str, Any]:
    amounts = ("access_amount", "invoice_amount", "rollover_fraction")
    scope = ("applicable_product_ids", "rate_type", "recurrence_frequency")
    return {
        **pick(grant, *amounts, *scope),
        "product": {"id": grant["product_id"]},
        "commit_duration": pick(grant["commit_duration"], "value"),
    }


def subscription_terms(subscription: dict[str, Any]) -> dict[str, Any]:
    rate = subscription["subscription_rate"]
    return {
        **pick(subscription, "collection_schedule", "initial_quantity"),
        "subscription_rate": {
            **pick(rate, "billing_frequency"),
            "product": {"id": rate["product_id"]},
        },
    }
