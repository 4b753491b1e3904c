"""Despatch, fuel prices and unit trip notices."""

from collections.abc import Iterator
from operator import attrgetter

from daemon.core.kinds import Admission, only_day, table_kind
from daemon.ledger.topics import Record
from daemon.subjects.settlement import flags
from daemon.subjects.settlement.topics import DESPATCH, FUEL_PRICES, TRIP_NOTICES
from formats.settlement import despatch, fuel_prices, trip_notices
from market.calendar.months import Month, months
from market.calendar.words import time_words
from market.dated import Span
from market.settlement.fuel import FuelPrice
from market.settlement.quantities import Despatch
from market.settlement.trips import TripNotice
from market.trading.names import Names


def _admit_despatch(instructions: list[Despatch], admission: Admission) -> Iterator[Record]:
    named = []
    for each in instructions:
        names = Names(admission.view.config.register, each.day, admission.findings)
        unit = names.unit(each.unit, line=each.line)
        named.append(each._replace(unit=unit))
    if not admission.findings.faults:
        flags.warn_of_despatch(named, admission)
    return (DESPATCH.record(each.day, f"{each.unit}/{each.period}", each) for each in named)


def _admit_fuel_prices(prices: list[FuelPrice], admission: Admission) -> Iterator[Record]:
    flags.warn_of_prices(prices, admission)
    return (FUEL_PRICES.record(f"{each.series}/{each.day}", "", each) for each in prices)


def _admit_trip_notices(notices: list[TripNotice], admission: Admission) -> Iterator[Record]:
    """Two parties give a notice together (ISC 15.1), so it is the operator who files it."""
    view, findings = admission.view, admission.findings
    for each in notices:
        names = Names(view.config.register, each.first, findings)
        generator = names.in_role(each.generator, "generator", each.line)
        unit = names.unit(each.unit, generator, each.line)
        supplier = names.in_role(each.supplier, "supplier", each.line)
        if admission.received_at > (due := view.config.timetable(each.first).gate_closure):
            message = (
                f"This notice was due by {time_words(due)} (ISC 15.1). It is taken to have been "
                "given to the operator in time."
            )
            findings.warn("late", message, each.line)
        notice = each._replace(generator=generator, unit=unit, supplier=supplier)
        key = f"{unit}/{supplier}/{each.first}"
        # It stands in front of an earlier one in every month that either covers.
        earlier = view.record(TRIP_NOTICES, str(Month.of(each.first)), key)
        last = max(each.last, earlier.value.last) if earlier else each.last
        for month in months(Span(each.first, last)):
            yield TRIP_NOTICES.record(str(month), key, notice)


KINDS = (
    table_kind(
        "despatch",
        despatch.TABLE,
        despatch.read,
        _admit_despatch,
        trading_day=only_day,
        concerns=flags.despatch_concerns,
    ),
    table_kind(
        "fuel_prices",
        fuel_prices.TABLE,
        fuel_prices.read,
        _admit_fuel_prices,
        concerns=flags.price_concerns,
    ),
    table_kind(
        "trip_notice",
        trip_notices.TABLE,
        trip_notices.read,
        _admit_trip_notices,
        size_limit=attrgetter("form_bytes"),
    ),
)
