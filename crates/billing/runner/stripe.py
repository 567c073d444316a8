# Stripe. It refuses a second meter, product or price with a key that is in use.

from __future__ import annotations

import urllib.parse
from typing import Any

from .account import PAGE_SIZE, Account, Found, Step, compared, page_numbers
from .client import Call
from .terms import pick

STRIPE_METERS = "/v1/billing/meters"
STRIPE_PRODUCTS = "/v1/products"
STRIPE_PRICES = "/v1/prices"


class Stripe(Account):
    takes_idempotency_keys = True
    retries_conflicts = True

    @staticmethod
    def is_live(key: str) -> bool | None:
        # A key of an unknown form may be live.
        return not key.startswith(("sk_test_", "rk_test_"))

    def creation(self, step: Step) -> Call:
        form = urllib.parse.urlencode(form_fields("", step.body))
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        return Call("POST", step.path, body=form.encode(), headers=headers)

    def created_id(self, step: Step, content: Any) -> str:
        return str(content["id"])

    def find(self, step: Step) -> Found | None:
        if step.path == STRIPE_METERS:
            return self._find_meter(step.body)
        if step.path == STRIPE_PRODUCTS:
            return self._find_product(step.body)
        return self._find_price(step.body)

    def _find_meter(self, body: dict[str, Any]) -> Found | None:
        terms = ("default_aggregation", "customer_mapping", "value_settings", "event_time_window")
        for meter in self._list(STRIPE_METERS, {"status": "active"}):
            if meter["event_name"] == body["event_name"]:
                return compared(meter["id"], pick(body, *terms), meter)
        return None

    def _find_product(self, body: dict[str, Any]) -> Found | None:
        call = Call("GET", f"{STRIPE_PRODUCTS}/{body['id']}")
        product = self.client.read(call, may_be_missing=True)
        return None if product is None else compared(product["id"], {"active": True}, product)

    def _find_price(self, body: dict[str, Any]) -> Found | None:
        # An archived price keeps its lookup key, and is listed only on request.
        for active in ("true", "false"):
            query = {"lookup_keys[]": body["lookup_key"], "active": active}
            for price in self._list(STRIPE_PRICES, {**query, "expand[]": "data.tiers"}):
                return compared(price["id"], price_terms(body), price)
        return None

    def meters_among(self, keys: list[str]) -> list[str]:
        meters = self._list(STRIPE_METERS, {"status": "active"})
        return [meter["event_name"] for meter in meters if meter["event_name"] in keys]

    def plan_keys(self) -> list[str]:
        return [product["id"] for product in self._list(STRIPE_PRODUCTS, {"active": "true"})]

    def subscription_ids(self, steps: list[Step]) -> list[str]:
        prices = [step for step in steps if step.path == STRIPE_PRICES]
        return [f"price: {step.id} (lookup key {step.body['lookup_key']})" for step in prices]

    def _list(self, path: str, filters: dict[str, str]) -> list[Any]:
        query = {**filters, "limit": PAGE_SIZE}
        items: list[Any] = []
        for _ in page_numbers():
            page = self.client.read(Call("GET", path, query))
            items += page["data"]
            if not page["has_more"]:
                break
            query["starting_after"] = items[-1]["id"]
        return items


def price_terms(body: dict[str, Any]) -> dict[str, Any]:
    """A price as Stripe gives it back."""
    terms = pick(body, "product", "currency", "tiers_mode", "transform_quantity")
    terms["active"] = True
    terms["billing_scheme"] = body.get("billing_scheme", "per_unit")
    terms["recurring"] = {
        **pick(body["recurring"], "interval", "usage_type", "meter", "trial_period_days"),
        "interval_count": 1,
    }
    if "tiers" in body:
        terms["tiers"] = [tier_terms(tier) for tier in body["tiers"]]
    else:
        terms["unit_amount_decimal"] = body.get("unit_amount_decimal", body.get("unit_amount"))
    return terms


def tier_terms(tier: dict[str, Any]) -> dict[str, Any]:
    up_to = None if tier["up_to"] == "inf" else tier["up_to"]
    return {**pick(tier, "unit_amount_decimal", "flat_amount_decimal"), "up_to": up_to}


def form_fields(name: str, value: Any) -> dict[str, str]:
    """Stripe's form encoding, in which nesting is written `tiers[0][up_to]`."""
    if not isinstance(value, (dict, list)):
        return {name: str(value)}
    fields = {}
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        fields.update(form_fields(f"{name}[{key}]" if name else str(key), part))
    return fields
