"""Blank tables for the operator, with a row for each period of a day."""

from collections.abc import Mapping, Sequence

from formats.output import Cell
from formats.templates.layout import Blank, Layout, Request, table_layout
from market.calendar.periods import periods

_NUMBER = Blank("decimal")
_YES = Blank(choices=("Y", "N"), value="Y")
_NO = _YES._replace(value="N")


def north_south_ntc(request: Request) -> Layout:
    return _by_period("ntc", request, {"ns_mw": _NUMBER, "sn_mw": _NUMBER, "in_service": _YES})


def moyle_ntc(request: Request) -> Layout:
    return _by_period(
        "moyle-ntc", request, {"moyle_import_mw": _NUMBER, "moyle_export_mw": _NUMBER}
    )


def _by_period(name: str, request: Request, blanks: Mapping[str, Blank]) -> Layout:
    rows: list[Sequence[Cell | Blank]] = [
        [request.day, period.number, *blanks.values()] for period in periods(request.day)
    ]
    return table_layout(f"{name}-{request.day}", ("trading_day", "period", *blanks), rows)


def despatch(request: Request) -> Layout:
    """For one party's units if it is named, and otherwise for all."""
    blanks = {
        "despatched_kwh": _NUMBER,
        "start_up": _NO,
        "synchronised": Blank(choices=_YES.choices),
        "frequency_transient": _NO,
        "availability_cut": _NO,
    }
    units: Sequence[str | Blank] = request.own_units or request.units or [Blank()]
    rows = (
        (unit, request.day, period.number, *blanks.values())
        for unit in units
        for period in periods(request.day)
    )
    return table_layout(f"despatch-{request.day}", ("unit", "trading_day", "period", *blanks), rows)


def fuel_prices(request: Request) -> Layout:
    rows = [(Blank(value="gas"), request.day, _NUMBER)]
    return table_layout(f"fuel-prices-{request.day}", ("index", "date", "value"), rows)
