"""What a sheet's stamps show of themselves: if they are starts or ends, and when a date begins."""

from collections.abc import Iterable
from datetime import datetime, time, timedelta

import numpy as np
import polars as pl

from formats.metering.assumptions import ASSUMED, BY_LAYOUT, Assumptions
from formats.metering.blocks import Cells
from formats.metering.columns import FAULTY, Distinct
from formats.metering.layouts import Edge
from formats.metering.shape import ByStamp
from formats.metering.timing import stamp_in
from formats.tables.cells import heading_key
from market.calendar.periods import DAY_STARTS, local

# The first and last stamps of a file that holds whole calendar days or whole Trading Days.
_WHOLE_DAYS: dict[tuple[time, time], Edge] = {
    (time(0, 0), time(23, 30)): "start",
    (time(0, 30), time(0, 0)): "end",
    (time(6, 0), time(5, 30)): "start",
    (time(6, 30), time(6, 0)): "end",
}
# Over ten years of half hours.
_MOST_STAMPS = 200_000
_DAY = 48
# n3rgy's downloads run from 00:00 to 23:30 like a day of starts, but their stamps are ends.
_N3RGY = ("energyconsumption", "energyproduction")


def edge_of(timing: ByStamp, assumptions: Assumptions, blocks: Iterable[Cells]) -> Edge:
    """Whether a sheet's stamps are starts or ends. It also sets when the sheet's dates begin.

    If the file or its layout gives the edge, only enough blocks are read to show one day.
    """
    shape = assumptions.shape
    stated = timing.edge or assumptions.edge
    edge, ground = stated or assumptions.layout.stamp, "" if stated else BY_LAYOUT
    survey = _Survey(timing, assumptions)
    for cells in blocks:
        survey.add(cells.frame)
        if len(survey.stamps) >= (_DAY if edge else _MOST_STAMPS):
            break
    assumptions.day_from = survey.day_from()
    if len(timing.stamp) > 1 and heading_key(shape.headings[timing.stamp[0]]).startswith("trading"):
        opens_late = edge == "end" or (edge is None and assumptions.day_from > DAY_STARTS)
        assumptions.day_from = time(6, 30) if opens_late else DAY_STARTS
    if edge is None:
        edge, ground = _judged(survey, assumptions)
    assumptions.tell("stamp", f"the {edge} of the half hour", ground)
    if assumptions.day_from != time(0):
        assumptions.tell("stamp", f"each date runs from {assumptions.day_from:%H:%M}")
    return edge


def _judged(survey: "_Survey", assumptions: Assumptions) -> tuple[Edge, str]:
    """Whole days are sure. A file that is cut at one end is judged by the other."""
    shape = assumptions.shape
    edges: set[Edge] = set()
    if not heading_key(shape.headings[shape.value_columns[0]]).startswith(_N3RGY):
        for clocks in survey.clocks(assumptions.day_from):
            ends = min(clocks).time(), max(clocks).time()
            if len(clocks) >= _DAY - 2 and ends in _WHOLE_DAYS:
                return _WHOLE_DAYS[ends], f"{ASSUMED} from its whole days"
            if len(clocks) >= _DAY // 2 and not edges:
                edges = {e for (a, z), e in _WHOLE_DAYS.items() if a == ends[0] or z == ends[1]}
    edge = edges.pop() if len(edges) == 1 else "end"
    what = "whether a time starts or ends its half hour"
    assumptions.assume(what, f"each is taken as the {edge}", "stamp")
    return edge, ASSUMED


class _Survey:
    """A first look at the stamps, as they are written."""

    def __init__(self, timing: ByStamp, assumptions: Assumptions) -> None:
        self._timing, self._assumptions = timing, assumptions
        self._numbers = Distinct(self._read)
        self.stamps: set[datetime] = set()
        # For each time of day, how often a meter's rows have it next to the time before it on the
        # same date, going forwards and going backwards.
        self._links = np.zeros((2, _DAY), np.int64)
        self._steps = 0
        self._ends: list[int] = []

    def add(self, frame: pl.DataFrame) -> None:
        numbers = self._numbers.quietly([frame.to_series(index) for index in self._timing.stamp])
        column = self._assumptions.shape.meter
        meters = "" if column is None else frame.to_series(column)
        rows = pl.DataFrame({"now": numbers, "meter": meters}).filter(pl.col("now") != FAULTY)
        if rows.is_empty():
            return
        self._ends = [*(self._ends[:1] or rows["now"][:1]), rows["now"][-1]]
        pairs = rows.select("now", before=pl.col("now").shift().over("meter"))
        now, before = (each.to_numpy() for each in pairs.filter(pl.col("now") != pl.col("before")))
        self._steps += len(now)
        for way, (earlier, later) in enumerate(((before, now), (now, before))):
            linked = (earlier // _DAY == later // _DAY) & ((later - earlier) % _DAY == 1)
            self._links[way] += np.bincount(later[linked] % _DAY, minlength=_DAY)

    def day_from(self) -> time:
        """Where 00:00 follows 23:30 of the same date, each date runs on into the next morning."""
        way = int(self._links.sum(axis=1).argmax())
        links = self._links[way]
        if 2 * links.sum() > self._steps:
            opening = self._ends[way] % _DAY
            for first in (1, 12, 13):
                if links[0] > links[first] and (opening == first or (first == 1 and opening)):
                    return time(first // 2, first % 2 * 30)
        return time(0)

    def clocks(self, day_from: time) -> list[list[datetime]]:
        """The stamps on their own clocks and, if they have offsets, on ours."""
        stamps = [each + timedelta(days=each.time() < day_from) for each in self.stamps]
        own = [stamp.replace(tzinfo=None) for stamp in stamps]
        ours = [local(stamp).replace(tzinfo=None) for stamp in stamps if stamp.tzinfo]
        return [clocks for clocks in (own, ours) if clocks]

    def _read(self, *cells: str) -> int:
        self.stamps.add(stamp := stamp_in(cells, "", self._assumptions))
        return stamp.toordinal() * _DAY + stamp.hour * 2 + stamp.minute // 30
