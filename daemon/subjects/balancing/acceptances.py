"""Put each Acceptance together from the files that have brought parts of it.

Elexon serves a period at a time, with only the rows that touch that period. So a later file
replaces the rows that it overlaps, and the rest stand. They are joined whenever they are read, so
that any one file can be withdrawn.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from daemon.ledger.topics import Record
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.topics import Filings
from formats.balancing.levels import AcceptanceRow, Level, series
from market.balancing.settlement_day import period_at, period_start
from market.balancing.volumes.notifications import Acceptance, Ramp
from market.calendar.periods import HALF_HOUR, ONE_DAY
from market.faults import Fault
from market.working import Source


class Held(NamedTuple):
    """A row, and the receipt that brought it."""

    row: AcceptanceRow
    receipt: int


# The rows that stand under each BM Unit and number, in order of time.
Standing: TypeAlias = dict[tuple[str, int], list[Held]]


def standing_rows(view: Filings, days: Iterable[date]) -> Standing:
    """The rows of some days and their neighbours, after every file in its turn."""
    files: dict[int, list[AcceptanceRow]] = defaultdict(list)
    for day in sorted({day + shift * ONE_DAY for day in days for shift in (-1, 0, 1)}):
        for filed in view.history(topics.ACCEPTANCES, day):
            files[filed.receipt] += filed.value
    standing: Standing = defaultdict(list)
    for receipt, rows in sorted(files.items()):
        for name, own in _by_acceptance(rows).items():
            standing[name] = _joined(standing[name], own, receipt)
    return standing


def acceptances_by_unit(view: Filings, day: date) -> dict[str, list[Acceptance]]:
    """The Acceptances that may bear on a day, in order of time. A number may be used again."""
    found = defaultdict(list)
    for (unit, number), standing in standing_rows(view, [day]).items():
        issued: dict[datetime, list[Held]] = defaultdict(list)
        for each in standing:
            issued[each.row.time].append(each)
        for time, held in issued.items():
            last = max(held, key=lambda each: each.receipt).row
            ramps = tuple(ramp(row.level, receipt) for row, receipt in held)
            flags = last.so_flag, last.emergency_flag, last.stor_flag
            found[unit].append(Acceptance(number, _in_utc(time), ramps, *flags, last.service))
    return {unit: sorted(own, key=lambda each: each.time) for unit, own in found.items()}


def ramp(level: Level, receipt: int) -> Ramp:
    """A row's levels, with where they came from."""
    start, end, from_mw, to_mw, line = level
    return Ramp(_in_utc(start), _in_utc(end), from_mw, to_mw, Source(receipt, line))


def _in_utc(moment: datetime) -> datetime:
    """Stored times each have a zone of their own, and times that share one compare far quicker."""
    return moment.astimezone(UTC)


def rows_in(records: Iterable[Record]) -> list[AcceptanceRow]:
    """The rows of Acceptances among a file's records."""
    parts: list[Any] = [each.value for each in records if each.topic is topics.ACCEPTANCES]
    return [row for part in parts for row in part]


def first_clash(rows: list[AcceptanceRow], view: Filings) -> tuple[int, int] | None:
    """Where the order of two files would matter: the other's receipt, and this one's line."""
    standing = standing_rows(view, {row.day for row in rows})
    for name, own in _by_acceptance(rows).items():
        held = standing[name]
        if held and own[0].withdrawn:
            return held[0].receipt, own[0].line
        joined = _said(_joined(held, own, 0))
        for each in held:
            if each.row.said not in joined or (
                each.row.time == own[0].time and each.row.terms != own[0].terms
            ):
                return each.receipt, own[0].line
    return None


def changes_any(rows: list[AcceptanceRow], view: Filings) -> bool:
    """Whether a file's rows would leave any Acceptance other than it stands."""
    standing = standing_rows(view, {row.day for row in rows})
    return any(
        _said(_joined(standing[name], own, 0)) != _said(standing[name])
        for name, own in _by_acceptance(rows).items()
    )


def doubts(rows: list[AcceptanceRow], view: Filings) -> Iterator[Fault]:
    """Warnings where a file may not do to an earlier Acceptance what its sender meant."""
    standing = standing_rows(view, {row.day for row in rows})
    for name, own in _by_acceptance(rows).items():
        if standing[name] and not own[0].withdrawn and (doubt := _doubt(standing[name], own)):
            code, receipt, what = doubt
            said = f"Acceptance {own[0].number} of {own[0].bm_unit}"
            yield Fault(code, f"{said} {what.format(receipt=receipt)}", own[0].line)


def _by_acceptance(rows: list[AcceptanceRow]) -> dict[tuple[str, int], list[AcceptanceRow]]:
    return series(rows, lambda row: (row.bm_unit, row.number))


def _said(held: list[Held]) -> list[AcceptanceRow]:
    return [each.row.said for each in held]


def _joined(standing: list[Held], rows: list[AcceptanceRow], receipt: int) -> list[Held]:
    kept = _kept(standing, rows)
    added = [] if rows[0].withdrawn else [Held(row, receipt) for row in rows]
    return sorted(kept + added, key=lambda each: each.row.level[:2])


def _kept(standing: list[Held], rows: list[AcceptanceRow]) -> list[Held]:
    """Those of the earlier rows under a number that a file leaves standing."""
    if not standing:
        return []
    first, days = rows[0], {row.day for row in rows}
    others = [each for each in standing if each.row.time != first.time and each.row.day not in days]
    same = [] if first.withdrawn else [each for each in standing if each.row.time == first.time]
    start, end = first.level.start, rows[-1].level.end
    if any(_overlaps(each.row, start, end) for each in same):
        # Any download with these rows has all the others of these periods, so they were dropped.
        start = min(start, _start_of_period(first.level.end))
        end = max(end, _start_of_period(rows[-1].level.start) + HALF_HOUR)
    return others + [each for each in same if not _overlaps(each.row, start, end)]


def _overlaps(row: AcceptanceRow, start: datetime, end: datetime) -> bool:
    own = row.level
    return (own.start < end and own.end > start) or (start <= own.start and own.end <= end)


def _start_of_period(moment: datetime) -> datetime:
    return period_start(*period_at(moment))


def _doubt(standing: list[Held], rows: list[AcceptanceRow]) -> tuple[str, int, str] | None:
    first, kept = rows[0], _kept(standing, rows)
    lost = [each for each in standing if each not in kept]
    rest = [each for each in kept if each.row.time == first.time]
    if other := [each for each in lost if each.row.time != first.time]:
        what = "replaces that of receipt {receipt}, which has another acceptance_time."
        return "reissued", other[0].receipt, f"{what} If both stand, give each a number."
    if lost and (lost[0].row.level.start < first.level.start or _ends(lost) > rows[-1].level.end):
        what = "replaces rows of receipt {receipt}, which are longer."
        return "shortened", lost[0].receipt, f"{what} If this is only part, send all its rows."
    if not rest:
        return None
    remedy = "To replace all of it, withdraw it first."
    if rest[0].row.terms != first.terms or not {*_said(lost)} <= {row.said for row in rows}:
        what = "differs from that of receipt {receipt}, whose rows in other periods still stand."
        return "partly_replaced", rest[0].receipt, f"{what} {remedy}"
    spans = sorted(row.level[:2] for row in [*rows, *(each.row for each in rest)])
    if any(earlier[1] < later[0] for earlier, later in pairwise(spans)):
        what = "is joined to that of receipt {receipt}, with a gap between their rows."
        return "gap", rest[0].receipt, f"{what} Send the periods between. {remedy}"
    return None


def _ends(held: list[Held]) -> datetime:
    return max(each.row.level.end for each in held)
