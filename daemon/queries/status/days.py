"""How each coming Trading Day stands, and each recent one that is to be settled."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from daemon.core.view import View
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS, NTC
from daemon.subjects.metering.topics import READINGS
from daemon.subjects.settlement.daily import DUTY
from daemon.subjects.settlement.topics import DAILY_RESULTS
from formats.output import csv_rows
from market.calendar.periods import ONE_DAY, days, periods, trading_day_at
from market.settlement.timing import participants
from market.trading.forms import LocalUnitNomination, TradeNotification

DAYS_AHEAD = 31
# By then a day's month has had its statement, and anything still missing has an alarm.
DAYS_BACK = 62


class Filing(NamedTuple):
    """Who has filed something, and who has not."""

    filed: list[str]
    not_filed: list[str]


class Mismatch(NamedTuple):
    """Two parties whose nominations differ."""

    northern: str
    southern: str
    periods: list[int]


@dataclass(frozen=True)
class ComingDay:
    """A Trading Day that has not ended."""

    day: date
    stage: Literal["gate_open", "gate_closed", "allocated", "under_way"]
    ntc_missing: list[int]
    # By party: an IANS, or a Nominated Trade Notification in its place.
    trades: Filing
    # By Generating Unit.
    unit_nominations: Filing
    mismatches: list[Mismatch]


@dataclass(frozen=True)
class PastDay:
    """A Trading Day that has ended, and how far it is settled."""

    day: date
    has_metering: bool
    # The parties that have had a DAILY statement, and those that have not.
    settled: list[str]
    waiting: list[str]


def today(view: View) -> date:
    """The Trading Day that is under way, or the site's first if that is still to come."""
    return max(trading_day_at(view.now), view.config.site.first_trading_day)


def coming_days(view: View) -> Iterator[ComingDay]:
    """Each day from today whose NTC is due, and any later one that has nominations."""
    first = today(view)
    for day in days(first, first + DAYS_AHEAD * ONE_DAY):
        if view.config.timetable(day).ntc_posting <= view.now or _traders_filed(view, day):
            yield _coming_day(view, day)


def _coming_day(view: View, day: date) -> ComingDay:
    register, timetable = view.config.register, view.config.timetable(day)
    traders = _traders(view, day)
    units = [unit.id for unit in register.units_on(day)]
    nominated = [f.value.unit for f in view.records(FORMS[LocalUnitNomination], day).values()]
    posted = view.keys(NTC, day)
    is_open = view.now <= timetable.ians_gate
    closed: Literal["allocated", "gate_closed"]
    closed = "allocated" if view.keys(ALLOCATION, day) else "gate_closed"
    return ComingDay(
        day,
        "gate_open" if is_open else "under_way" if view.now >= timetable.start else closed,
        [p.number for p in periods(day) if traders and str(p.number) not in posted],
        _filing(traders, _traders_filed(view, day)),
        _filing(units, nominated),
        _mismatches(view, day) if is_open else [],
    )


def _traders(view: View, day: date) -> list[str]:
    """Those who may send an IANS (AP06 3). There are none without a Southern party."""
    current = [p for p in view.config.register.on(day).parties.values() if day in p.span]
    southern = [party.id for party in current if party.side == "south"]
    northern = [p.id for p in current if p.side == "north" and "capacity_holder" in p.roles]
    return southern and northern + southern


def _traders_filed(view: View, day: date) -> set[str]:
    notified = (key.partition("/")[0] for key in view.keys(FORMS[TradeNotification], day))
    return {*view.keys(NOMINATIONS, day), *notified}


def _filing(expected: Collection[str], filed: Collection[str]) -> Filing:
    return Filing(sorted(filed), sorted({*expected} - {*filed}))


def _mismatches(view: View, day: date) -> list[Mismatch]:
    """As the parties were last told, which is far quicker than comparing every file again."""
    issues, parties = view.ledger.issues, view.config.register.parties
    told = {each.party: each for each in issues.of_scope(str(day)) if each.kind == "MISMATCH"}
    found = defaultdict(set)
    for party, issue in told.items():
        if party in parties and parties[party].side == "north":
            for row in csv_rows(issues.content(issue)):
                found[party, row["counterparty"]].add(int(row["period"]))
    return [Mismatch(*pair, sorted(numbers)) for pair, numbers in sorted(found.items())]


def past_days(view: View) -> Iterator[PastDay]:
    """The recent days that have ended, and for which something was filed."""
    last = trading_day_at(view.now) - ONE_DAY
    for day in days(max(last - DAYS_BACK * ONE_DAY, view.config.site.first_trading_day), last):
        if any(view.keys(topic, day) for topic in DUTY.started_by):
            settled = view.keys(DAILY_RESULTS, day)
            waiting = [p for p in participants(view.config.register, day) if p not in settled]
            if settled or waiting:
                yield PastDay(day, bool(view.keys(READINGS, day)), settled, waiting)
