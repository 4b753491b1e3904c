"""Headings for a file that has none, going by what its rows hold."""

import re
from collections.abc import Sequence

from formats.metering.day_columns import DAY_WIDTHS
from formats.metering.layouts import Layout
from formats.metering.stamps import in_order, is_dated
from formats.metering.words import is_only_a_label, said_by
from formats.tables.sheet import Row

# The day on which the clocks go forward.
_FEWEST = min(DAY_WIDTHS) - 2
_MOST_BEFORE = 8
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")


def supplied_headings(rows: Sequence[Row], layout: Layout) -> list[str] | None:
    """The layout's headings or else a meter and a date, and then those of a day's readings.

    The first of the rows is the first of readings.
    """
    first = rows[0]
    headings = list(layout.headings) or _leading(first, layout)
    if headings is None or len(first.cells) - len(headings) < _FEWEST:
        return headings if layout.headings else None
    rest = first.cells[len(headings) :]
    count = max(len(row.cells) for row in rows) - len(headings)
    marked = [place for place, cell in enumerate(rest) if cell.isalpha()]
    if len(rest) < 2 * _FEWEST:
        fits = layout.headings or len(rest) <= max(DAY_WIDTHS)
        return headings + _numbers("", count) if fits else None
    if not marked:
        return None
    values, marks = _numbers("", (count + 1) // 2), _numbers("flag ", (count + 1) // 2)
    if marked[0] >= min(DAY_WIDTHS):
        values = _numbers("", marked[0])
        return headings + values + _numbers("flag ", len(values))
    pairs = zip(values, marks, strict=True) if marked[0] % 2 else zip(marks, values, strict=True)
    return headings + [heading for pair in pairs for heading in pair]


def _leading(row: Row, layout: Layout) -> list[str] | None:
    """The headings of the columns before the readings. Those of labels are left blank."""
    before = row.cells[:-_FEWEST][:_MOST_BEFORE]
    dates = [i for i, cell in enumerate(before) if is_dated(in_order(cell, layout.date_order))]
    # A serial number may pass for a date written as 20170401.
    dated = next((i for i in dates if not before[i].isdigit()), None)
    if dated is None:
        return None
    headings = [*[""] * dated, "date"]
    ids = [place for place in range(dated) if not is_only_a_label(row.cells[place])]
    if ids:
        headings[ids[0]] = "meter"
    after = row.cells[len(headings) : len(headings) + _MOST_BEFORE]
    labels = next((n for n, cell in enumerate(after) if not cell or _NUMBER.fullmatch(cell)), 0)
    # A first reading that is damaged must not pass for a label, which would move all the rest.
    is_short = len(row.cells) - len(headings) - labels < min(DAY_WIDTHS)
    if is_short and not all(is_only_a_label(cell) and said_by(cell) for cell in after[:labels]):
        return headings
    # A row that ends in a reading, and has a mark before each, has one before the first too.
    leads = labels and row.cells[-2].isalpha() and not row.cells[-1].isalpha()
    return headings + [""] * (labels - bool(leads))


def _numbers(prefix: str, count: int) -> list[str]:
    width = min(DAY_WIDTHS) if count <= min(DAY_WIDTHS) else max(DAY_WIDTHS)
    return [f"{prefix}{number}" for number in range(1, width + 1)]
