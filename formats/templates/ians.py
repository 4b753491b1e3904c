"""A blank IANS. As a workbook it keeps its own record count and checksum."""

from datetime import UTC

from formats.ap06 import ians
from formats.tables.guidance import CLOCK_HEADING, clock_words
from formats.templates.layout import Blank, Layout, Line, Request, Steps, Sum
from market.calendar.periods import periods

# Records may be added by hand as far down as this.
LAST_ROW = 20_000

_HEADER = (
    *("Record type", "Data flow", "From", "Trading date", "Number of records", "Checksum"),
    *("Created (GMT)", "Completed (GMT)", "Test data"),
)
_DETAIL = (
    *("Record type", "Period", "Northern party", "Southern party", "North-South (MWh)"),
    *("South-North (MWh)", "Green (G) or CHP (C)"),
)
_STEPS = Steps(
    "For each trade (D1) give the other party and the half hour's MWh.",
    "D2 rows are for matches. Copy rows for a second party.",
    "Keep the file's name. For a correction raise its 001 to 002.",
)


def ians_template(request: Request) -> Layout:
    """A blank IANS, with a trade and a match for each period."""
    layout = Layout(ians.file_stem(request.party, request.day, 1), "IANS", [13] * 6 + [17] * 3)
    layout.steps_row, layout.steps = 4, _STEPS
    day = periods(request.day)
    stamp = f"{request.now.astimezone(UTC):%Y%m%d%H%M%S}"
    layout.lines.append(Line(_HEADER, "guide"))
    layout.add(
        *("H", ians.FLOW, request.party, f"{request.day:%Y%m%d}"),
        Sum(
            f'SUMPRODUCT((C4:C{LAST_ROW}<>"")*(D4:D{LAST_ROW}<>""))',
            0,
        ),
        Sum(f"ROUND(SUM(E4:F{LAST_ROW}),3)", 0),
        *(stamp, stamp, Blank(choices=("N", "Y"), value="N")),
    )
    layout.lines.append(Line(_DETAIL, "guide", CLOCK_HEADING))
    amount = Blank("decimal", value=0, most=str(ians.LARGEST_MWH))
    other = Blank(choices=tuple(request.counterparties))
    pair: tuple[Blank | str, ...]
    pair = (other, request.party) if request.is_southern else (request.party, other)
    for kind, flag in (("D1", [Blank(choices=("G", "C"))]), ("D2", [])):
        for period in day:
            number = Blank("whole", value=period.number, most=len(day), is_given=True)
            line = Line((kind, number, *pair, amount, amount, *flag))
            layout.lines.append(line._replace(clock=clock_words(period)))
    return layout
