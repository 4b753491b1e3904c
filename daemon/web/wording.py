"""How the templates write times, figures, headings and users' text."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from markupsafe import Markup

from daemon.queries.explain.tree import Node
from daemon.queries.status.deadlines import LABELS
from daemon.web.addresses import link
from formats.reports.flows import CAUSES, ROUTES
from formats.reports.money import CHARGES
from formats.tables.text import MERGED_NUMBER, UNSAVED_FORMULA
from formats.words import counted, money, mwh, pounds, printable, some
from market.calendar.months import Month
from market.calendar.periods import local
from market.calendar.words import period_words
from market.exact import plain
from market.formulas import SHORT_PLACES

STAGES = {
    "gate_open": "Gate open",
    "gate_closed": "Gate closed",
    "allocated": "Allocated",
    "under_way": "Under way",
}
SPELLINGS = {"kwh": "kWh", "mwh": "MWh", "mw": "MW", "gbp": "£", "vat": "VAT", "chp": "CHP"}
# In a message: a name in quotes, which is the sender's own text; a command; or a receipt.
_MARKED = re.compile(r"(?<!\w)'[^']*'|`([^`]+)`|\b[Rr]eceipt ([0-9]{1,15})\b(?:\), line ([0-9]+))?")


def as_text(value: object) -> object:
    """Whatever a template prints, with control characters spelled out so that none hides text."""
    is_plain = isinstance(value, str) and not isinstance(value, Markup)
    return printable(str(value)) if is_plain and not str(value).isprintable() else value


def message(text: str) -> Markup:
    """One of Tieline's messages, with its commands marked and its receipts made links."""
    parts: list[str] = []
    text, done = printable(text), 0
    for found in _MARKED.finditer(text):
        parts.append(text[done : found.start()])
        if found[2]:
            place = {"line": found[3], "_anchor": "line"} if found[3] else {}
            address = link("files.received", number=found[2], **place)
            words, bracket, line = found[0].partition(")")
            parts.append(Markup('<a href="{}">{}</a>{}').format(address, words, bracket + line))
        else:
            parts.append(Markup("<code>{}</code>").format(found[1]) if found[1] else found[0])
        done = found.end()
    return Markup().join([*parts, text[done:]])


def short_day(day: date) -> str:
    """A day, as "Wed 30 Nov"."""
    return f"{day:%a} {day.day} {day:%b}"


def long_day(day: date) -> str:
    """A day, as "Wednesday 30 November 2005"."""
    return f"{day:%A} {day.day} {day:%B %Y}"


def short_time(moment: datetime) -> str:
    """A time in Belfast, as "Wed 30 Nov 08:40"."""
    return f"{short_day(local(moment).date())} {local(moment):%H:%M}"


def full_time(moment: datetime) -> str:
    """A time in Belfast, as "30 Nov 2005 08:40"."""
    return f"{local(moment).day} {local(moment):%b %Y %H:%M}"


def duration(left: timedelta) -> str:
    """How long there is to go, as "2 h 05 min"."""
    hours, minutes = divmod(left // timedelta(minutes=1), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours // 24} days" if hours >= 48 else f"{hours} h {minutes:02} min"


def signed(amount: Decimal, currency: str = "GBP") -> str:
    """A change in money, as "+£1,200.00"."""
    return f"{'+' * (amount > 0)}{money(amount, currency)}"


def figure(text: str | Decimal) -> str:
    """A number from a file, with all its digits and with its thousands marked."""
    return f"{Decimal(text):,f}".replace("-", "−") if text != "" else ""


def amount(node: Node) -> str:
    """The value of a term of a working, with its unit."""
    value, unit = Decimal(node["value"]), node["unit"]
    digits = figure(abs(value) if node["exact"] else plain(abs(value), SHORT_PLACES))
    digits += "" if node["exact"] else "…"
    sign = "−" * (value < 0)
    if unit not in ("£", "€"):
        return f"{sign}{digits} {unit}".strip()
    whole, _, pence = digits.partition(".")
    return f"{sign}{unit}{whole}.{pence:0<2}"


def heading(name: str) -> str:
    """A file's heading or a code, as words: "allocated_kwh" is "Allocated kWh"."""
    words = " ".join(SPELLINGS.get(word, word) for word in name.split("_"))
    return words if words.startswith("kWh") else words[:1].upper() + words[1:]


def scope_link(scope: str, party: str) -> str | None:
    """The address of the day or the party's month that a file is for, if any."""
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", scope):
        return link("days.day", day=scope)
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}", scope) and party:
        return link("parties.month", party=party, month=scope)
    return None


def periods_with_any(profile: list[int]) -> list[int]:
    """The numbers of the periods whose value is not zero."""
    return [number for number, value in enumerate(profile, start=1) if value]


def month_words(month: str) -> str:
    """A month that is written 2005-11, as "November 2005"."""
    return Month.named(month).words


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        *(message, short_day, long_day, short_time, full_time, duration, month_words),
        *(signed, figure, amount, heading, scope_link, periods_with_any),
        *(counted, money, mwh, pounds, some, period_words),
    )
}
NAMES: dict[str, Any] = {
    "CAUSES": CAUSES,
    "CHARGES": CHARGES,
    "DEADLINES": LABELS,
    "ROUTES": ROUTES,
    "STAGES": STAGES,
    "STAND_INS": {UNSAVED_FORMULA: "(unsaved formula)", MERGED_NUMBER: "(merged)"},
    "ONE_DAY": timedelta(days=1),
}
