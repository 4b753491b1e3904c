"""A blank IANS. As a workbook it keeps its own record count and checksum."""

from datetime import UTC

from formats.ap06 import ians
from formats.templates.layout import Blank, Layout, Line, Request, Sum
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


def ians_template(request: Request) -> Layout:
    """A blank IANS, with a trade and a match for each period."""
    layout = Layout(ians.file_stem(request.party, request.day, 1), "IANS", [17] * 9)
    numbers = [period.number for period in periods(request.day)]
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
    layout.lines.append(Line(_DETAIL, "guide"))
    amount = Blank("decimal", value=0)
    other = Blank(choices=tuple(request.counterparties))
    pair = (other, request.party) if request.is_southern else (request.party, other)
    for kind, flag in (("D1", [Blank(choices=("G", "C"))]), ("D2", [])):
        for number in numbers:
            layout.add(kind, number, *pair, amount, amount, *flag)
    return layout
