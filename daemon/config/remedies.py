"""What to write in place of a setting that is refused, in the terms of a TOML file."""

import re
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any

from market.faults import quoted

# By the first word of pydantic's name for the fault.
_TYPES = {
    "bool": "true or false, without quotes",
    "int": "a whole number, such as 12",
    **dict.fromkeys(("float", "decimal", "finite"), "a number with no unit or commas, such as 1.5"),
    "string": 'text in double quotes, such as "abc"',
    "path": 'a path in double quotes, such as "/etc/name"',
    "date": "a day as year-month-day, such as 2006-04-01",
    "time": "a time of day, such as 12:00:00",
    **dict.fromkeys(("datetime", "timezone"), "a day and a time, such as 2006-04-01T12:00:00"),
    **dict.fromkeys(
        ("list", "tuple", "set", "frozen"),
        "a list in square brackets, even for one item, or else tables under [[double brackets]]",
    ),
    **dict.fromkeys(
        ("dict", "mapping", "model", "dataclass", "arguments"),
        "a table: under a heading in single brackets, or as { key = value }",
    ),
}
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}
_ADDRESS = 'one mail address, such as "desk@example.com"'
# By the pattern that the text must match.
PATTERNS = {
    r"^[A-Z0-9][A-Z0-9-]{0,15}$": "an id of up to 16 capitals, digits and hyphens, such as NGEN",
    r"^[A-Z0-9]{1,7}$": "a name of up to 7 capitals and digits",
    **dict.fromkeys(
        (r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}$", r"^[A-Za-z0-9_][A-Za-z0-9_.-]{0,31}$"),
        "an id of up to 32 letters, digits, points, hyphens and underscores, such as GT1",
    ),
    r"^(199\d|20\d\d)-(0[1-9]|1[0-2])$": 'a month from 1990 to 2099, such as "2006-04"',
    r"^(([01]\d|2[0-3]):[0-5]\d|24:00)$": 'a time from "00:00" to "24:00", such as "08:30"',
    r"^[^@\s]+@[^@\s]+$": _ADDRESS,
    r"^[A-Za-z0-9._%+'=-]+@[A-Za-z0-9.-]+$": _ADDRESS,
    r"^[^\x00-\x1f]+$": "some text, on one line",
    r"^[\w-]+(\.[\w-]+)+$": 'a domain, such as "example.com"',
    r"^[^\s=;]+$": 'the name of a server, such as "mx.example.com"',
    r"^[A-Za-z_]\w*$": 'the name of an environment variable, such as "MAIL_PASSWORD"',
    r"^[\w.-]+$": "an id of letters, digits, points and hyphens",
    r"^https://[^\s/@]+/?$": 'an address with no path, such as "https://login.example.com"',
}
# By the start of tomllib's message.
_SYNTAX = {
    "Invalid value": "Put text in straight double quotes, and write true and false in lower case",
    "Expected newline": (
        "Write one value, with no unit or commas. A day is 2006-04-01, a time is 12:00:00, and "
        "text is in double quotes"
    ),
    "Expected '='": "Write key = value, with no space in the key, or begin a comment with #",
    "Cannot overwrite": "This key is given twice. Keep one",
    "Cannot declare": "This table is given twice. Put its keys under one heading",
    "Unescaped": "Put text that has a backslash in single quotes",
    "Illegal character": "Close the quotes on the same line",
    "Unclosed": "Close the brackets, and put a comma between items",
    "Invalid date": "There is no such day. Write it as year-month-day",
}


def remedy(fault: Mapping[str, Any]) -> str:
    """Say what to write instead, given one of pydantic's faults.

    Text that fails its pattern is not repeated, since it may be a password in the wrong place.
    """
    name, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if name in ("value_error", "assertion_error"):
        return str(context["error"])
    if bound := bound_in(context):
        return f"{_described(given)} must be {bound}"
    if name == "string_pattern_mismatch":
        return f"write {PATTERNS.get(context['pattern'], 'it as docs/configuration.md shows')}"
    if name in ("literal_error", "enum"):
        choices = context["expected"].replace("'", '"')
        return f"it is {_described(given)}. Write {choices}"
    if name == "decimal_max_places":
        return f"write {given} to at most {context['decimal_places']} decimals"
    if name.endswith(("too_short", "too_long")):
        size = context.get("min_length") or context["max_length"]
        noun = "character" if isinstance(given, str) else "item"
        side = "least" if name.endswith("short") else "most"
        return f"give at {side} {size} {noun}{'s' * (size != 1)}"
    wanted = _TYPES.get(name.partition("_")[0], "it as docs/configuration.md shows")
    return f"it is {_described(given)}. Write {wanted}"


def bound_in(context: Mapping[str, Any]) -> str | None:
    """The bound that a value is beyond, in words, if that is its fault."""
    for key, words in _BOUNDS.items():
        if key in context:
            is_number = re.fullmatch(r"-?[0-9.]+", text := str(context[key]))
            return (
                f"{words} {Decimal(text.removesuffix('.0')):,}" if is_number else f"{words} {text}"
            )
    return None


def syntax_remedy(cause: str) -> str:
    """Say how to mend a line that is not TOML, given the parser's message."""
    return next((words for start, words in _SYNTAX.items() if cause.startswith(start)), cause)


def _described(given: object) -> str:
    if isinstance(given, bool):
        return str(given).lower()
    if isinstance(given, date | time):
        return given.isoformat()
    if isinstance(given, list | dict):
        return "a list" if isinstance(given, list) else "a table"
    return f"the text {quoted(given)}" if isinstance(given, str) else str(given)
