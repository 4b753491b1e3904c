"""Put in an acknowledgement what was understood, and until when it can be corrected."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import TypeVar

from daemon.core.kinds import Admission, Dated
from daemon.subjects.forms.topics import DECISIONS
from formats.tables.sheet import Sheet
from formats.trading.understood import day_names
from market.calendar.periods import local, periods, trading_day_at
from market.calendar.words import period_words, weekday_words
from market.faults import Findings
from market.moyle.capacity import MoylePosting
from market.superposition.nominations import Assignment, Nomination, NtcPosting
from market.trading.deadlines import check_not_early
from market.trading.decisions import repeats_of
from market.trading.forms import Form, Repeat, TradeNotification
from market.trading.rules import SlipRules
from market.trading.trading_data import Availability
from market.trading.unusual_days import doubt_about_days
from market.working import Filed

T = TypeVar("T")

_Timed = Nomination | Assignment | NtcPosting | MoylePosting | Form
# Until when a new file simply replaces the last, as the timetable calls it. The first match holds.
_CORRECT_BY = {
    Nomination | Assignment | NtcPosting | TradeNotification: "ians_gate",
    MoylePosting: "moyle_reallocation",
    Form: "gate_closure",
}


def summarising(
    read: Callable[[Sheet, Findings], T],
    days: Callable[[T], Iterable[date]],
    totals: Callable[[T], Mapping[str, str]],
) -> Callable[[Sheet, Findings], T]:
    """A reader that also notes the file's Trading Days and totals, which need no site."""

    def read_and_note(sheet: Sheet, findings: Findings) -> T:
        value = read(sheet, findings)
        if named := day_names(days(value)):
            findings.understood["trading_day"] = named
        on = f" on sheet {sheet.title}" if len(sheet.siblings) > 1 else ""
        findings.understood |= {name + on: words for name, words in totals(value).items()}
        return value

    return read_and_note


def note_deadline(said: Iterable[Dated], admission: Admission) -> None:
    """Note the first deadline for correcting what a file says, over all of its sheets."""
    every = [*said, *(each.value for each in admission.earlier)]
    deadlines = {
        (each.day, next(name for kind, name in _CORRECT_BY.items() if isinstance(each, kind)))
        for each in every
        if isinstance(each, _Timed)
    }
    if deadlines:
        timetable, understood = admission.view.config.timetable, admission.findings.understood
        first = local(min(getattr(timetable(day), name) for day, name in deadlines))
        understood["trading_day"] = day_names(day for day, _ in deadlines)
        understood["correct_by"] = f"{first:%H:%M} on {weekday_words(first.date())}"


def warn_if_early(day: date, admission: Admission) -> None:
    """Warn of a party's file whose day is so far off that it is probably a slip."""
    days = admission.view.config.rules(SlipRules(), day).far_ahead_days
    check_not_early(day, admission.received_at, days, admission.findings)


def warn_if_misdated(
    rows: Sequence[NtcPosting | MoylePosting | Availability], admission: Admission
) -> None:
    """Flag an operator's file that may be for another day, which would then go without it."""
    if not rows:
        return
    today, findings = trading_day_at(admission.received_at), admission.findings
    if doubt := doubt_about_days(
        {each.day for each in rows},
        today,
        near_days=admission.view.config.rules(SlipRules(), today).near_days,
        has_no_order=any(each.code == "day_first" for each in findings.warnings),
    ):
        findings.warn("unusual_value", doubt, rows[0].line)


def standing_rejections(
    new: Form | Nomination, old: Filed[Form] | Filed[Nomination] | None, admission: Admission
) -> tuple[Repeat, ...]:
    """The rejections of an earlier file that a new one does not lift, each with a warning."""
    repeats = repeats_of(new, old, admission.view.history(DECISIONS, new.day))
    for receipt, rejected in repeats:
        numbers = [number for number in rejected if number <= len(periods(new.day))]
        message = (
            f"The operator rejected receipt {receipt} in {period_words(numbers)}. This file gives "
            "the same figures there, so the rejection stands (ISC 10.2)."
        )
        admission.findings.warn("still_rejected", message)
    return repeats
