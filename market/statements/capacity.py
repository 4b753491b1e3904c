"""ISC 17: the Makeup Capacity Charge, its instalments and its reconciliation."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.calendar.months import Month
from market.calendar.words import day_words
from market.exact import PERIODS_PER_HOUR, pennies, plain
from market.settlement.daily import DailyResult, Energy
from market.statements.lines import NOTHING, in_pennies
from market.statements.rates import Rates
from market.statements.rules import StatementRules
from market.working import Figure, given, greater, total


class Peaks(NamedTuple):
    """A Trading Year's Peak Settlement Periods, and a party's results on the days it took part."""

    periods: Mapping[date, frozenset[int]]
    results: Mapping[date, DailyResult]

    @property
    def estimates(self) -> Counter[date]:
        return Counter(
            day
            for day, result in self.results.items()
            for energy in result.shortfalls.values()
            for period in self.periods[day]
            if energy.estimated[period - 1]
        )


def demand(result: DailyResult, period: int) -> Figure:
    """A party's Demand in one period, which is twice each account's shortfall (17.3.3).

    One unit's spill does not offset another's lack.
    """
    lacking = (_shortfall(account, each, period) for account, each in result.shortfalls.items())
    kw = total(greater(each, 0) for each in lacking) * PERIODS_PER_HOUR
    return kw.named(f"Demand on {day_words(result.day)}, period {period}", "kW", "ISC 17.3.3")


def _shortfall(account: str, energy: Energy, period: int) -> Figure:
    figure = given(f"Shortfall of {account}", energy.kwh[period - 1], "kWh")
    return figure.as_estimate("ISC 19.4") if energy.estimated[period - 1] else figure


def chargeable_peak_demand(peaks: Peaks, load_management_reduction: Figure | None) -> Figure:
    """A party's average Demand in the year's peaks, less any load management (17.3)."""
    by_day = (
        total(demand(result, period) for period in sorted(peaks.periods[day])).named(
            f"Sum of peak Demands on {day_words(day)}", "kW", "ISC 17.3.1"
        )
        for day, result in peaks.results.items()
    )
    count = given("Peak Settlement Periods", sum(map(len, peaks.periods.values())), "")
    average = total(by_day) / count
    if load_management_reduction is not None:
        average = greater(average - load_management_reduction, 0)
    return average.named("Chargeable Peak Demand", "kW", "ISC 17.3")


def estimated_charge(
    party: str, day: date, last_year_kw: Fraction | None, rates: Rates
) -> Figure | None:
    """The year's likely charge: as agreed, or else on last year's peak demand (17.4)."""
    if (capacity_rate := rates.capacity.on(day)) is None:
        return None
    agreed = rates.capacity_estimates.on(day, party)
    if agreed is not None or last_year_kw is None:
        return agreed
    last_year = given("Last year's Chargeable Peak Demand", last_year_kw, "kW")
    return (capacity_rate * last_year).named("Estimated Makeup Capacity Charge", "£", "ISC 17.4")


def instalment(
    party: str, day: date, last_year_kw: Fraction | None, rates: Rates, rules: StatementRules
) -> Figure | None:
    """A month's share of the estimate: 19% from November to February, or else 3% (17.4)."""
    if (estimate := estimated_charge(party, day, last_year_kw, rates)) is None:
        return None
    is_winter = day.month in rules.winter_instalment_months
    return estimate * rules.figure("winter_instalment" if is_winter else "other_instalment")


def reconciliation(
    rate: Figure, peak_demand: Figure, billed: Mapping[Month, Decimal], before: Figure | None = None
) -> Figure:
    """The year's charge less its instalments, with no interest (17.2, 17.4).

    `before` is what was billed of them before the site began.
    """
    exact = (rate * peak_demand).named("Makeup Capacity Charge", "£", "ISC 17.2")
    charge = in_pennies(exact).named("The year's charge", "£")
    paid = total(given(f"Instalment for {m.words}", pounds, "£") for m, pounds in billed.items())
    paid = paid if before is None else before + paid
    return charge - paid.named("Instalments", "£", "ISC 17.4")


def reconciliation_words(
    rate: Figure, peak_demand: Figure, billed: Mapping[Month, Decimal], before: Figure | None
) -> str:
    """A reconciliation's sum, for the statement's notes."""
    charge, paid = pennies(rate.value * peak_demand.value), sum(billed.values(), NOTHING)
    parts = [f"£{pounds:,} for {month.words}" for month, pounds in billed.items() if pounds]
    if before is not None:
        parts.insert(0, f"£{pennies(before.value):,} billed earlier")
        paid += pennies(before.value)
    less = (
        f"Its instalments are £{paid:,}: {' + '.join(parts)}" if parts else "It had no instalments"
    )
    return (
        f"Reconciliation (ISC 17.4): a Chargeable Peak Demand of "
        f"{Decimal(plain(peak_demand.value, 3)):,} kW at £{plain(rate.value)} a kW makes the "
        f"year's charge £{charge:,}. {less}."
    )
