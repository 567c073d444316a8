import uuid
from decimal import Decimal
from typing import Any

from .server import Mock, Refusal, Request, Route, Tier, exact, graduated, value_of

METRICS = "/api/v1/billable_metrics"


def taken(field: str) -> Refusal:
    details = {field: ["value_already_exist"]}
    return Refusal(422, {"status": 422, "code": "validation_errors", "error_details": details})


def one_with(items: list[Any], field: str, value: str) -> Any:
    for item in items:
        if item[field] == value:
            return item
    raise Refusal(404, {"status": 404, "error": "Not Found"})


class Lago(Mock):
    system = "lago"
    key_variable = "LAGO_API_KEY"

    def __init__(self) -> None:
        self.metrics: list[Any] = []
        self.plans: list[Any] = []
        super().__init__()

    def routes(self) -> list[Route]:
        return [
            Route("GET", f"{METRICS}/*", self.get_metric),
            Route("POST", METRICS, self.create_metric, True, "billable-metric-create"),
            Route("GET", "/api/v1/plans", self.list_plans),
            Route("GET", "/api/v1/plans/*", self.get_plan),
            Route("POST", "/api/v1/plans", self.create_plan, True, "plan-create"),
            Route("PUT", "/api/v1/plans/*", self.edit_plan, True),
            Route("POST", "/api/v1/events", self.create_event),
        ]

    def get_metric(self, request: Request) -> Any:
        return {"billable_metric": one_with(self.metrics, "code", request.name)}

    def create_metric(self, request: Request) -> Any:
        metric = request.body["billable_metric"]
        if any(one["code"] == metric["code"] for one in self.metrics):
            raise taken("code")
        defaults: Any = {"expression": None, "rounding_function": None, "filters": []}
        self.metrics.append({"lago_id": str(uuid.uuid4()), **defaults, **metric})
        return {"billable_metric": self.metrics[-1]}

    def list_plans(self, request: Request) -> Any:
        number = int(request.query.get("page", 1))
        size = min(int(request.query.get("per_page", 20)), self.largest_page)
        next_page = number + 1 if number * size < len(self.plans) else None
        plans = self.plans[(number - 1) * size : number * size]
        return {"plans": plans, "meta": {"current_page": number, "next_page": next_page}}

    def get_plan(self, request: Request) -> Any:
        return {"plan": one_with(self.plans, "code", request.name)}

    def create_plan(self, request: Request) -> Any:
        plan = request.body["plan"]
        if any(one["code"] == plan["code"] for one in self.plans):
            raise taken("code")
        defaults: Any = {"trial_period": None, "fixed_charges": [], "pending_deletion": False}
        self.plans.append({"lago_id": str(uuid.uuid4()), **defaults, **self.with_charges(plan)})
        return {"plan": self.plans[-1]}

    def edit_plan(self, request: Request) -> Any:
        """In place, even with subscribers."""
        plan = one_with(self.plans, "code", request.name)
        plan.update(self.with_charges(request.body["plan"]))
        return {"plan": plan}

    def with_charges(self, plan: Any) -> Any:
        charges = []
        for given in plan.get("charges", []):
            charge = {"min_amount_cents": 0, "prorated": False, "filters": [], **given}
            metric = one_with(self.metrics, "lago_id", charge.pop("billable_metric_id"))
            charge["lago_billable_metric_id"] = metric["lago_id"]
            charge["billable_metric_code"] = metric["code"]
            charges.append(charge)
        return {**plan, "charges": charges}

    def create_event(self, request: Request) -> Any:
        event = request.body["event"]
        if event["transaction_id"] in self.event_ids:
            raise taken("transaction_id")
        assert event["external_subscription_id"] and event["timestamp"]
        field = one_with(self.metrics, "code", event["code"])["field_name"]
        self.count_event(event["transaction_id"], event["code"], event["properties"][field])
        return {"event": event}

    def objects(self) -> list[Any]:
        return self.metrics + self.plans

    def plan_names(self) -> list[str]:
        return [plan["name"] for plan in self.plans]

    def subscribe(self, ids: list[str]) -> Any:
        assert value_of(ids[1], "billing_time") == "anniversary"
        return one_with(self.plans, "code", value_of(ids[0], "plan_code"))

    def invoice(self, subscription: Any, usage: dict[str, int]) -> Decimal:
        total = exact(subscription["amount_cents"]) / 100
        for charge in subscription["charges"]:
            units = usage.get(charge["billable_metric_code"], 0)
            if charge["charge_model"] == "standard":
                total += units * exact(charge["properties"]["amount"])
                continue
            tiers = [
                Tier(one["to_value"] and exact(one["to_value"]), exact(one["per_unit_amount"]))
                for one in charge["properties"]["graduated_ranges"]
            ]
            total += graduated(units, tiers)
        return total

    def spoil_meter(self) -> None:
        self.metrics[0]["aggregation_type"] = "count_agg"

    def spoil_price(self) -> None:
        ranges = self.plans[0]["charges"][0]["properties"]["graduated_ranges"]
        ranges[1]["per_unit_amount"] = "0.00000071"
