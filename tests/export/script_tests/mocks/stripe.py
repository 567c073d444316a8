import re
from decimal import Decimal
from typing import Any
from urllib.parse import parse_qsl

from .server import Mock, Refusal, Request, Route, Tier, exact, graduated, value_of


def invalid(message: str, status: int = 400) -> Refusal:
    return Refusal(status, {"error": {"type": "invalid_request_error", "message": message}})


def with_lists(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if all(key.isdigit() for key in value):
        return [with_lists(value[str(index)]) for index in range(len(value))]
    return {key: with_lists(part) for key, part in value.items()}


class Stripe(Mock):
    system = "stripe"
    key_variable = "STRIPE_API_KEY"
    key = "sk_test_" + "generated0123456789"
    changed_parameters_status = 400

    def __init__(self) -> None:
        self.meters: list[Any] = []
        self.products: list[Any] = []
        self.prices: list[Any] = []
        super().__init__()

    def routes(self) -> list[Route]:
        return [
            Route("GET", "/v1/billing/meters", self.list_meters),
            Route("POST", "/v1/billing/meters", self.create_meter, True, "meter-create"),
            Route("GET", "/v1/products", self.list_products),
            Route("GET", "/v1/products/*", self.get_product),
            Route("POST", "/v1/products", self.create_product, True, "product-create"),
            Route("GET", "/v1/prices", self.list_prices),
            Route("POST", "/v1/prices", self.create_price, True, "price-create"),
            Route("POST", "/v1/billing/meter_events", self.create_event),
        ]

    def parse(self, request: Request) -> Any:
        if request.headers.get("content-type") != "application/x-www-form-urlencoded":
            raise invalid("Invalid request (check your POST parameters)")
        body: dict[str, Any] = {}
        for name, text in parse_qsl(request.raw.decode(), strict_parsing=True):
            *parents, last = re.findall(r"[^\[\]]+", name)
            place = body
            for parent in parents:
                place = place.setdefault(parent, {})
            is_integer = last in ("unit_amount", "up_to") and text.isdigit()
            place[last] = int(text) if is_integer else text
        return with_lists(body)

    def page(self, request: Request, items: list[Any]) -> Any:
        newest_first = items[::-1]
        if after := request.query.get("starting_after"):
            ids = [item["id"] for item in newest_first]
            newest_first = newest_first[ids.index(after) + 1 :]
        limit = min(int(request.query.get("limit", 10)), self.largest_page)
        return {"data": newest_first[:limit], "has_more": len(newest_first) > limit}

    def list_meters(self, request: Request) -> Any:
        status = request.query.get("status")
        return self.page(request, [one for one in self.meters if status in (None, one["status"])])

    def create_meter(self, request: Request) -> Any:
        name = request.body["event_name"]
        if any(one["event_name"] == name and one["status"] == "active" for one in self.meters):
            raise invalid(f"An active meter already exists for event name '{name}'.")
        defaults = {"id": f"mtr_{len(self.meters)}", "status": "active", "event_time_window": None}
        self.meters.append({**defaults, **request.body})
        return self.meters[-1]

    def list_products(self, request: Request) -> Any:
        active = request.query.get("active")
        shown = [one for one in self.products if active in (None, str(one["active"]).lower())]
        return self.page(request, shown)

    def get_product(self, request: Request) -> Any:
        for product in self.products:
            if product["id"] == request.name:
                return product
        raise invalid(f"No such product: '{request.name}'", 404)

    def create_product(self, request: Request) -> Any:
        product = {"id": f"prod_{len(self.products)}", "active": True, **request.body}
        if any(one["id"] == product["id"] for one in self.products):
            raise invalid("Product already exists.")
        self.products.append(product)
        return product

    def list_prices(self, request: Request) -> Any:
        key = request.query.get("lookup_keys[]")
        active = request.query.get("active", "true") == "true"
        prices = [one for one in self.prices if key in (None, one["lookup_key"])]
        shown = [dict(one) for one in prices if one["active"] == active]
        if request.query.get("expand[]") != "data.tiers":
            for price in shown:
                price.pop("tiers", None)
        return self.page(request, shown)

    def create_price(self, request: Request) -> Any:
        body = request.body
        if not any(product["id"] == body["product"] for product in self.products):
            raise invalid("No such product")
        recurring = {"interval_count": 1, "meter": None, **body["recurring"]}
        is_metered = recurring["usage_type"] == "metered"
        if is_metered and not any(meter["id"] == recurring["meter"] for meter in self.meters):
            raise invalid("No such meter")
        for holder in self.prices:
            if holder["lookup_key"] == body["lookup_key"]:
                if body.get("transfer_lookup_key") != "true":
                    raise invalid(f"A price (`{holder['id']}`) already uses that lookup key.")
                holder["lookup_key"] = None

        price: Any = {"billing_scheme": "per_unit", "unit_amount_decimal": None}
        price |= {**body, "id": f"price_{len(self.prices)}", "recurring": recurring}
        self.prices.append(price | {"active": True} | self.amounts(body))
        return self.prices[-1]

    @staticmethod
    def amounts(body: Any) -> dict[str, Any]:
        if "unit_amount" in body:
            return {"unit_amount_decimal": str(body["unit_amount"])}
        if "tiers" not in body:
            return {"unit_amount": None}
        tiers = []
        for tier in body["tiers"]:
            up_to = None if tier["up_to"] == "inf" else tier["up_to"]
            tiers.append({**tier, "up_to": up_to, "flat_amount": None, "flat_amount_decimal": None})
        return {"tiers": tiers}

    def create_event(self, request: Request) -> Any:
        event = request.body
        if event["identifier"] in self.event_ids:
            raise invalid(f"An event already exists with identifier {event['identifier']}.")
        (meter,) = [one for one in self.meters if one["event_name"] == event["event_name"]]
        assert event["payload"][meter["customer_mapping"]["event_payload_key"]]
        value = event["payload"][meter["value_settings"]["event_payload_key"]]
        self.count_event(event["identifier"], event["event_name"], value)
        return event

    def objects(self) -> list[Any]:
        return self.meters + self.products + self.prices

    def plan_names(self) -> list[str]:
        return [product["name"] for product in self.products]

    def subscribe(self, ids: list[str]) -> Any:
        price_ids = [value_of(line, "price") for line in ids]
        return [price for price in self.prices if price["id"] in price_ids and price["active"]]

    def invoice(self, subscription: Any, usage: dict[str, int]) -> Decimal:
        cents = Decimal(0)
        for price in subscription:
            units = 1
            for meter in self.meters:
                if meter["id"] == price["recurring"]["meter"]:
                    units = usage.get(meter["event_name"], 0)
            if price["billing_scheme"] == "tiered":
                tiers = [
                    Tier(one["up_to"] and exact(one["up_to"]), exact(one["unit_amount_decimal"]))
                    for one in price["tiers"]
                ]
                cents += graduated(units, tiers)
            else:
                cents += units * exact(price["unit_amount_decimal"])
        return cents / 100

    def spoil_meter(self) -> None:
        self.meters[0]["default_aggregation"]["formula"] = "count"

    def spoil_price(self) -> None:
        self.prices[1]["tiers"][1]["unit_amount_decimal"] = "0.000071"
