"""A day's part of a statement: its daily charges, and the System Charges of ISC 16."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from market.calendar.periods import periods
from market.exact import PENCE_PER_POUND, pennies, rounded
from market.settlement.daily import DailyResult
from market.statements.lines import CHARGES, Line
from market.statements.rates import Rates
from market.working import Figure, total


@dataclass(frozen=True)
class SystemCharges:
    """The rates of one day. v3.0 has one for every kWh, and v4.0 one for each customer class."""

    day: date
    rates: Rates
    by_class: bool

    def rate(self, customer_class: str) -> Figure | None:
        """In £/kWh: P + Q + R."""
        if customer_class not in self._found:
            whom = customer_class if self.by_class else ""
            found = (each.on(self.day, whom) for each in self.rates.system_charges)
            parts = [each for each in found if each is not None]
            self._found[customer_class] = total(parts) / PENCE_PER_POUND if parts else None
        return self._found[customer_class]

    def falls_to_general(self, customer_class: str) -> bool:
        """Whether other classes have their own rates and this has not, as when it is misspelt."""
        if not (self.by_class and customer_class):
            return False
        rates = (rate for each in self.rates.system_charges for rate in each.rates)
        own = {r.only_for.casefold() for r in rates if r.only_for and self.day in r.span}
        return bool(own) and customer_class.casefold() not in own

    def charge(self, actual_demand: Mapping[str, Figure]) -> Figure:
        """ISC 16: one period's Actual Demand of each class, at that class's rate."""
        rated = ((demand, self.rate(name)) for name, demand in actual_demand.items())
        pounds = total(demand * rate for demand, rate in rated if rate is not None)
        return pounds.named(CHARGES["SSC"].name, "£", CHARGES["SSC"].clause)

    @cached_property
    def _found(self) -> dict[str, Figure | None]:
        return {}


class DayLines(NamedTuple):
    """One day's lines of a statement, and what they lack."""

    lines: list[Line]
    # The customer classes that have no System Charges rate.
    unrated: set[str]
    # Those that pay the general rate, while others have their own.
    at_general_rate: set[str]
    # How many quantities rest on an estimate, whether or not they gave a line.
    estimates: int
    # The unrated classes that had some demand.
    uncharged: Set[str] = frozenset()


def day_lines(result: DailyResult, system: SystemCharges) -> DayLines:
    """A settled day's charges, with its System Charges added period by period."""
    demand = result.actual_demand
    rated = {name: energy for name, energy in demand.items() if system.rate(name) is not None}
    lines = [Line(result.day, *line) for line in result.lines]
    for index, period in enumerate(periods(result.day) if rated else ()):
        by_class = {
            name: Figure(energy.kwh[index], estimated=energy.estimated[index])
            for name, energy in rated.items()
        }
        if kwh := total(by_class.values()):
            amounts = rounded(kwh.value, 3), pennies(system.charge(by_class).value), kwh.estimated
            lines.append(Line(result.day, period.number, result.party, "SSC", *amounts))
    lines.sort(key=lambda line: (line.period, line.account, line.charge))
    general = set(filter(system.falls_to_general, rated))
    unrated = demand.keys() - rated.keys()
    uncharged = {name for name in unrated if any(demand[name].kwh)}
    return DayLines(lines, unrated, general, estimates_in(result), uncharged)


def estimates_in(result: DailyResult) -> int:
    """How many of a settled day's quantities rest on an estimate."""
    energies = (*result.shortfalls.values(), *result.actual_demand.values())
    return sum(sum(e.estimated) for e in energies) + sum(line.estimated for line in result.lines)
