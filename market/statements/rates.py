"""What ISC 16 to 19 take from outside the Code. Each rate is dated, and any may be absent."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from market.calendar.months import Month
from market.dated import Span
from market.working import Figure, parameter

PERCENT = 100


class Rate(NamedTuple):
    """One value of a rate, and the days for which it holds."""

    span: Span
    value: Decimal
    # The party or customer class that it is for. Empty if it is for all the rest.
    only_for: str = ""


@dataclass(frozen=True)
class Schedule:
    """One rate through time."""

    name: str
    unit: str
    clause: str
    rates: Sequence[Rate] = ()

    def on(self, day: date, whom: str = "") -> Figure | None:
        """The latest to have begun, preferring one that is for this party or class."""
        meant = whom.casefold(), ""
        in_force = [r for r in self.rates if day in r.span and r.only_for.casefold() in meant]
        if not in_force:
            return None
        rate = max(in_force, key=lambda each: (bool(each.only_for), each.span.first))
        name = f"{self.name} for {whom}" if rate.only_for else self.name
        return parameter(name, rate.value, self.unit, self.clause, rate.span.first)

    def covers(self, span: Span) -> bool:
        return any(rate.span.overlaps(span) for rate in self.rates)


class Dispute(NamedTuple):
    """A party's dispute of one month's statement (ISC 19.5)."""

    party: str
    month: Month
    # From the day on which it was raised to the day on which it was closed.
    open: Span


@dataclass(frozen=True, kw_only=True)
class Rates:
    """Every rate that a month's bills need, and the disputes."""

    # The SSS Charge, the PSO Charge and New System Charges.
    system_charges: tuple[Schedule, ...]
    capacity: Schedule
    capacity_estimates: Schedule
    load_management: Schedule
    administration: Schedule
    # Each lasts one month.
    shortfall_payments: Schedule
    vat: Schedule
    base_rate: Schedule
    disputes: Sequence[Dispute] = ()

    @property
    def _fixed(self) -> tuple[Schedule, ...]:
        return self.capacity, self.administration, self.shortfall_payments

    def has_fixed_charge(self, month: Month) -> bool:
        """Whether something may be owed for the month even with no trading in it."""
        return any(each.covers(Span(month.first, month.last)) for each in self._fixed)

    def next_fixed_charge(self, after: Month) -> Month | None:
        starts = {Month.of(rate.span.first) for each in self._fixed for rate in each.rates}
        later = sorted(month for month in {after.plus(1), *starts} if month > after)
        return next(filter(self.has_fixed_charge, later), None)
