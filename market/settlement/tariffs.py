"""What the Code takes from the Bulk Supply Tariff: Unit Rates and Peak Settlement Periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, TypeAlias

from market.calendar.business_days import BusinessDays
from market.calendar.periods import Period, periods
from market.calendar.words import day_words
from market.dated import Span
from market.exact import PENCE_PER_POUND
from market.working import Figure, parameter

DayKind: TypeAlias = Literal["weekdays", "weekends", "all"]


class MissingInputError(Exception):
    """Something that cannot be estimated is missing, so the statement must wait for it."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True, kw_only=True)
class Band:
    """Times of day on certain days. The kind of day and the month go by the Trading Day."""

    days: DayKind = "all"
    months: frozenset[int] = frozenset(range(1, 13))
    # As HH:MM. A band that ends at or before its start runs over midnight.
    start: str = "00:00"
    end: str = "24:00"

    def covers(self, day: date, period: Period, business_days: BusinessDays) -> bool:
        after_start, before_end = self.start <= period.start_label, period.start_label < self.end
        in_hours = (
            after_start and before_end if self.start < self.end else after_start or before_end
        )
        kind = "weekdays" if day in business_days else "weekends"
        return in_hours and day.month in self.months and self.days in (kind, "all")


@dataclass(frozen=True)
class UnitRates:
    """The Unit Rate from one day on, and the bands of time that have rates of their own."""

    since: date
    pence_per_kwh: Decimal
    bands: tuple[tuple[Band, Decimal], ...] = ()


@dataclass(frozen=True)
class Tariff:
    """The Unit Rates and the Peak Settlement Periods, through time."""

    business_days: BusinessDays
    unit_rates: Sequence[UnitRates] = ()
    peaks: Sequence[tuple[Span, Band]] = ()

    def unit_rate(self, day: date, period: Period) -> Figure:
        """In £/kWh: the first band that covers the period, of the latest rates to have come."""
        begun = [rates for rates in self.unit_rates if rates.since <= day]
        if not begun:
            message = f"config/tariffs.toml has no Unit Rate for {day_words(day)}"
            raise MissingInputError("unit_rate_missing", message)
        rates = max(begun, key=lambda each: each.since)
        banded = (p for band, p in rates.bands if band.covers(day, period, self.business_days))
        pence = next(banded, rates.pence_per_kwh)
        rate = parameter("Unit Rate", pence, "p/kWh", "Bulk Supply Tariff", rates.since)
        return rate / PENCE_PER_POUND

    def peak_periods(self, day: date) -> frozenset[int]:
        return frozenset(
            period.number
            for span, band in self.peaks
            if day in span
            for period in periods(day)
            if band.covers(day, period, self.business_days)
        )
