# What the user is shown and asked.

from __future__ import annotations

import sys
from typing import TextIO


class Stop(Exception):
    """Ends the run. Its arguments are lines that say why, and what to do."""


def visible(text: str) -> str:
    """Spells out whatever a terminal would obey: escapes, line breaks and direction marks."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def say(line: str = "", stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    encodable = visible(line).encode(encoding, "backslashreplace").decode(encoding)
    print(encodable, file=stream, flush=True)


def warn(line: str) -> None:
    say(line, sys.stderr)


def say_list(title: str, items: list[str]) -> None:
    if not items:
        return
    say()
    say(title)
    for item in items:
        say(f"  {item}")


def agrees(question: str) -> bool:
    """Anything but a yes is a no, and so is no answer at all."""
    print(f"\n{visible(question)} [y/N] ", end="", flush=True)
    try:
        answer = sys.stdin.readline() if sys.stdin else ""
    except (OSError, ValueError):
        answer = ""
    print()
    return answer.strip().lower() in ("y", "yes")
