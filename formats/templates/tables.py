"""Blank tables for one day. The headings are the readers' own, so the two cannot drift apart."""

from collections.abc import Iterable, Mapping, Sequence

from formats.ap06 import assignment, ntc
from formats.moyle import ntc as moyle
from formats.output import Cell
from formats.settlement import despatch, fuel_prices, trip_notices
from formats.statements import payments, received
from formats.tables.table import Table
from formats.templates.layout import Blank, Layout, Request, one_of, table_layout
from formats.trading import availability
from market.calendar.periods import periods
from market.statements.lines import CHARGES
from market.superposition.nominations import FLOWS

Values = Mapping[str, Cell | Blank]

_YES = Blank(choices=("Y", "N"), value="Y")


def north_south_ntc(request: Request) -> Layout:
    """A blank posting of the North–South NTC."""
    return _layout("ntc", request, ntc.TABLE, _each_period(request, {"in_service": _YES}))


def moyle_ntc(request: Request) -> Layout:
    """A blank posting of Moyle's NTC."""
    return _layout("moyle-ntc", request, moyle.TABLE, _each_period(request, {}))


def despatch_instructions(request: Request) -> Layout:
    """A blank table of despatch, with a row for each unit and period."""
    flags = dict.fromkeys(despatch.FLAGS, _YES._replace(value="N"))
    return _layout("despatch", request, despatch.TABLE, _each_unit(request, flags))


def declared_availability(request: Request) -> Layout:
    """A blank declaration of Availability, with a row for each unit and period."""
    return _layout("availability", request, availability.TABLE, _each_unit(request, {}))


def fuel_price(request: Request) -> Layout:
    """A blank table of fuel prices."""
    index = Blank(choices=tuple(fuel_prices.INDICES.values()), value="gas")
    row: Values = {"index": index, "date": request.day, "value": Blank()}
    return _layout("fuel-prices", request, fuel_prices.TABLE, [row])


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
        "last_trading_day": Blank(value=request.day),
    }
    return _layout("trip-notice", request, trip_notices.TABLE, [row])


def payments_made(request: Request) -> Layout:
    """A blank table of payments."""
    row: Values = {"invoice": Blank(), "paid_on": Blank(value=request.day), "reference": Blank()}
    return _layout("payments", request, payments.TABLE, [row])


def received_statement(request: Request) -> Layout:
    """A blank for the lines of a statement that a participant has received, for `compare`."""
    values: Values = {
        "account": one_of([request.party, *request.own_units]),
        "charge": one_of(list(CHARGES)),
        "amount_gbp": Blank(),
    }
    table = Table(received.TABLE.required, ("kwh",))
    return _layout("received-statement", request, table, _each_period(request, values)[:1])


def _each_period(request: Request, values: Values) -> list[Values]:
    day = request.day
    return [{"trading_day": day, "period": period.number, **values} for period in periods(day)]


def _each_unit(request: Request, values: Values) -> list[Values]:
    """One party's units if it is named, and otherwise all."""
    units: Sequence[str | Blank] = request.own_units or request.units or [Blank()]
    return [row for unit in units for row in _each_period(request, {"unit": unit, **values})]


def _layout(name: str, request: Request, table: Table, rows: Iterable[Values]) -> Layout:
    """A column that the rows leave out is a number to fill in."""
    columns = (*table.required, *table.optional)
    cells = ([row.get(column, Blank("decimal")) for column in columns] for row in rows)
    return table_layout(f"{name}-{request.day}", columns, cells)
