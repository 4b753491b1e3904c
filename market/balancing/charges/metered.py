"""BM Unit Metered Volumes that are worked out, not read from a meter (T4.1, T4.2)."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from market.balancing.charges.registration import BmUnit, Status
from market.balancing.charges.totals import market_total
from market.balancing.rules import P217, BalancingRules
from market.balancing.settlement_day import USUAL_PERIODS, period_count
from market.working import Figure, greater, lesser


def error_volume(unit: BmUnit, interconnector: Figure, users: Iterable[Figure]) -> Figure:
    """An Error Administrator's volume: what an Interconnector's users leave over (T4.1)."""
    error = interconnector - market_total(users, "Metered Volume of its users", "MWh", "BSC T4.1.1")
    volume = greater(error, 0) if unit.status is Status.PRODUCTION else lesser(error, 0)
    return volume.named(f"Metered Volume of {unit.id}", "MWh", "BSC T4.1")


def supplier_volume(unit: BmUnit, allocated_demand: Figure) -> Figure:
    """A Supplier BM Unit's volume: the negative of its allocated demand (T4.2.1)."""
    return (-allocated_demand).named(f"Metered Volume of {unit.id}", "MWh", "BSC T4.2.1")


def interim_supplier_volume(
    unit: BmUnit, take: Figure, earlier_demand: Figure, earlier_take: Figure
) -> Figure:
    """Estimate a Supplier BM Unit from its share of the Group Take in a like period (T4.2.2)."""
    estimate = (take * -earlier_demand / earlier_take).as_estimate("no demand is allocated yet")
    return estimate.named(f"Metered Volume of {unit.id}", "MWh", "BSC T4.2.2")


def like_days(day: date, rules: BalancingRules = P217) -> Iterator[date]:
    """The same day of earlier weeks, latest first, less clock change days (T4.2.2(d))."""
    earlier = (day - timedelta(weeks=weeks) for weeks in range(1, rules.like_day_weeks + 1))
    return (each for each in earlier if period_count(each) == USUAL_PERIODS)


def like_period(day: date, period: int) -> int:
    """The period of an ordinary day that stands for this one (T4.2.2(c))."""
    if period_count(day) < USUAL_PERIODS and period > 2:
        return period + 2
    if period_count(day) > USUAL_PERIODS and period > 4:
        return period - 2
    return period
