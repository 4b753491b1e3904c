"""Every rate, tolerance and deadline that is in force on a day."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import date
from typing import Any, NamedTuple

from daemon.config.config import Config
from daemon.engine.catalogue import RULE_SETS
from market.calendar.timetable import TimetableRules


class Rule(NamedTuple):
    """One provision on one day."""

    # As `[[rules]]` names it.
    name: str
    # As TOML would write it, or "none".
    value: str
    unit: str
    meaning: str
    clause: str
    # The day from which it has had this value, if it has been changed.
    since: date | None
    # Whether the site's own `[[rules]]` set it.
    is_own: bool


def rules_on(day: date, config: Config | None) -> Iterator[Rule]:
    """The rules of a day, under a site's amendments or else as the rule books have them."""
    amendments = config.amendments if config else ()
    own = {name for each in amendments if each.since <= day for name in each.values}
    printed: list[Any] = [TimetableRules, *RULE_SETS]
    for rule_set in printed:
        rules = rule_set().in_force(day, amendments)
        for each in fields(rules):
            if about := each.metadata:
                value, since = _written(getattr(rules, each.name)), rules.amended.get(each.name)
                yield Rule(
                    each.name,
                    value,
                    about["unit"],
                    about["name"],
                    about["clause"],
                    since,
                    each.name in own,
                )


def _written(value: object, *, within: bool = False) -> str:
    if isinstance(value, Mapping):
        pairs = (f'"{key}" = {_written(each)}' for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, tuple | frozenset):
        listed = sorted(value) if isinstance(value, frozenset) else value
        return f"[{', '.join(_written(each, within=True) for each in listed)}]"
    if isinstance(value, str):
        return f'"{value}"' if within else value
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
