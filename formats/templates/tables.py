"""Blank tables for one day. The headings are the readers' own, so the two cannot drift apart."""

from collections.abc import Mapping, Sequence
from datetime import date

from formats.ap06 import assignment, ntc
from formats.moyle import ntc as moyle
from formats.output import Cell
from formats.settlement import despatch, fuel_prices, trip_notices
from formats.statements import payments, received
from formats.tables.guidance import clock_words
from formats.tables.table import Table
from formats.templates.layout import Blank, Layout, Request, Steps, one_of, table_layout
from formats.trading import availability
from market.calendar.periods import periods
from market.statements.lines import CHARGES
from market.superposition.nominations import FLOWS

Values = Mapping[str, Cell | Blank]

_YES = Blank(choices=("Y", "N"), value="Y")
_IN_MW = "Give the MW of each period in the shaded cells. Delete the rows that are not to change."


def north_south_ntc(request: Request) -> Layout:
    """A blank posting of the North–South NTC."""
    return _layout("ntc", request, ntc.TABLE, _each_period(request, {"in_service": _YES}), _IN_MW)


def moyle_ntc(request: Request) -> Layout:
    """A blank posting of Moyle's NTC."""
    return _layout("moyle-ntc", request, moyle.TABLE, _each_period(request, {}), _IN_MW)


def despatch_instructions(request: Request) -> Layout:
    """A blank table of despatch, with a row for each unit and period."""
    flags = dict.fromkeys(despatch.FLAGS, _YES._replace(value="N"))
    fill = "Give each unit's kWh for each half hour. Delete the rows that are not to change."
    return _layout("despatch", request, despatch.TABLE, _each_unit(request, flags), fill)


def declared_availability(request: Request) -> Layout:
    """A blank declaration of Availability, with a row for each unit and period."""
    return _layout("availability", request, availability.TABLE, _each_unit(request, {}), _IN_MW)


def fuel_price(request: Request) -> Layout:
    """A blank table of fuel prices."""
    index = Blank(choices=tuple(fuel_prices.INDICES.values()), value="gas")
    row: Values = {"index": index, "date": request.day, "value": Blank("signed")}
    fill = "Give gas in pence a therm and other fuels in dollars a tonne. Copy the row for more."
    return _layout("fuel-prices", request, fuel_prices.TABLE, [row], fill)


def ltcce_assignment(request: Request) -> Layout:
    """A blank assignment of long-term North–South capacity."""
    row: Values = {
        "holder": request.party,
        "trading_day": request.day,
        "route": one_of(FLOWS),
        "assignee": Blank(),
    }
    return _layout("ltcce-assignment", request, assignment.TABLE, [row])


def trip_notice(request: Request) -> Layout:
    """A blank notice of a unit's trip."""
    row: Values = {
        "generator": request.party or one_of(request.generators),
        "unit": one_of(request.own_units or request.units),
        "supplier": one_of(request.suppliers),
        "first_trading_day": request.day,
        "last_trading_day": Blank("date", value=request.day),
        "withdrawn": _YES._replace(value="N"),
    }
    return _layout("trip-notice", request, trip_notices.TABLE, [row])


def payments_made(request: Request) -> Layout:
    """A blank table of payments."""
    paid_on = Blank("date", value=request.day)
    row: Values = {"invoice": Blank(), "paid_on": paid_on, "reference": Blank()}
    return _layout("payments", request, payments.TABLE, [row])


def received_statement(request: Request) -> Layout:
    """A blank for the lines of a statement that a participant has received, for `compare`."""
    values: Values = {
        "account": one_of([request.party, *request.own_units]),
        "charge": one_of(list(CHARGES)),
        "amount_gbp": Blank("signed"),
    }
    table = Table(received.TABLE.required, ("kwh",))
    layout = _layout("received-statement", request, table, _each_period(request, values)[:1])
    layout.steps = layout.steps._replace(send="Give it to the command tieline compare.")
    return layout


def _each_period(request: Request, values: Values) -> list[Values]:
    day = request.day
    return [{"trading_day": day, "period": period.number, **values} for period in periods(day)]


def _each_unit(request: Request, values: Values) -> list[Values]:
    """One party's units if it is named, and otherwise all."""
    units: Sequence[str | Blank] = request.own_units or request.units or [Blank()]
    return [row for unit in units for row in _each_period(request, {"unit": unit, **values})]


def _layout(
    name: str,
    request: Request,
    table: Table,
    rows: Sequence[Values],
    fill: str = "Fill in the shaded cells. Copy the row for more.",
) -> Layout:
    """A column that the rows leave out is a number to fill in."""
    columns = (*table.required, *table.optional)
    times = {period.number: clock_words(period) for period in periods(request.day)}

    def cell(column: str, value: Cell | Blank) -> Cell | Blank:
        if column == "period" and isinstance(value, int):
            return Blank("whole", value=value, most=len(times), is_given=True)
        return Blank("date", value=value, is_given=True) if isinstance(value, date) else value

    cells = ([cell(each, row.get(each, Blank("decimal"))) for each in columns] for row in rows)
    # A single row is there to be copied and renumbered, which would leave its time behind.
    clocks = [times[n] for row in rows if rows[1:] and isinstance(n := row.get("period"), int)]
    layout = table_layout(f"{name}-{request.day}", columns, cells, clocks)
    layout.steps = Steps(fill)
    return layout
