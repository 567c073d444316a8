# OpenMeter. Publishing a plan archives the active version of its key, so a plan is published only
# where there is none.

from __future__ import annotations

from typing import Any

from .account import PAGE_SIZE, Account, Found, Step, compared, page_numbers
from .client import Call
from .terms import pick

OPENMETER_METERS = "/api/v1/meters"
OPENMETER_FEATURES = "/api/v1/features"
OPENMETER_PLANS = "/api/v1/plans"
OPENMETER_PUBLISH = "/api/v1/plans/{id}/publish"


class OpenMeter(Account):
    def all_steps(self, steps: list[Step]) -> list[Step]:
        publications = []
        for draft in steps:
            if draft.path == OPENMETER_PLANS:
                draft.placeholder = f"the draft of {draft.plan}"
                body = {**draft.body, "draft_id": draft.placeholder}
                description = f'The publication of "{body["name"]}"'
                publications.append(Step(description, OPENMETER_PUBLISH, body, draft.plan))
        return steps + publications

    def creation(self, step: Step) -> Call:
        if step.path == OPENMETER_PUBLISH:
            return Call("POST", OPENMETER_PUBLISH.format(id=step.body["draft_id"]), body=b"")
        return super().creation(step)

    def created_id(self, step: Step, content: Any) -> str:
        return str(content["id"])

    def find(self, step: Step) -> Found | None:
        body = step.body
        if step.path == OPENMETER_METERS:
            terms = pick(body, "aggregation", "eventType", "valueProperty")
            return self._find_by_key(step.path, body["slug"], terms)
        if step.path == OPENMETER_FEATURES:
            unset = ("meterGroupByFilters", "advancedMeterGroupByFilters", "archivedAt")
            return self._find_by_key(step.path, body["key"], pick(body, "meterSlug", *unset))
        if step.path == OPENMETER_PUBLISH:
            return self._find_plan(body, ["active", "scheduled"])
        return self._find_plan(body, ["active", "scheduled", "draft"])

    def _find_by_key(self, path: str, key: str, terms: dict[str, Any]) -> Found | None:
        found = self._get(path, key)
        return None if found is None else compared(found["id"], terms, found)

    def _find_plan(self, body: dict[str, Any], statuses: list[str]) -> Found | None:
        """The version with the earliest of `statuses`. An archived one cannot be subscribed to."""
        versions = [plan for plan in self._plans({"key": body["key"]}) if not plan.get("deletedAt")]
        for status in statuses:
            for plan in versions:
                if plan["key"] == body["key"] and plan["status"] == status:
                    found = compared(plan["id"], openmeter_terms(body), openmeter_terms(plan))
                    if status == "scheduled":
                        found.differences.append("it is scheduled for later, and not active")
                    return found
        return None

    def meters_among(self, keys: list[str]) -> list[str]:
        return [key for key in keys if self._get(OPENMETER_METERS, key) is not None]

    def plan_keys(self) -> list[str]:
        return [plan["key"] for plan in self._plans({"status": "active"})]

    def subscription_ids(self, steps: list[Step]) -> list[str]:
        return [f"plan.key: {steps[0].plan}"]

    def _get(self, path: str, key: str) -> Any:
        return self.client.read(Call("GET", f"{path}/{key}"), may_be_missing=True)

    def _plans(self, filters: dict[str, str]) -> list[Any]:
        plans: list[Any] = []
        for number in page_numbers():
            query = {**filters, "page": number, "pageSize": PAGE_SIZE}
            page = self.client.read(Call("GET", OPENMETER_PLANS, query))
            plans += page["items"] or []
            if not page["items"] or len(plans) >= page["totalCount"]:
                break
        return plans


def openmeter_terms(plan: dict[str, Any]) -> dict[str, Any]:
    """What decides a bill, from a plan as it is sent or as it is given back."""
    phases = []
    for phase in plan["phases"]:
        cards = sorted(phase["rateCards"], key=lambda card: card["key"])
        phases.append({**pick(phase, "duration"), "rateCards": list(map(card_terms, cards))})
    return {**pick(plan, "currency", "billingCadence"), "phases": phases}


def card_terms(card: dict[str, Any]) -> dict[str, Any]:
    terms = pick(card, "key", "type", "featureKey", "billingCadence", "discounts")
    if card.get("price"):
        price = card["price"]
        limits = ("minimumAmount", "maximumAmount")
        terms["price"] = pick(price, "type", "amount", "paymentTerm", "mode", *limits)
        terms["price"]["tiers"] = [
            pick(tier, "upToAmount", "flatPrice", "unitPrice") for tier in price.get("tiers") or []
        ]
    else:
        terms["price"] = None
    allowance = ("type", "isSoftLimit", "issueAfterReset", "usagePeriod", "preserveOverageAtReset")
    terms["entitlementTemplate"] = pick(card.get("entitlementTemplate") or {}, *allowance)
    return terms
