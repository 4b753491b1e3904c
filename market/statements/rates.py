"""What ISC 16 to 19 take from outside the Code. Each rate is dated, and any may be absent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.calendar.months import Month
from market.dated import Span
from market.working import Figure, parameter

PERCENT = 100
# What a rate of VAT may be set for. "moyle" and "usage" each stand for both of their directions.
Supply: TypeAlias = Literal[
    "to_nie", "by_nie", "moyle", "moyle_import", "moyle_export", "usage", "usage_ns", "usage_sn"
]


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

    def has_own(self, day: date, whom: str) -> bool:
        """Whether a party or class has a rate of its own on the day."""
        return any(day in r.span and r.only_for.casefold() == whom.casefold() for r in self.rates)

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
    # Rates of VAT that prevail over `vat` for one kind of supply.
    vat_for: Mapping[str, Schedule] = field(default_factory=dict)
    # What was billed of a Trading Year's instalments before the site began.
    instalments_paid: Schedule = Schedule("Instalments paid", "£", "ISC 17.4")

    def vat_on(self, day: date, party: str, supply: Supply) -> Figure | None:
        """A supply's rate of VAT: the party's own if it has one, and then the narrowest."""
        ranked = sorted(self._vat(supply), key=lambda each: not each.has_own(day, party))
        return next((rate for each in ranked if (rate := each.on(day, party)) is not None), None)

    def expects_vat(self, supply: Supply) -> bool:
        """Whether the site has ever set a rate for such a supply, so that a gap is a slip."""
        sides = ("to_nie", "by_nie") if supply.endswith("nie") else (supply,)
        return any(each.rates for side in sides for each in self._vat(side))

    def _vat(self, supply: str) -> list[Schedule]:
        family = supply.partition("_")[0]
        own = [self.vat_for[name] for name in (supply, family) if name in self.vat_for]
        # AP06 9 leaves VAT on usage to the auction agreements.
        return own if family == "usage" else [*own, self.vat]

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
