"""How a meter file is to be read: by what it says, by its layout, or by a default."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import time, tzinfo
from functools import cached_property
from pathlib import PurePath
from zoneinfo import ZoneInfo

from formats.metering.headings import may_be_exports, names_a_point
from formats.metering.layouts import Edge, Layout
from formats.metering.meter_ids import LONGEST_ID, read_meter_id
from formats.metering.shape import ByDay, Shape
from formats.metering.stamps import is_dated
from formats.metering.supply_points import point_in
from formats.metering.titles import Title, read_title
from formats.metering.words import (
    NOTHING,
    UNIT_NAMES,
    UNITS,
    Says,
    is_only_a_label,
    said_by,
    words,
)
from formats.metering.zones import zone_in, zone_words
from formats.tables.cells import heading_key
from formats.tables.sheet import Row, Sheet
from formats.tables.table import is_remark, is_total
from market.calendar.periods import BELFAST, DAY_STARTS
from market.faults import FaultError, Findings, quoted

BY_LAYOUT = "set by the layout"
ASSUMED = "assumed"
# Not a plain `export.csv`, which is only the name of a button.
_NAMED_FOR_EXPORTS = re.compile(r"(?i)(\d{11}|\bactive|_active)[\W_]+(exports?|ae)(?![a-z])")


@dataclass
class Assumptions:
    """A sheet's zone, unit and meter. Each is settled, and warned of, when first needed."""

    sheet: Sheet
    shape: Shape
    layout: Layout
    findings: Findings
    # The cells of the column that gives each row's zone, if there is one.
    zone_cells: set[str] = field(default_factory=set)
    # The time at which the file's dates begin. An earlier time is in the morning after its date.
    day_from: time = time(0)

    def assume(self, what: str, default: str, setting: str) -> None:
        """Warn that a default is taken for something that neither file nor layout gives."""
        self.findings.warn(
            f"assumed_{setting}",
            f"The file does not give {what}, so {default}. "
            f"To say so or otherwise, set `{setting}` in a layout.",
        )

    def tell(self, name: str, how: str, ground: str = "") -> None:
        """Note how the sheet is read and, unless the file says so itself, on what ground."""
        said = f"{how} ({ground})" if ground else how
        earlier = self.findings.understood.get(name, said).split("; ")
        self.findings.understood[name] = "; ".join(dict.fromkeys([*earlier, said]))

    @cached_property
    def titles(self) -> list[tuple[Row, Title]]:
        """The lines above the headings and, in a short file, those below the readings."""
        shape, head = self.shape, self.sheet.head
        above = [row for row in head if row.line <= shape.line and row.cells != shape.units]
        above = [row for row in above if row.cells != shape.headings[: len(row.cells)]]
        below = [row for row in head if row.line > shape.line and len(row.cells) < 3]
        below = [row for row in below if not is_dated(row.cell(shape.time_column))]
        rows = above + [
            row for row in below if is_remark(row) or not re.search(r"\d", row.cells[0])
        ]
        is_telling = said_by(self.sheet.title) & (Says.EXPORT | Says.OTHER)
        counts = len(self.sheet.siblings) > 1 or (is_telling and not self._is_lone_export)
        if counts and is_only_a_label(self.sheet.title):
            rows.append(Row(0, ("Channel", self.sheet.title)))
        wanted = (row for row in rows if not is_total(row) and not self._is_ignored(row.cells))
        return [(row, read_title(row.cells)) for row in wanted]

    @property
    def _is_lone_export(self) -> bool:
        """Some programs call the one sheet that they save Export, whatever is on it."""
        is_bare = set(words(self.sheet.title)) - {"data"} in ({"export"}, {"exported"})
        return is_bare and len(self.sheet.siblings) < 2

    @cached_property
    def titled(self) -> Says:
        """What the titles say of all the readings."""
        said = NOTHING
        for _, title in self.titles:
            said |= title.says
        return said

    @cached_property
    def edge(self) -> Edge | None:
        """Whether a title says that times are starts or ends."""
        edges = {title.edge for _, title in self.titles if title.edge}
        return edges.pop() if len(edges) == 1 else None

    @cached_property
    def zone(self) -> tzinfo:
        """The clocks of the times that have no offset."""
        zone, ground = self._stated_zone(), ""
        if zone is None and self.layout.zone:
            zone, ground = ZoneInfo(self.layout.zone), BY_LAYOUT
        # ESB Networks' own heading: its downloads are on Irish clocks, which are ours.
        is_irish = heading_key(self.shape.headings[self.shape.time_column]) == "readdateandendtime"
        if zone is None and not is_irish:
            self.assume("its time zone", "its times are taken as Belfast's clocks", "zone")
            ground = ASSUMED
        self.tell("zone", zone_words(zone or BELFAST), ground)
        return zone or BELFAST

    @cached_property
    def unit(self) -> Says:
        """The unit of readings whose headings and rows give none."""
        if titled := self.titled & UNITS:
            if titled.bit_count() > 1:
                raise FaultError("ambiguous", "The titles give different units. Keep one.")
            unit, ground = titled, ""
        elif self.layout.unit:
            unit, ground = said_by(self.layout.unit), BY_LAYOUT
        else:
            self.assume("its unit", "its readings are taken as kWh", "unit")
            unit, ground = Says.KWH, ASSUMED
        self.tell("unit", UNIT_NAMES[unit], ground)
        return unit

    @cached_property
    def meter(self) -> str:
        """The one meter of a file that has no column of ids."""
        for row, title in self._meter_titles():
            with self.findings.at(row.line):
                return read_meter_id(title.meter or "")
        if self.layout.meter:
            self.tell("meter", self.layout.meter, BY_LAYOUT)
            return read_meter_id(self.layout.meter)
        if point := point_in(self.sheet.title):
            self.tell("meter", point, "the sheet's name")
            return point
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", PurePath(self.sheet.file_name).stem)
        name = stem.strip("_-")[:LONGEST_ID] or "unnamed"
        self.assume("a meter id", f"the meter is called {quoted(name)}, after the file", "meter")
        self.tell("meter", name, ASSUMED)
        return name

    @cached_property
    def by_trading_day(self) -> bool:
        """Whether numbered periods count from 06:00, and not from midnight."""
        starts, ground = self.layout.day_starts, BY_LAYOUT
        if heading_key(self.shape.headings[self.shape.time_column]).startswith("trading"):
            starts, ground = "06:00", ""
        elif starts is None:
            self.assume("the time of period 1", "it is taken to start at midnight", "day_starts")
            starts, ground = "00:00", ASSUMED
        self.tell("stamp", f"period 1 starts at {starts}", ground)
        if trading := time.fromisoformat(starts) == DAY_STARTS:
            self.tell("zone", zone_words(BELFAST))
        return trading

    def check_direction(self, column: int) -> None:
        """Warn if a column that is taken as imports by default has a hint of exports about it."""
        shape = self.shape
        if self.layout.direction or any(each[0].says & Says.EXPORT for each in shape.series):
            return
        of_a_point = shape.meter is not None and names_a_point(shape.headings[shape.meter])
        if may_be_exports(shape.headings[column], of_a_point=of_a_point):
            hint = shape.name(column)
        elif self._is_lone_export:
            hint = f"the sheet {quoted(self.sheet.title)}"
        elif _NAMED_FOR_EXPORTS.search(self.sheet.file_name):
            hint = quoted(self.sheet.file_name)
        else:
            return
        self.assume("a clear direction", f"{hint} is taken as imports", "direction")

    def check_titles(self, units: Says) -> None:
        """Once the readings are read in these units, name each title that is in doubt."""
        for row, title in self.titles:
            with self.findings.at(row.line or None):
                self._check(row.cells, title, units, row.line or None)

    def check_remark(self, cells: list[str], line: int | None = None) -> None:
        """A footer that is met after the readings were placed must not say otherwise."""
        if any(row.line == line for row, _ in self.titles) or self._is_ignored(cells):
            return
        title = read_title(cells)
        if title.zone and "zone" in vars(self) and title.zone != self.zone:
            raise FaultError(
                "ambiguous",
                f"This line says that times are in {title.zone}, but they were read as "
                f'{self.zone}. Set `zone = "{title.zone}"` in a layout.',
            )
        # What comes too late to be applied is named in a warning.
        adds = ("titled" in vars(self) and title.says & ~UNITS & ~Says.IMPORT) or title.edge
        self.titles.append(
            (Row(line or 0, tuple(cells)), title._replace(is_clear=False) if adds else title)
        )

    def _check(self, cells: Sequence[str], title: Title, units: Says, line: int | None) -> None:
        said = quoted(" ".join(filter(None, cells)))
        if title.says & UNITS and units and not title.says & units:
            read = " and ".join(UNIT_NAMES[unit] for unit in units)
            message = f"{said} gives another unit than the {read} of the readings."
            if title.outright or "unit" in vars(self):
                raise FaultError("ambiguous", f"{message} Correct one, or set `unit` in a layout.")
            self.findings.warn("unknown_title", f"{message} It is not used.", line)
        elif title.says & Says.STRANGE:
            message = f"{said} gives a unit or a scale that Tieline does not convert."
            raise FaultError("bad_unit", f"{message} Send the readings in kWh.")
        elif not title.is_clear:
            message = (
                f"{said} is not understood, and is not used. If it says nothing of the readings, "
                "put its first words in `ignore` in a layout."
            )
            self.findings.warn("unknown_title", message, line)

    def _is_ignored(self, cells: Sequence[str]) -> bool:
        return self.layout.ignores(" ".join(filter(None, cells)))

    def _meter_titles(self) -> list[tuple[Row, Title]]:
        """An MPAN comes before a serial number, whichever is higher on the page."""
        named = [(row, title) for row, title in self.titles if title.meter]
        return sorted(named, key=lambda each: not names_a_point(" ".join(each[0].cells)))

    def _stated_zone(self) -> tzinfo | None:
        shape = self.shape
        first = shape.value_columns[:1] if isinstance(shape.timing, ByDay) else []
        units = Row(0, shape.units)
        headed = (
            " ".join([*words(shape.headings[c]), *re.findall(r"[-+]\d+", shape.headings[c])])
            for c in shape.time_columns
        )
        beside = [*(shape.headings[c] for c in first), *map(units.cell, shape.time_columns)]
        return (
            _one_zone(self.zone_cells)
            or next(filter(None, map(zone_in, [*headed, *beside])), None)
            or next((title.zone for _, title in self.titles if title.zone), None)
        )


def _one_zone(cells: Iterable[str]) -> tzinfo | None:
    """A column that has both GMT and BST, or both of their offsets, is on our clocks."""
    zones = {zone_in(cell) for cell in cells if cell}
    if len(zones) > 1 and {*map(str, zones)} <= {"UTC", "UTC+01:00", str(BELFAST)}:
        return BELFAST
    if len(zones) > 1 or None in zones:
        listed = ", ".join(map(quoted, sorted(cells)[:5]))
        message = f"The rows give their zones as {listed}, which is not one zone that we know."
        raise FaultError(
            "ambiguous", f"{message} Set `zone`, and `ignore` that column, in a layout."
        )
    return zones.pop() if zones else None
