"""ISC 19.1: a party's daily statement."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.calendar.periods import Period, periods
from market.exact import rounded
from market.settlement.charges import Charge, Code
from market.settlement.generators import unit_charges
from market.settlement.prices import Prices
from market.settlement.quantities import SettlementDay
from market.settlement.suppliers import supplier_charges
from market.settlement.trips import adjusted_for_trips
from market.working import Figure, total


class Line(NamedTuple):
    """One line of a daily statement."""

    period: int
    account: str
    charge: Code
    # To three decimals, for display.
    kwh: Decimal
    # Positive when owed to NIE.
    amount: Decimal
    estimated: bool


@dataclass(frozen=True)
class Energy:
    """An exact quantity for every period, and whether each rests on an estimate."""

    kwh: tuple[Fraction, ...]
    estimated: tuple[bool, ...]


@dataclass(frozen=True)
class DailyResult:
    """All that the month needs of a party's day."""

    party: str
    day: date
    lines: tuple[Line, ...]
    # By account, after trips: what it lacked, or if negative what it spilled.
    shortfalls: dict[str, Energy]
    # By customer class.
    actual_demand: dict[str, Energy]


@dataclass(frozen=True)
class Settled:
    """A party's settled day, with the working that is not stored."""

    result: DailyResult
    # The working of each line, in order.
    charges: tuple[Charge, ...]
    # Units that were despatched above their nomination with no bid.
    without_bids: frozenset[str]


def settle(day: SettlementDay, party: str) -> Settled:
    """Work out a party's charges for a day.

    Raises `MissingInputError` if a line needs a rate or a price that there is none of.
    """
    found: list[tuple[int, str, Charge]] = []
    shortfalls: dict[str, list[Figure]] = defaultdict(list)
    for period in periods(day.day):
        for account, shortfall, charges in _accounts(day, party, period):
            shortfalls[account].append(shortfall)
            found += [(period.number, account, charge) for charge in charges]
    found.sort(key=lambda each: (each[0], each[1], each[2].code))
    lines = tuple(
        Line(period, account, c.code, rounded(c.kwh.value, 3), c.amount, c.pounds.estimated)
        for period, account, c in found
    )
    energies = {account: _energy(figures) for account, figures in shortfalls.items()}
    return Settled(
        DailyResult(party, day.day, lines, energies, _demand_by_class(day, party)),
        tuple(charge for *_, charge in found),
        frozenset(line.account for line in lines if line.charge == "SEP") - day.bids.keys(),
    )


def _accounts(
    day: SettlementDay, party: str, period: Period
) -> Iterator[tuple[str, Figure, Iterator[Charge]]]:
    prices = Prices(day.day, period, day.rules, day.tariff)
    after_trips = _errors_after_trips(day, period)
    if "supplier" in day.register.parties[party].roles:
        supplier = day.supplier(party, period.number)
        error = after_trips.get(party, supplier.demand_error)
        yield party, -error, supplier_charges(supplier, error, prices)
    for each in day.register.units_of(party, day.day):
        unit = day.unit(each, period)
        error = after_trips.get(each.id, unit.despatch_error)
        yield each.id, error, unit_charges(unit, error, prices)


def _errors_after_trips(day: SettlementDay, period: Period) -> dict[str, Figure]:
    """For the accounts that notices name, in a Peak Settlement Period."""
    notices = [each.value for each in day.trip_notices]
    if not notices or period.number not in day.tariff.peak_periods(day.day):
        return {}
    named = {notice.unit for notice in notices}
    units = {
        id_: day.unit(unit, period) for id_, unit in day.register.units.items() if id_ in named
    }
    errors = {id_: unit.despatch_error for id_, unit in units.items()}
    errors |= {n.supplier: day.supplier(n.supplier, period.number).demand_error for n in notices}
    return adjusted_for_trips(errors, units, day.trip_notices)


def _demand_by_class(day: SettlementDay, supplier: str) -> dict[str, Energy]:
    groups = defaultdict(list)
    for meters in day.meters("supply", supplier):
        groups[meters.group.customer_class].append(meters)
    return {
        customer_class: _energy(
            [total(day.adjusted(each, p.number) for each in meters) for p in periods(day.day)]
        )
        for customer_class, meters in sorted(groups.items())
    }


def _energy(figures: list[Figure]) -> Energy:
    return Energy(tuple(f.value for f in figures), tuple(f.estimated for f in figures))
