# Whether an object in the account has the terms that the export wants.

from __future__ import annotations

import json
from decimal import Decimal, InvalidOperation
from typing import Any


def differences(wanted: Any, found: Any, place: str = "") -> list[str]:
    """Where `found` departs from `wanted`. Fields that `wanted` does not name may hold anything.

    A wanted None means that the field must be missing or empty.
    """
    if isinstance(wanted, dict) and isinstance(found, dict):
        departures = []
        for name, value in wanted.items():
            departures += differences(value, found.get(name), f"{place}/{name}")
        return departures
    if isinstance(wanted, list) and isinstance(found, list):
        if len(wanted) != len(found):
            return [f"{place} has {len(found)} entries, not {len(wanted)}"]
        departures = []
        for index, value in enumerate(wanted):
            departures += differences(value, found[index], f"{place}/{index}")
        return departures
    if is_same_value(wanted, found):
        return []
    return [f"{place} is {json.dumps(found)}, not {json.dumps(wanted)}"]


def is_same_value(wanted: Any, found: Any) -> bool:
    # Systems leave out a false, a 0 or an empty list, and may give an amount as text or a number.
    if wanted == found or not (wanted or found):
        return True
    try:
        return Decimal(str(wanted)) == Decimal(str(found))
    except InvalidOperation:
        return False


def pick(body: dict[str, Any], *names: str) -> dict[str, Any]:
    """These fields of `body`. One that it lacks is None, so it must not be set in the account."""
    return {name: body.get(name) for name in names}
