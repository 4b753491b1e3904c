"""ISC 15: Unit Trip Error Adjustments."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from market.settlement.generators import UnitPeriod
from market.working import Figure, Filed, given, lesser


class TripNotice(NamedTuple):
    """A supplier has agreed to shed load for a unit, from one Trading Day to another."""

    generator: str
    unit: str
    supplier: str
    first: date
    last: date
    line: int | None = None
    withdrawn: bool = False


def adjusted_for_trips(
    errors: Mapping[str, Figure],
    units: Mapping[str, UnitPeriod],
    notices: Iterable[Filed[TripNotice]],
) -> dict[str, Figure]:
    """The errors of a Peak Settlement Period, by account, after each notice in turn."""
    adjusted = dict(errors)
    for filed in notices:
        notice = filed.value
        unit, supplier = units.get(notice.unit), notice.supplier
        if unit is None or not _has_tripped(unit) or supplier not in adjusted:
            continue
        # Only its size, so that neither party's working shows the other's inputs.
        relief = lesser(adjusted[notice.unit], adjusted[supplier])
        if relief > 0:
            figure = given("Trip adjustment", relief.value, "kWh", filed.source(notice.line))
            if relief.estimated:
                figure = figure.as_estimate("one of the two errors is estimated")
            for account in (notice.unit, supplier):
                reduced = adjusted[account] - figure
                adjusted[account] = reduced.named("Error after the trip", "kWh", "ISC 15.2")
    return adjusted


def _has_tripped(unit: UnitPeriod) -> bool:
    """15.2.1 and 15.2.2: nominated, declared unavailable after Gate Closure, and with no output."""
    return unit.nomination > 0 and unit.availability_cut and not unit.actual
