"""Records a release's routes, flags and advice: python3 tests/released/record.py BINARY"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures" / "released"

# The first is the default. The others take few splits, to keep the test quick.
ADVICE = [
    "",
    "--splits 2 --format max_spend",
    "--splits 2 --format min_spend --plans 2",
    "--splits 2 --format max_spend --replace-prices --plans 4 --fees whole",
    "--splits 2 --elasticity 2.5 --no-round",
    "--splits 2 --max-fee 500 --min-rate 0.7 --min-plan-share 0.03 --discount-step-percent 5",
    "--splits 2 --existing-plans existing-plans.json",
]
CUSTOMER_STEP = 40
WORDS = {"confidence", "summary", "reason", "notes", "statements", "message", "warnings"}

# What the help does not show.
ALIASES = {"--sheets": "--sheet", "--model-aliases": "--model-alias"}
CHOICES = {
    "--format": "two_part max_spend min_spend two-part max-spend min-spend",
    "--date-order": "day_first month_first day-first month-first",
    "--log-format": "auto text json",
    "--log-level": "off error warn info debug",
}
# A value for each placeholder that "1" does not suit.
SAMPLES = {
    "SIZE": "64MiB",
    "TIME": "30s",
    "ADDRESS": "127.0.0.1:8080",
    "MODEL=LISTED": "a=b",
    "SHARE": "0.5",
    "RATE": "0.5",
    "MONEY": "0.5",
    "E": "1.5",
}


def run(binary: Path, *arguments: str) -> str:
    return subprocess.check_output([binary, *arguments], cwd=FIXTURES, text=True, env={})


def without(keys: set[str], value: Any, parent: str = "") -> Any:
    """Drops the keys at every depth, except where they name a schema's fields."""
    if isinstance(value, list):
        return [without(keys, item) for item in value]
    if not isinstance(value, dict):
        return value
    kept = [key for key in value if key not in keys or parent == "properties"]
    return {key: without(keys, value[key], key) for key in kept}


def compact(value: Any, depth: int) -> str:
    """JSON with a line for each entry down to the given depth."""
    if depth > 0 and isinstance(value, dict):
        lines = [f"{json.dumps(key)}:{compact(item, depth - 1)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + "\n}"
    if depth > 0 and isinstance(value, list):
        return "[\n" + ",\n".join(compact(item, depth - 1) for item in value) + "\n]"
    return json.dumps(value, separators=(",", ":"))


def first(pattern: str, text: str) -> str | None:
    match = re.search(pattern, text)
    return match[1] if match else None


def flags(binary: Path, command: str) -> list[dict[str, Any]]:
    found = []
    for entry in re.split(r"\n +(?=--)", run(binary, command, "-h"))[1:]:
        flag = entry.split()[0]
        placeholder = first(r"^\S+ <(.*?)>", entry)
        choices = CHOICES.get(flag) or first(r"\[possible values: (.*?)\]", entry)
        record: dict[str, Any] = {"command": command, "flag": flag, "values": []}
        if placeholder:
            values = choices or SAMPLES.get(placeholder, "1")
            record["values"] = values.replace(",", "").split()
        if variable := first(r"\[env: (\w+)", entry):
            record["variable"] = variable
            record["default"] = first(r"\[default: (\S+)\]", entry)
        found.append(record)
        if flag in ALIASES:
            found.append(record | {"flag": ALIASES[flag]})
    return found or [{"command": command, "flag": "--help", "values": []}]


def advice(binary: Path, options: str) -> dict[str, Any]:
    given = ["--margin", "0.6", *options.split()]
    text = run(binary, "advise", "usage.csv", "--prices", "prices.csv", "--json", *given)
    answer = without(WORDS, json.loads(text))
    answer["customers"] = answer["customers"][::CUSTOMER_STEP]
    if options:
        del answer["market"]["buyers"]
    return {"flags": given, "answer": answer}


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    prose = {"description", "summary", "example", "examples", "tags", "info", "format"}
    document = without(prose, json.loads(run(binary, "openapi")))
    commands = re.findall(r"^  (?!help)(\w+)  ", run(binary, "--help"), re.MULTILINE)
    records = {
        "openapi.json": compact(document, 3),
        "flags.json": compact([flag for one in commands for flag in flags(binary, one)], 1),
        "advice.json": compact([advice(binary, options) for options in ADVICE], 3),
    }
    for name, text in records.items():
        (FIXTURES / name).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
