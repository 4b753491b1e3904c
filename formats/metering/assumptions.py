"""How a meter file is to be read: by what it says, by its layout, or by a default."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, time, tzinfo
from functools import cached_property
from pathlib import PurePath
from zoneinfo import ZoneInfo

from formats.metering.layouts import Layout
from formats.metering.meter_ids import LONGEST_ID, read_meter_id
from formats.metering.shape import ByStamp, Shape
from formats.metering.words import METER_HEADINGS, Says, said_by, words
from formats.tables.cells import heading_key
from formats.tables.sheet import Row, Sheet
from market.calendar.periods import BELFAST, DAY_STARTS
from market.faults import FaultError, Findings, quoted


@dataclass
class Assumptions:
    """A sheet's zone, unit and meter. Each is settled, and warned of, when first needed."""

    sheet: Sheet
    shape: Shape
    layout: Layout
    findings: Findings

    def assume(self, what: str, default: str, setting: str) -> None:
        self.findings.warn(
            f"assumed_{setting}",
            f"The file does not give {what}, so {default}. "
            f"To say so or otherwise, set `{setting}` in a layout.",
        )

    @cached_property
    def zone(self) -> tzinfo:
        timing = self.shape.timing
        columns = timing.stamp if isinstance(timing, ByStamp) else (timing.day,)
        if any({"utc", "gmt"} & {*words(self.shape.headings[column])} for column in columns):
            return UTC
        if stated := next(filter(None, (_zone_in(row.cells) for row in self._around)), None):
            return stated
        if self.layout.zone:
            return ZoneInfo(self.layout.zone)
        # ESB Networks' own heading: its downloads are on Irish clocks, which are ours.
        if heading_key(self.shape.headings[columns[0]]) != "readdateandendtime":
            self.assume("its time zone", "its times are taken as Belfast's clocks", "zone")
        return BELFAST

    @cached_property
    def unit(self) -> Says:
        if self.layout.unit is None:
            self.assume("its unit", "its readings are taken as kWh", "unit")
        return said_by(self.layout.unit or "kWh")

    @cached_property
    def meter(self) -> str:
        """The one meter of a file that has no column of ids."""
        for row in self._around:
            label, *rest = [part for cell in row.cells for part in cell.split(":", 1) if part] or [
                ""
            ]
            if heading_key(label) in METER_HEADINGS and len(rest) == 1:
                with self.findings.at(row.line):
                    return read_meter_id(rest[0].strip())
        if self.layout.meter:
            return read_meter_id(self.layout.meter)
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", PurePath(self.sheet.file_name).stem)
        name = stem.strip("_-")[:LONGEST_ID] or "unnamed"
        self.assume("a meter id", f"the meter is called {quoted(name)}, after the file", "meter")
        return name

    @cached_property
    def by_trading_day(self) -> bool:
        """Whether numbered periods count from 06:00, and not from midnight."""
        if heading_key(self.shape.headings[self.shape.time_column]).startswith("trading"):
            return True
        if self.layout.day_starts is None:
            self.assume("the time of period 1", "it is taken to start at midnight", "day_starts")
        return time.fromisoformat(self.layout.day_starts or "00:00") == DAY_STARTS

    def check_remark(self, cells: list[str]) -> None:
        """A footer that is met after the readings were placed must not say otherwise."""
        stated = _zone_in(cells)
        if stated and "zone" in vars(self) and _is_utc(stated) != _is_utc(self.zone):
            raise FaultError(
                "ambiguous",
                f"This line says that times are in {stated}, but they were read as {self.zone}. "
                f'Set `zone = "{stated}"` in a layout.',
            )

    @property
    def _around(self) -> list[Row]:
        """Titles and, in a short file, footers."""
        return [row for row in self.sheet.head if row.line <= self.shape.line or len(row.cells) < 3]


def _zone_in(cells: Sequence[str]) -> tzinfo | None:
    text = " ".join(cells).casefold()
    if not re.search(r"time ?zone|times (are )?in\b", text):
        return None
    if re.search(r"\b(without|no) daylight", text):
        return UTC if re.search(r"utc|gmt", text) else None
    if re.search(r"daylight|local|bst|london|dublin|belfast", text):
        return BELFAST
    return UTC if re.search(r"\b(utc|gmt)\b(?! ?[+-]\d*[1-9])", text) else None


def _is_utc(zone: tzinfo) -> bool:
    return zone.utcoffset(None) is not None
