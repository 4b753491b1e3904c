"""Blanks for a day's meter readings, and for the register of meters."""

from typing import get_args

from formats.metering.register import HEADINGS, HIGH_VOLTAGES, LOW_VOLTAGE
from formats.templates.layout import Blank, Layout, Line, Request, Steps, table_layout
from market.calendar.periods import periods
from market.settlement.metered import MeterKind

# The register's rows that are ready to be typed in, after the first.
SPARE_ROWS = 100


def meter_readings(request: Request) -> Layout:
    """A blank meter file in our own layout, with a row for each meter and period."""
    day, count = Blank("date", value=request.day, is_given=True), len(periods(request.day))
    rows = (
        (
            Blank("id", value=meter, is_given=bool(meter)),
            day,
            Blank("whole", value=period.number, most=count, is_given=True),
            period.start_label,
            Blank("decimal"),
            Blank(choices=("Y", "N"), value="N"),
        )
        for meter in request.meters or [""]
        for period in periods(request.day)
    )
    headings = ("meter_id", "trading_day", "period", "start", "kwh", "estimated")
    layout = table_layout(f"metering-{request.day}", headings, rows)
    layout.steps = Steps(
        "Give the kWh of each half hour. Put Y beside a reading that is an estimate.",
        "Copy a meter's rows for another meter. Delete the rows that have no reading.",
        "Save it and put it in inbox/. A later reading replaces an earlier one.",
    )
    return _under_its_steps(layout)


def meter_register(request: Request) -> Layout:
    """A blank config/meters.csv."""
    cells = (
        Blank("id"),
        Blank(choices=get_args(MeterKind)),
        Blank(choices=(*request.suppliers, *request.units)),
        Blank(choices=tuple(map(str, (*HIGH_VOLTAGES, LOW_VOLTAGE)))),
        Blank(),
        Blank("date"),
        Blank("date"),
    )
    layout = table_layout(
        "meters", HEADINGS, [(*cells[:5], Blank("date", value=request.day), cells[6])]
    )
    layout.lines += [Line(cells, "spare")] * SPARE_ROWS
    layout.steps = Steps(
        "Give each meter a row. The owner of a unit meter is its unit. Any other's is a supplier.",
        "Give its first Trading Day as 'from'. Leave 'to' empty until it ends or changes owner.",
        "Save it as CSV in place of config/meters.csv. It must list every meter that you have.",
    )
    return _under_its_steps(layout)


def _under_its_steps(layout: Layout) -> Layout:
    """A long file is read in bulk, which takes no cell to the right of its columns."""
    layout.lines[:0] = [Line((), "spare")] * len(layout.steps)
    layout.widths = [20, *layout.widths[1:]]
    return layout
