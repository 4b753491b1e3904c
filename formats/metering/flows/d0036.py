"""GB's D0036 flow of validated half-hourly advances."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from functools import lru_cache
from pathlib import Path
from zoneinfo import ZoneInfo

from formats.metering.flows.lines import Reading, lines_of
from formats.metering.layouts import Layout
from formats.metering.stamps import moment_of, slot_at
from formats.metering.zones import zone_words
from formats.tables.cells import read_date
from market.calendar.periods import BELFAST, ONE_DAY
from market.calendar.words import day_words
from market.faults import FaultError, quoted

_QUANTITIES = ("AI", "AE", "RI", "RE")
# How many fields each record needs.
_FIELDS = {"ZHV": 3, "101": 3, "102": 2, "103": 3, "ZPT": 3}


def understood(layout: Layout) -> dict[str, str]:
    """How the format is read."""
    ground = "set by the layout" if layout.zone else "assumed for this format"
    zone = f"{zone_words(_zone(layout))} ({ground})"
    return {"layout": "GB's D0036", "zone": zone, "stamp": "half hours in order from midnight"}


def readings(path: Path, layout: Layout, most_lines: int) -> Iterator[Reading]:
    """Each reading of a flow, or of several that were joined. The first fault is raised."""
    flow = _Flow(_zone(layout))
    line = 0
    for line, text in lines_of(path, most_lines):
        try:
            if reading := flow.take(line, [field.strip() for field in text.split("|")]):
                yield reading
        except FaultError as error:
            raise FaultError(*error.fault[:2], error.fault.line or line) from None
    if flow.records is not None:
        message = "The flow has no ZPT record at its end, so it is cut short. Send it again."
        raise FaultError("truncated", message, line)


@dataclass
class _Flow:
    zone: tzinfo
    # Since the header. None outside a flow.
    records: int | None = None
    meter: str = ""
    quantity: str = ""
    # The day in hand, with its line, the starts of its half hours and how many have been given.
    day: tuple[date, int] | None = None
    starts: tuple[str, ...] = ()
    given: int = 0

    def take(self, line: int, fields: list[str]) -> Reading | None:
        kind = fields[0]
        if kind not in _FIELDS or (kind == "ZHV") != (self.records is None):
            message = f"A D0036 has no {quoted(kind)} record at this place. Send the original file."
            raise FaultError("damaged", message)
        if len(fields) <= _FIELDS[kind] or (kind == "103" and any(fields[3:])):
            message = f"This {kind} record is cut short, or has too many fields. Send it again."
            raise FaultError("damaged", message)
        self.records = 0 if self.records is None else self.records + 1
        if kind == "103":
            return self._reading(line, *fields[1:3])
        self._end_day()
        if kind == "ZHV":
            self._open(fields[2])
        elif kind == "101":
            self._start_meter(*fields[1:3])
        elif kind == "102":
            self._start_day(read_date(fields[1], "The date"), line)
        else:
            self._close(fields[2], self.records - 1)
        return None

    def _open(self, name: str) -> None:
        self.meter = ""
        if not name.startswith("D0036"):
            message = f"This is the flow {quoted(name[:5])}. Only the half-hourly D0036 is read."
            raise FaultError("unrecognised", message)

    def _start_meter(self, meter: str, quantity: str) -> None:
        self.meter, self.quantity = meter, quantity
        if quantity not in _QUANTITIES:
            message = f"The quantity is {quoted(quantity)}, which is not AI, AE, RI or RE."
            raise FaultError("bad_unit", message)

    def _start_day(self, day: date, line: int) -> None:
        if not self.meter:
            raise FaultError("damaged", "No 101 record gives the MPAN of this date.")
        self.day, self.starts, self.given = (day, line), _starts(day, self.zone), 0

    def _reading(self, line: int, mark: str, value: str) -> Reading | None:
        if self.day is None:
            raise FaultError("damaged", "No 102 record gives the date of this reading.")
        self.given += 1
        if self.given > len(self.starts):
            return None
        start = self.starts[self.given - 1]
        return Reading(line, self.meter, start, "kWh", self.quantity, mark, value)

    def _end_day(self) -> None:
        """Only its place tells a reading's time, so a day with one too few cannot be read."""
        if self.day and self.given != len(self.starts):
            day, line = self.day
            hint = ' If the flow is in UTC, set `zone = "UTC"` in a layout.' * (self.given == 48)
            message = (
                f"{day_words(day)} has {len(self.starts)} half hours, but {self.given} readings "
                f"follow this date.{hint}"
            )
            raise FaultError("bad_period", message, line)
        self.day = None

    def _close(self, stated: str, counted: int) -> None:
        self.records = None
        if stated.lstrip("0") != str(counted).lstrip("0"):
            raise FaultError(
                "truncated",
                f"ZPT counts {quoted(stated)} records, but the flow has {counted:,}, so it is cut "
                "short or has been edited. Send the original file.",
            )


def _zone(layout: Layout) -> tzinfo:
    return ZoneInfo(layout.zone) if layout.zone else BELFAST


@lru_cache(maxsize=1024)
def _starts(day: date, zone: tzinfo) -> tuple[str, ...]:
    first, end = (slot_at(datetime.combine(on, time(0), zone)) for on in (day, day + ONE_DAY))
    return tuple(moment_of(slot).isoformat() for slot in range(first, end))
