# The run: check the key, look, show, ask, create, and say what to subscribe customers to.

from __future__ import annotations

import argparse
import json
import os
import re
from typing import Any

from .account import Account, Step
from .client import Client, checked_address
from .console import Stop, agrees, say, say_list, warn
from .progress import Progress

DEFAULT_TIMEOUT_SECONDS = 30
INTERRUPTED = 130
AFTER_A_FAILURE = "What was created stays. Run the script again, and it goes on from there."


def parse_options(export: dict[str, Any], arguments: list[str] | None) -> argparse.Namespace:
    variable = export["address_variable"]
    parser = argparse.ArgumentParser(
        description=f"Creates plans in {export['system']}, with the key in the environment "
        f"variable {export['key_variable']}. It shows what it will create, and asks first.",
        allow_abbrev=False,
    )
    parser.add_argument("--dry-run", action="store_true", help="look and show, but create nothing")
    parser.add_argument("--yes", action="store_true", help="do not ask")
    parser.add_argument("--live", action="store_true", help="allow a live Stripe key")
    parser.add_argument(
        "--base-url",
        metavar="URL",
        default=os.environ.get(variable) or export["address"],
        help=f"the API's address (default: {variable}, or else {export['address']})",
    )
    parser.add_argument(
        "--allow-http", action="store_true", help="allow plain HTTP to another machine"
    )
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=DEFAULT_TIMEOUT_SECONDS,
        help="how long to wait for a reply (default: %(default)s)",
    )
    options = parser.parse_args(arguments)
    if not 0 < options.timeout <= 3600:
        parser.error("--timeout must be above 0, and at most 3600")
    return options


def key_from(variable: str) -> str:
    key = os.environ.get(variable, "").strip()
    if not key:
        raise Stop(f"Set the environment variable {variable} to your API key.")
    if not re.fullmatch(r"[!-~]+", key):
        raise Stop(f"{variable} holds a space or a character that no key has. Copy the key again.")
    return key


def open_account(
    system: type[Account], export: dict[str, Any], options: argparse.Namespace
) -> Account:
    key = key_from(export["key_variable"])
    is_live = system.is_live(key)
    if is_live and not options.live:
        raise Stop(
            f"{export['key_variable']} is not a test key, so it is taken to be live.",
            "Nothing was sent. Try a test key first, or add --live.",
        )
    address = checked_address(options.base_url, options.allow_http)
    modes = {True: "a LIVE key", False: "a test key", None: "a key that may be live"}
    say(f"{export['system']} at {address}, with {modes[is_live]}.")
    return system(Client(address, key, options.timeout, system.retries_conflicts))


def what_stays(account: Account, export: dict[str, Any]) -> list[str]:
    """Warnings about the plans and meters of other exports."""
    currency = export["currency"].lower()
    exported_key = re.compile(rf"[a-z0-9_]+_{currency}(_[0-9a-f]{{8}})?(_[0-9]+)?")
    ours = {plan["key"] for plan in export["plans"]}
    others = sorted(key for key in set(account.plan_keys()) - ours if exported_key.fullmatch(key))
    lines = []
    if others:
        lines.append(f"The account has other plans: {', '.join(others)}.")
        lines.append("Their subscribers keep their terms. A new subscriber also gets those terms")
        lines.append("for as long as your sign-up code names them, and not this export's ids.")
    for meter in account.meters_among(export["meters_in_other_units"]):
        lines.append(f"The meter {meter} counts in another unit. Go on sending its events")
        lines.append(f"for customers on its plans, and send {export['meter']} for these plans.")
    return lines


def show_proposal(progress: Progress, export: dict[str, Any], staying: list[str]) -> None:
    say_list("Plans:", [f'"{plan["name"]}": {plan["terms"]}' for plan in export["plans"]])
    say_list("Notes:", [f"- {note}" for note in export["notes"]])
    there = [step.description for step in progress.steps if step.id is not None]
    say_list("Already there, with the same terms:", there)
    say_list("To create:", [step.description for step in progress.missing()])
    say_list("Left as it is:", staying)


def create_missing(progress: Progress) -> None:
    for step in progress.missing():
        try:
            progress.create(step)
        except Stop as stop:
            raise Stop(f"{step.description} is not done.", *stop.args, AFTER_A_FAILURE) from None
        say(f"Done: {step.description} ({step.id})")


def show_outcome(progress: Progress, export: dict[str, Any]) -> None:
    event = export["usage_event"]
    sample = [f"POST {event['path']} ({event['content_type']})"]
    sample.append(event["form"] or json.dumps(event["body"]))
    say_list(f"{event['description']}:", sample + event["rules"])

    lines = []
    for plan in export["plans"]:
        steps = [step for step in progress.steps if step.plan == plan["key"]]
        lines.append(f'"{plan["name"]}": {plan["terms"]}')
        lines += [f"  {line}" for line in progress.account.subscription_ids(steps)]
    say_list("Subscribe new customers to these. Nobody who already subscribes is moved.", lines)


def run_export(system: type[Account], export: dict[str, Any], options: argparse.Namespace) -> None:
    account = open_account(system, export, options)
    progress = Progress(account, [Step(**step) for step in export["steps"]], export["currency"])
    progress.survey()
    show_proposal(progress, export, what_stays(account, export))

    if not progress.missing():
        say()
        say("There is nothing to create.")
    elif options.dry_run:
        say()
        say("This was a dry run, so nothing was created.")
        return
    elif options.yes or agrees(f"Create these in {export['system']}?"):
        say()
        create_missing(progress)
    else:
        raise Stop("Nothing was created. Answer y, or add --yes.")
    show_outcome(progress, export)


def main(system: type[Account], export_json: str, arguments: list[str] | None = None) -> int:
    export = json.loads(export_json)
    options = parse_options(export, arguments)
    try:
        run_export(system, export, options)
    except Stop as stop:
        for line in stop.args:
            warn(line)
        return 1
    except (AttributeError, LookupError, TypeError) as error:
        warn(f"A reply does not have the form that {export['system']} documents ({error!r}).")
        warn(f"Check the API's address. {AFTER_A_FAILURE}")
        return 1
    except KeyboardInterrupt:
        warn(f"Interrupted. {AFTER_A_FAILURE}")
        return INTERRUPTED
    return 0
