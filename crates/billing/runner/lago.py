# Lago. A PUT would change a plan under its subscribers, so none is ever sent.

from __future__ import annotations

from typing import Any

from .account import PAGE_SIZE, Account, Found, Step, compared, page_numbers
from .client import Call
from .terms import pick

LAGO_METRICS = "/api/v1/billable_metrics"
LAGO_PLANS = "/api/v1/plans"


class Lago(Account):
    def created_id(self, step: Step, content: Any) -> str:
        return str(content[wrapper_of(step)]["lago_id"])

    def find(self, step: Step) -> Found | None:
        body = step.body[wrapper_of(step)]
        content = self._get(step.path, body["code"])
        if content is None:
            return None
        found = content[wrapper_of(step)]
        terms = lago_plan_terms(body) if step.path == LAGO_PLANS else lago_metric_terms(body)
        return compared(found["lago_id"], terms, found)

    def meters_among(self, keys: list[str]) -> list[str]:
        return [key for key in keys if self._get(LAGO_METRICS, key) is not None]

    def plan_keys(self) -> list[str]:
        codes = []
        for number in page_numbers():
            query = {"page": number, "per_page": PAGE_SIZE}
            page = self.client.read(Call("GET", LAGO_PLANS, query))
            codes += [plan["code"] for plan in page["plans"]]
            if not page["meta"].get("next_page"):
                break
        return codes

    def subscription_ids(self, steps: list[Step]) -> list[str]:
        return [f"plan_code: {steps[0].plan}", "billing_time: anniversary"]

    def _get(self, path: str, code: str) -> Any:
        return self.client.read(Call("GET", f"{path}/{code}"), may_be_missing=True)


def wrapper_of(step: Step) -> str:
    """The one field of the step's body, and of its reply."""
    return "plan" if step.path == LAGO_PLANS else "billable_metric"


def lago_metric_terms(body: dict[str, Any]) -> dict[str, Any]:
    terms = ("aggregation_type", "field_name", "recurring")
    unset = ("expression", "rounding_function", "filters")
    return pick(body, *terms, *unset)


def lago_plan_terms(body: dict[str, Any]) -> dict[str, Any]:
    terms = ("interval", "amount_cents", "amount_currency", "pay_in_advance")
    unset = ("trial_period", "minimum_commitment", "fixed_charges", "pending_deletion")
    charges = [lago_charge_terms(charge) for charge in body["charges"]]
    return {**pick(body, *terms, *unset), "charges": charges}


def lago_charge_terms(charge: dict[str, Any]) -> dict[str, Any]:
    terms = ("charge_model", "pay_in_advance", "properties")
    unset = ("min_amount_cents", "prorated", "filters")
    return {**pick(charge, *terms, *unset), "lago_billable_metric_id": charge["billable_metric_id"]}
