"""Whether stamps that do not say so are the starts or the ends of their half hours."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time

from formats.metering.assumptions import Assumptions
from formats.metering.blocks import Cells
from formats.metering.columns import factorised
from formats.metering.layouts import Edge
from formats.metering.shape import ByStamp
from formats.metering.stamps import read_stamp
from formats.tables.cells import tidy
from market.calendar.periods import local
from market.faults import FaultError

# The first and last stamps of a file that holds whole calendar days or whole Trading Days.
_WHOLE_DAYS: dict[tuple[time, time], Edge] = {
    (time(0, 0), time(23, 30)): "start",
    (time(0, 30), time(0, 0)): "end",
    (time(6, 0), time(5, 30)): "start",
    (time(6, 30), time(6, 0)): "end",
}


def edge_of(timing: ByStamp, assumptions: Assumptions, blocks: Iterable[Cells]) -> Edge:
    """Whether a sheet's stamps are starts or ends. The blocks are read only if nothing says."""
    if edge := timing.edge or assumptions.layout.stamp or _from_whole_days(timing, blocks):
        return edge
    assumptions.assume(
        "whether a time starts or ends its half hour", "each is taken as the end", "stamp"
    )
    return "end"


def _from_whole_days(timing: ByStamp, blocks: Iterable[Cells]) -> Edge | None:
    texts: set[tuple[object, ...]] = set()
    for cells in blocks:
        texts.update(factorised([cells.frame.to_series(index) for index in timing.stamp])[0])
        if len(texts) > _MOST_STAMPS:
            return None
    stamps: set[datetime] = set()
    for row in texts:
        with suppress(FaultError):
            stamps.add(read_stamp("", *(tidy(str(cell or "")) for cell in row)))
    for clocks in (
        [stamp.replace(tzinfo=None) for stamp in stamps],
        [local(stamp).replace(tzinfo=None) for stamp in stamps if stamp.tzinfo],
    ):
        if len(clocks) >= 46 and (
            edge := _WHOLE_DAYS.get((min(clocks).time(), max(clocks).time()))
        ):
            return edge
    return None


# Over ten years of half hours.
_MOST_STAMPS = 200_000
