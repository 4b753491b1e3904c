"""Which tasks a change of configuration can bear on, so that no other is worked again.

Each setting is a fact that holds for a span of days. The facts that only one version has give the
days that are touched. A setting that this module does not know touches every duty on its days.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from daemon.config.config import Config
from daemon.ledger.agenda import Agenda, Task
from daemon.subjects.metering.changes import changed_days
from market.calendar.months import Month
from market.calendar.periods import EARLIEST_DAY, LATEST_DAY, ONE_DAY
from market.dated import Span

_MOYLE = ("moyle_auction", "moyle_assignments", "moyle_charges")
_BILLS = ("statement", "usage_charge", "moyle_charges")
# The sections that only some duties read, or none.
READERS: Mapping[str, tuple[str, ...]] = {
    **dict.fromkeys(("archive", "controls", "intake", "layouts", "limits", "mail", "outbox"), ()),
    **dict.fromkeys(("auctions", "pass_through", "rpi"), _MOYLE),
    "base_rates": (*_BILLS, "account"),
    "capacity_held": ("moyle_held", "moyle_charges"),
    "disputes": ("statement",),
    "invoicing": ("account",),
    "reports": ("report",),
}
# They bear on a month whatever their own dates are.
_UNDATED = ("base_rates", "disputes")
_BY_ID = ("parties", "units")
_ONLY_NAMES = ("name", "emails")


class Touch(NamedTuple):
    """The days for which one section of the configuration has changed."""

    section: str
    days: Span


class _Fact(NamedTuple):
    section: str
    says: str
    first: date
    last: date


def touches(old: Config, new: Config) -> list[Touch]:
    """Where two versions differ."""
    found = [Touch("meters", days) for days in changed_days(old, new)]
    for name in {*old.files, *new.files}:
        if name.endswith(".toml"):
            before, after = (Counter(_facts(each.toml(name).values)) for each in (old, new))
            found += _differences([*(before - after)], [*(after - before)])
    first, last = sorted(each.site.first_trading_day for each in (old, new))
    return found + [Touch("site", Span(first, last))] * (first != last)


def _facts(file: Mapping[str, Any]) -> Iterator[_Fact]:
    for section, value in file.items():
        if section in _BY_ID:
            for id_, table in value.items():
                own = {k: v for k, v in table.items() if k not in (*_ONLY_NAMES, "changes")}
                yield _fact(section, id_, own)
                yield from _listed(section, id_, table.get("changes", []))
        elif isinstance(value, list):
            yield from _listed(section, "", value)
        elif section == "invoicing":
            yield _fact(section, "", {k: v for k, v in value.items() if k != "particulars"})
        elif section != "site":
            yield _Fact(section, repr(value), date.min, date.max)


def _listed(section: str, owner: str, tables: list[Mapping[str, Any]]) -> Iterator[_Fact]:
    """Of two tables from one day the later may prevail, so their order is part of what they say."""
    places: Counter[str] = Counter()
    for table in tables:
        places[
            alike := repr([table.get(key) for key in ("from", "party", "customer_class", "route")])
        ] += 1
        yield _fact(section, f"{owner} {places[alike]}", table)


def _fact(section: str, owner: str, table: Mapping[str, Any]) -> _Fact:
    says = repr((owner, sorted((k, repr(v)) for k, v in table.items() if k != "to")))
    first, last = table.get("from") or date.min, table.get("to") or date.max
    if "month" in table and (month := days_of(str(table["month"]))):
        first, last = month.first, month.last
    if section == "capacity_estimates" and type(first) is date and "to" not in table:
        last = Month.of(first).trading_year.last
    if section in _UNDATED or type(first) is not date or type(last) is not date:
        return _Fact(section, f"{says} {last}", date.min, date.max)
    return _Fact(section, says, first, last)


def _differences(gone: list[_Fact], come: list[_Fact]) -> Iterator[Touch]:
    """A table whose `to` alone has moved touches only the days between its two ends."""
    ends = {fact[:3]: fact.last for fact in gone}
    for fact in come:
        if (end := ends.pop(fact[:3], None)) and end != fact.last:
            yield Touch(fact.section, Span(min(end, fact.last) + ONE_DAY, max(end, fact.last)))
        else:
            yield Touch(fact.section, Span(fact.first, fact.last))
    yield from (Touch(f.section, Span(f.first, f.last)) for f in gone if f[:3] in ends)


def days_of(scope: str) -> Span | None:
    """The days of a scope that is a day or a month."""
    if re.fullmatch(r"[12][0-9]{3}-[01][0-9]", scope):
        return Span(Month.named(scope).first, Month.named(scope).last)
    if re.fullmatch(r"[12][0-9]{3}-[01][0-9]-[0-3][0-9]", scope):
        return Span(day := date.fromisoformat(scope), day)
    return None


def touched(agenda: Agenda, changed: list[Touch], today: date) -> list[Task]:
    """The tasks whose figures a change could move, in order of stage."""
    found = []
    for task in agenda.tasks():
        spans = [
            days for section, days in changed if task.duty in READERS.get(section, (task.duty,))
        ]
        if (own := days_of(task.scope)) is None:
            own = Span(date.min, today)
        elif any(days.last < own.first for days in spans) and own.first < own.last:
            # A month's statement may rest on earlier ones, as when it reconciles the year.
            earliest = days_of(agenda.earliest_read(task) or task.scope) or own
            own = Span(min(own.first, earliest.first), own.last)
        # A day reads its neighbours, for ramping and for the end of a party's last month.
        around = Span(max(own.first, EARLIEST_DAY) - ONE_DAY, min(own.last, LATEST_DAY) + ONE_DAY)
        if any(map(around.overlaps, spans)):
            found.append(task)
    return found
