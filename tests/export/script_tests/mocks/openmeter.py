from decimal import Decimal
from typing import Any

from .server import Mock, Refusal, Request, Route, Tier, exact, graduated, value_of


def problem(status: int, detail: str) -> Refusal:
    return Refusal(status, {"type": "about:blank", "status": status, "detail": detail})


def one_with(items: list[Any], fields: list[str], value: str) -> Any:
    for item in items:
        if any(item[field] == value for field in fields):
            return item
    raise problem(404, f"not found: {value}")


def without_nulls(value: Any) -> Any:
    """The server leaves out what is not set."""
    if isinstance(value, dict):
        return {key: without_nulls(part) for key, part in value.items() if part is not None}
    return [without_nulls(part) for part in value] if isinstance(value, list) else value


class OpenMeter(Mock):
    system = "openmeter"
    key_variable = "OPENMETER_API_KEY"

    def __init__(self) -> None:
        self.meters: list[Any] = []
        self.features: list[Any] = []
        self.plans: list[Any] = []
        super().__init__()

    def routes(self) -> list[Route]:
        return [
            Route("GET", "/api/v1/meters/*", self.get_meter),
            Route("POST", "/api/v1/meters", self.create_meter, True, "v1-meter-create"),
            Route("GET", "/api/v1/features/*", self.get_feature),
            Route("POST", "/api/v1/features", self.create_feature, True, "v1-feature-create"),
            Route("GET", "/api/v1/plans", self.list_plans),
            Route("POST", "/api/v1/plans", self.create_plan, True, "v1-plan-create"),
            Route("POST", "/api/v1/plans/*/publish", self.publish, True),
            Route("POST", "/api/v1/events", self.create_event),
        ]

    def new_id(self) -> str:
        return f"01J{len(self.objects()):023}"

    def get_meter(self, request: Request) -> Any:
        return one_with(self.meters, ["id", "slug"], request.name)

    def create_meter(self, request: Request) -> Any:
        if any(meter["slug"] == request.body["slug"] for meter in self.meters):
            raise problem(409, "meter with the same slug already exists")
        self.meters.append({"id": self.new_id(), **request.body})
        return self.meters[-1]

    def get_feature(self, request: Request) -> Any:
        return one_with(self.features, ["id", "key"], request.name)

    def create_feature(self, request: Request) -> Any:
        if any(feature["key"] == request.body["key"] for feature in self.features):
            raise problem(409, "feature with the same key already exists")
        one_with(self.meters, ["slug"], request.body["meterSlug"])
        self.features.append({"id": self.new_id(), **request.body})
        return self.features[-1]

    def list_plans(self, request: Request) -> Any:
        plans = self.plans
        for field in ("key", "status"):
            plans = [plan for plan in plans if request.query.get(field) in (None, plan[field])]
        number = int(request.query.get("page", 1))
        size = min(int(request.query.get("pageSize", 100)), self.largest_page)
        items = plans[(number - 1) * size : number * size]
        return {"totalCount": len(plans), "page": number, "pageSize": size, "items": items}

    def create_plan(self, request: Request) -> Any:
        versions = [plan for plan in self.plans if plan["key"] == request.body["key"]]
        if any(plan["status"] == "draft" for plan in versions):
            raise problem(400, "only a single draft version is allowed for Plan")
        plan = without_nulls(request.body)
        for phase in plan["phases"]:
            for card in phase["rateCards"]:
                if "featureKey" in card:
                    one_with(self.features, ["key"], card["featureKey"])
                    card["entitlementTemplate"].setdefault("preserveOverageAtReset", False)
            # Nothing promises that they come back in the order given.
            phase["rateCards"].reverse()
        plan |= {"id": self.new_id(), "version": len(versions) + 1, "status": "draft"}
        self.plans.append(plan)
        return plan

    def publish(self, request: Request) -> Any:
        plan = one_with(self.plans, ["id"], request.name)
        if plan["status"] != "draft":
            raise problem(400, "only Plans in [draft scheduled] can be published")
        for other in self.plans:
            if other["key"] == plan["key"] and other["status"] == "active":
                other["status"] = "archived"
        plan["status"] = "active"
        return plan

    def create_event(self, request: Request) -> Any:
        event = request.body
        assert request.headers["content-type"] == "application/cloudevents+json"
        assert event["specversion"] == "1.0" and event["subject"]
        meter = one_with(self.meters, ["eventType"], event["type"])
        value = event["data"][meter["valueProperty"].removeprefix("$.")]
        self.count_event(f"{event['source']} {event['id']}", event["type"], value)

    def objects(self) -> list[Any]:
        return self.meters + self.features + self.plans

    def plan_names(self) -> list[str]:
        return [plan["name"] for plan in self.plans]

    def subscribe(self, ids: list[str]) -> Any:
        active = [plan for plan in self.plans if plan["status"] == "active"]
        return one_with(active, ["key"], value_of(ids[0], "plan.key"))

    def invoice(self, subscription: Any, usage: dict[str, int]) -> Decimal:
        total = Decimal(0)
        for card in subscription["phases"][0]["rateCards"]:
            price = card.get("price")
            if price is None:
                continue
            if price["type"] == "flat":
                total += exact(price["amount"])
                continue
            slug = one_with(self.features, ["key"], card["featureKey"])["meterSlug"]
            units = usage.get(one_with(self.meters, ["slug"], slug)["eventType"], 0)
            tiers = []
            for tier in price.get("tiers", [{"unitPrice": price}]):
                end = exact(tier["upToAmount"]) if "upToAmount" in tier else None
                tiers.append(Tier(end, exact(tier["unitPrice"]["amount"])))
            total += graduated(units, tiers)
        return total

    def spoil_meter(self) -> None:
        self.meters[0]["aggregation"] = "COUNT"

    def spoil_price(self) -> None:
        usage_card = self.plans[0]["phases"][0]["rateCards"][0]
        usage_card["price"]["tiers"][1]["unitPrice"]["amount"] = "0.00000071"
