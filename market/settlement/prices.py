"""The prices of one Settlement Period (ISC 13.4, 14.6, Schedule 6)."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from market.calendar.periods import Period
from market.exact import PENCE_PER_POUND
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import Tariff
from market.working import Figure


@dataclass(frozen=True)
class Prices:
    """The makeup and spill prices of one period, under its day's rules and tariff."""

    day: date
    period: Period
    rules: SettlementRules
    tariff: Tariff

    @cached_property
    def unit_rate(self) -> Figure:
        return self.tariff.unit_rate(self.day, self.period)

    def spill(self, error: Figure, tolerance: Figure) -> Figure:
        """In £/kWh. The whole of a spill takes one price."""
        season = "summer" if self.day.month in self.rules.spill_summer_months else "winter"
        side = "within" if abs(error) <= tolerance else "outside"
        pence = self.rules.figure(f"spill_{season}_{side}")
        return (pence / PENCE_PER_POUND).because(f"it is {side} tolerance", error, tolerance)

    @cached_property
    def makeup_adjustment_factor(self) -> Figure:
        """Schedule 6. A period that ends before the first step has a factor of 1."""
        column = f"makeup_factors_{self._column()}"
        factors = getattr(self.rules, column)
        steps = {_midnight_last(f"{ending:%H:%M}"): factor for ending, factor in factors.items()}
        ending = _midnight_last(self.period.end_label)
        begun = [step for step in steps if step <= ending]
        return self.rules.figure(column, steps[max(begun)] if begun else 1)

    def _column(self) -> str:
        day, rules = self.day, self.rules
        weekday = day in self.tariff.business_days
        if day.month in rules.makeup_summer_months:
            if not weekday:
                return "summer_weekends"
            shoulder = day.month in rules.makeup_shoulder_months
            return "april_and_october" if shoulder else "may_to_september"
        christmas = not rules.christmas_to < (day.month, day.day) < rules.christmas_from
        return "winter_weekdays" if weekday and not christmas else "winter_weekends"


def _midnight_last(label: str) -> str:
    return label.replace("00:00", "24:00")


def makeup_charge(shortfall: Figure, nominated: Figure, prices: Prices) -> Figure:
    """The cost of a shortfall (ISC 13.5, 14.7).

    It is at the Unit Rate up to the tolerance, and at the adjusted rate beyond it.
    """
    if not prices.rules.two_tier_makeup:
        return shortfall * prices.unit_rate
    tolerance = nominated * prices.rules.figure("makeup_tolerance")
    tolerance = tolerance.named("Tolerance", "kWh", "ISC 13.6.1, 14.8.1")
    if shortfall <= tolerance:
        return (shortfall * prices.unit_rate).because("it is within tolerance", tolerance)
    beyond = (shortfall - tolerance) * prices.unit_rate * prices.makeup_adjustment_factor
    return (tolerance * prices.unit_rate + beyond).because("it is outside tolerance")
