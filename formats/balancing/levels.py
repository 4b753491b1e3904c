"""Physical notifications, Bid-Offer Data and Acceptance Data: MW levels between spot times."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Protocol, TypeVar

from formats.balancing import cells
from formats.balancing.cells import WHEN, spot_time
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.balancing.actions import Service
from market.balancing.settlement_day import period_at, period_start
from market.calendar.periods import HALF_HOUR
from market.faults import FaultError, Findings, quoted

# An Acceptance reaches no further than the Balancing Mechanism Window (Q5.3.1), which is far less.
FURTHEST_REACH_HOURS = 12

_LEVELS = ("bm_unit", "time_from", "time_to", "level_from", "level_to")
_ELEXONS = ("dataset", "national_grid_bm_unit")
NOTIFICATIONS = Table(_LEVELS, (*WHEN, *_ELEXONS))
BID_OFFER_DATA = Table((*_LEVELS, "pair_id", "offer", "bid"), (*WHEN, *_ELEXONS))
# Of those that are set, the first counts.
_SERVICES = {
    "rr_schedule_flag": Service.RESERVE_SCHEDULE,
    "rr_flag": Service.RESERVE_INSTRUCTION,
    "gas_emergency_flag": Service.GAS_EMERGENCY,
}
ACCEPTANCES = Table(
    (*_LEVELS, "acceptance_number", "acceptance_time"),
    (
        *("so_flag", "emergency_flag", "stor_flag", "withdrawn", *_SERVICES, *_ELEXONS),
        *("settlement_date", "settlement_period_from", "settlement_period_to"),
        *("deemed_bo_flag", "amendment_flag"),
    ),
)
_NOT_A_NOTIFICATION = ("pair_id", "offer", "bid", "acceptance_number", "acceptance_time")


class Level(NamedTuple):
    """One row's MW levels at two spot times."""

    start: datetime
    end: datetime
    from_mw: Decimal
    to_mw: Decimal
    line: int


class NotificationRow(NamedTuple):
    """One row of a BM Unit's Physical Notification."""

    day: date
    period: int
    bm_unit: str
    level: Level


class PairRow(NamedTuple):
    """One row of a Bid-Offer Pair: a band's width, and its two prices."""

    day: date
    period: int
    bm_unit: str
    level: Level
    pair: int
    offer_price: Decimal
    bid_price: Decimal


class AcceptanceRow(NamedTuple):
    """One row of an Acceptance, under the day on which the row starts."""

    day: date
    bm_unit: str
    level: Level
    number: int
    time: datetime
    so_flag: bool
    emergency_flag: bool
    stor_flag: bool
    withdrawn: bool
    service: Service | None = None

    @property
    def line(self) -> int:
        return self.level.line

    @property
    def terms(self) -> tuple[object, ...]:
        """What all the rows of one Acceptance share: its time and its flags."""
        return self[self._fields.index("time") :]

    @property
    def said(self) -> "AcceptanceRow":
        """What the row says, whichever line it is on."""
        return self._replace(level=self.level._replace(line=0))


class _HasLevel(Protocol):
    @property
    def level(self) -> Level: ...


Row = TypeVar("Row", bound=_HasLevel)
Key = TypeVar("Key", bound=Hashable)


def read_notifications(sheet: Sheet, findings: Findings) -> list[NotificationRow]:
    """Read a table of Physical Notifications."""
    # The other two layouts, short of a column, must not pass for this one.
    for column in _NOT_A_NOTIFICATION:
        if Table((*_LEVELS, column)).recognise(sheet):
            whole = BID_OFFER_DATA if column in BID_OFFER_DATA.required else ACCEPTANCES
            message = f"A file with {column} needs all of {', '.join(whole.required)}."
            raise FaultError("bad_heading", message)
    return checked_notifications(
        _read(NOTIFICATIONS, "PN", sheet, findings, notification), findings
    )


def checked_notifications(rows: list[NotificationRow], findings: Findings) -> list[NotificationRow]:
    """The rows, with a fault for any that overlap."""
    _check_series(rows, findings, lambda row: row.bm_unit)
    return rows


def read_pairs(sheet: Sheet, findings: Findings) -> list[PairRow]:
    """Read a table of Bid-Offer Data."""
    return checked_pairs(_read(BID_OFFER_DATA, "BOD", sheet, findings, pair), findings)


def checked_pairs(rows: list[PairRow], findings: Findings) -> list[PairRow]:
    """The rows, with a fault for any of one pair that overlap or differ in price."""
    _check_series(
        rows,
        findings,
        lambda row: (row.day, row.period, row.bm_unit, row.pair),
        ("prices", lambda row: (row.offer_price, row.bid_price)),
    )
    return rows


def read_acceptances(sheet: Sheet, findings: Findings) -> list[AcceptanceRow]:
    """Read a table of Acceptances."""
    return checked_acceptances(_read(ACCEPTANCES, "BOALF", sheet, findings, acceptance), findings)


def checked_acceptances(rows: list[AcceptanceRow], findings: Findings) -> list[AcceptanceRow]:
    """The rows, with a fault for any of one Acceptance that overlap or differ in their flags.

    A row that spans two periods is in the download of each, so an exact repeat counts once.
    """
    first: dict[AcceptanceRow, AcceptanceRow] = {}
    for row in rows:
        first.setdefault(row.said, row)
    rows = list(first.values())
    _check_series(
        rows,
        findings,
        lambda row: (row.bm_unit, row.number),
        ("acceptance_time and flags", lambda row: row.terms),
    )
    return rows


def series(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    """The rows under each key, in order of time."""
    found: dict[Key, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.level):
        found[key(row)].append(row)
    return found


def _read(
    table: Table, dataset: str, sheet: Sheet, findings: Findings, make: Callable[[Entry], Row]
) -> list[Row]:
    def row(entry: Entry) -> Row | None:
        # Elexon's export and import limits have the same columns as its notifications.
        if (said := entry.optional("dataset")).upper() not in ("", dataset):
            raise FaultError("wrong_dataset", f"dataset is {quoted(said)}. Send {dataset}.")
        if entry.optional("national_grid_bm_unit") and not entry.optional("bm_unit"):
            findings.warn("passed_over", "Rows of units that have no BM Unit id are not used.")
            return None
        return make(entry)

    return [made for made in table.read(sheet, findings, row) if made is not None]


def _check_series(
    rows: list[Row],
    findings: Findings,
    key: Callable[[Row], Hashable],
    shared: tuple[str, Callable[[Row], object]] = ("", lambda _: None),
) -> None:
    what, terms = shared
    for alike in series(rows, key).values():
        for earlier, later in pairwise(alike):
            other, line = earlier.level.line, later.level.line
            if later.level.start < earlier.level.end:
                findings.fault("overlap", f"This row's times overlap those of line {other}.", line)
            if terms(earlier) != terms(later):
                findings.fault("inconsistent", f"The {what} must be as on line {other}.", line)


def _level(entry: Entry) -> Level:
    start, end = spot_time(entry, "time_from"), spot_time(entry, "time_to")
    if end < start:
        raise FaultError("bad_time", "time_to is before time_from.")
    return Level(start, end, entry.number("level_from"), entry.number("level_to"), entry.line)


_period_at = lru_cache(cells.CELLS_KEPT)(period_at)


@lru_cache(cells.CELLS_KEPT)
def _bounds(day: date, period: int) -> tuple[datetime, datetime]:
    start = period_start(day, period)
    return start, start + HALF_HOUR


def _period_of(entry: Entry, level: Level) -> tuple[date, int]:
    day, period = _period_at(level.start)
    cells.require_p217(day)
    if entry.optional("settlement_date") and entry.optional("settlement_period"):
        day, period = cells.settlement_period(entry)
    start, end = _bounds(day, period)
    if level.start < start or level.end > end:
        raise FaultError(
            "bad_time",
            f"The times are not within period {period}, which starts at {start:%Y-%m-%dT%H:%MZ}. "
            "Give each Settlement Period its own rows.",
        )
    return day, period


def notification(entry: Entry) -> NotificationRow:
    """Read one row of a Physical Notification."""
    level = _level(entry)
    return NotificationRow(*_period_of(entry, level), cells.name(entry, "bm_unit"), level)


def pair(entry: Entry) -> PairRow:
    """Read one row of Bid-Offer Data."""
    day, period, unit, level = notification(entry)
    number = entry.whole("pair_id")
    if not number or number * level.from_mw < 0 or number * level.to_mw < 0:
        message = f"pair_id is {number}. It cannot be 0, and its levels must have its sign."
        raise FaultError("wrong_sign", message)
    return PairRow(day, period, unit, level, number, entry.number("offer"), entry.number("bid"))


def acceptance(entry: Entry) -> AcceptanceRow:
    """Read one row of an Acceptance."""
    level, time = _level(entry), spot_time(entry, "acceptance_time")
    if max(time - level.start, level.end - time) > timedelta(hours=FURTHEST_REACH_HOURS):
        message = f"The times are more than {FURTHEST_REACH_HOURS} hours from acceptance_time."
        raise FaultError("bad_time", message)
    return AcceptanceRow(
        cells.require_p217(_period_at(level.start)[0]),
        cells.name(entry, "bm_unit"),
        level,
        entry.whole("acceptance_number"),
        time,
        cells.flag(entry, "so_flag"),
        cells.flag(entry, "emergency_flag"),
        cells.flag(entry, "stor_flag"),
        cells.flag(entry, "withdrawn"),
        next((service for flag, service in _SERVICES.items() if cells.flag(entry, flag)), None),
    )
