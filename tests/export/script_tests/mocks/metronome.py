import uuid
from decimal import Decimal
from typing import Any

from .server import Mock, Refusal, Request, Route, exact, value_of

PRODUCTS = "/v1/contract-pricing/products"
CARDS = "/v1/contract-pricing/rate-cards"
US_CENTS = "2714e483-4ff1-48e4-9e25-ac732e8f24f2"


def by_id(items: list[Any], identifier: str) -> Any:
    for item in items:
        if item["id"] == identifier:
            return item
    raise Refusal(404, {"message": f"{identifier} is not found"})


def add(items: list[Any], item: dict[str, Any]) -> Any:
    items.append({"id": str(uuid.uuid4()), **item})
    return {"data": {"id": items[-1]["id"]}}


def by_archive_filter(request: Request, items: list[Any]) -> list[Any]:
    wanted = request.body.get("archive_filter", "NOT_ARCHIVED")
    if wanted == "ALL":
        return items
    return [item for item in items if ("archived_at" in item) == (wanted == "ARCHIVED")]


class Metronome(Mock):
    system = "metronome"
    key_variable = "METRONOME_BEARER_TOKEN"
    changed_parameters_status = 409

    def __init__(self) -> None:
        self.units: list[Any] = [
            {"id": US_CENTS, "name": "USD (cents)", "is_currency": True},
            {"id": str(uuid.uuid4()), "name": "EUR", "is_currency": False},
            {"id": str(uuid.uuid4()), "name": "EUR", "is_currency": True},
        ]
        self.metrics: list[Any] = []
        self.products: list[Any] = []
        self.cards: list[Any] = []
        self.rates: list[Any] = []
        self.packages: list[Any] = []
        super().__init__()

    def routes(self) -> list[Route]:
        return [
            Route("GET", "/v1/credit-types/list", lambda request: self.page(request, self.units)),
            Route("GET", "/v1/billable-metrics", lambda request: self.page(request, self.metrics)),
            Route("POST", "/v1/billable-metrics/create", self.create_metric, True),
            Route("POST", f"{PRODUCTS}/list", self.list_products),
            Route("POST", f"{PRODUCTS}/create", self.create_product, True),
            Route("POST", f"{CARDS}/list", lambda request: self.page(request, self.cards)),
            Route("POST", f"{CARDS}/create", self.create_card, True),
            Route("POST", f"{CARDS}/getRates", self.list_rates),
            Route("POST", f"{CARDS}/addRate", self.add_rate, True, "rate-add"),
            Route("POST", "/v1/packages/list", self.list_packages),
            Route("POST", "/v1/packages/create", self.create_package, True, "package-create"),
            Route("POST", "/v1/ingest", self.ingest),
        ]

    def page(self, request: Request, items: list[Any]) -> Any:
        start = int(request.query.get("next_page", "after-0").removeprefix("after-"))
        end = start + min(int(request.query.get("limit", 25)), self.largest_page)
        return {"data": items[start:end], "next_page": f"after-{end}" if end < len(items) else None}

    def create_metric(self, request: Request) -> Any:
        return add(self.metrics, request.body)

    def list_products(self, request: Request) -> Any:
        return self.page(request, by_archive_filter(request, self.products))

    def create_product(self, request: Request) -> Any:
        state = dict(request.body)
        kind = state.pop("type")
        if kind == "USAGE":
            by_id(self.metrics, state["billable_metric_id"])
        return add(self.products, {"type": kind, "current": state, "updates": []})

    def create_card(self, request: Request) -> Any:
        card = dict(request.body)
        unit = by_id(self.units, card.pop("fiat_credit_type_id"))
        if not unit["is_currency"]:
            raise Refusal(400, {"message": "not a fiat credit type"})
        return add(self.cards, {**card, "fiat_credit_type": unit})

    def rates_on(self, card_id: str) -> list[Any]:
        by_id(self.cards, card_id)
        return [rate for rate in self.rates if rate["rate_card_id"] == card_id]

    def list_rates(self, request: Request) -> Any:
        assert request.body["at"]
        return self.page(request, self.rates_on(request.body["rate_card_id"]))

    def add_rate(self, request: Request) -> Any:
        entry = dict(request.body)
        by_id(self.cards, entry["rate_card_id"])
        by_id(self.products, entry["product_id"])
        entry["rate"] = {
            "rate_type": entry.pop("rate_type"),
            "price": float(entry.pop("price")),
            "credit_type": by_id(self.units, entry.pop("credit_type_id")),
        }
        self.rates.append(entry)
        return {"data": entry["rate"]}

    def list_packages(self, request: Request) -> Any:
        return self.page(request, by_archive_filter(request, self.packages))

    def create_package(self, request: Request) -> Any:
        package = {"commits": [], "overrides": [], "scheduled_charges": [], **request.body}
        key = package.get("uniqueness_key")
        if key and any(other.get("uniqueness_key") == key for other in self.packages):
            raise Refusal(409, {"message": "the uniqueness key is used"})
        by_id(self.cards, package["rate_card_id"])
        parts = package.get("recurring_commits", []) + package.get("recurring_credits", [])
        parts += [one["subscription_rate"] for one in package.get("subscriptions", [])]
        for part in parts:
            product = by_id(self.products, part.pop("product_id"))
            part["product"] = {"id": product["id"], "name": product["current"]["name"]}
        # A used alias moves, with no error.
        for other in self.packages:
            other["aliases"] = [one for one in other["aliases"] if one not in package["aliases"]]
        return add(self.packages, package)

    def ingest(self, request: Request) -> Any:
        assert 1 <= len(request.body) <= 100
        for event in request.body:
            assert event["customer_id"] and event["timestamp"]
            for metric in self.metrics:
                if event["event_type"] in metric["event_type_filter"]["in_values"]:
                    value = event["properties"][metric["aggregation_key"]]
                    assert isinstance(value, str)
                    self.count_event(event["transaction_id"], event["event_type"], value)

    def objects(self) -> list[Any]:
        return self.metrics + self.products + self.cards + self.rates + self.packages

    def plan_names(self) -> list[str]:
        return [package["name"] for package in self.packages]

    def subscribe(self, ids: list[str]) -> Any:
        return by_id(self.packages, value_of(ids[0], "package_id"))

    def invoice(self, subscription: Any, usage: dict[str, int]) -> Decimal:
        """A contract follows its card's rates as they are now."""
        package = subscription
        grants = package.get("recurring_commits", []) + package.get("recurring_credits", [])
        subscribed = [
            one["subscription_rate"]["product"] for one in package.get("subscriptions", [])
        ]
        total = Decimal(0)
        for grant in package.get("recurring_commits", []):
            total += exact(grant["invoice_amount"]["unit_price"])
        for rate in self.rates_on(package["rate_card_id"]):
            if rate["product_id"] in [product["id"] for product in subscribed]:
                total += exact(rate["rate"]["price"])
                continue
            quantity = self.quantity(rate["product_id"], usage)
            for grant in grants:
                if rate["product_id"] in grant["applicable_product_ids"]:
                    balance = exact(grant["access_amount"]["unit_price"])
                    quantity -= min(quantity, balance / exact(rate["commit_rate"]["price"]))
            total += quantity * exact(rate["rate"]["price"])
        unit = by_id(self.cards, package["rate_card_id"])["fiat_credit_type"]
        return total / 100 if unit["id"] == US_CENTS else total

    def quantity(self, product_id: str, usage: dict[str, int]) -> Decimal:
        product = by_id(self.products, product_id)["current"]
        metric = by_id(self.metrics, product["billable_metric_id"])
        units = sum(usage.get(name, 0) for name in metric["event_type_filter"]["in_values"])
        assert product["quantity_conversion"]["operation"] == "DIVIDE"
        return units / exact(product["quantity_conversion"]["conversion_factor"])

    def spoil_meter(self) -> None:
        self.metrics[0]["aggregation_type"] = "COUNT"

    def spoil_price(self) -> None:
        self.rates[0]["rate"]["price"] = 71.0
