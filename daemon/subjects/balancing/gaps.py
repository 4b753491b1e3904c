"""What a Settlement Day lacks (T1.4, T1.6.5), as alarms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from daemon.ledger.alarms import Alarm
from daemon.subjects.balancing.day import Day
from daemon.subjects.balancing.pricing import MOST_NAMED
from formats.words import some
from market.balancing.actions import Side
from market.balancing.charges.registration import Status
from market.calendar.words import day_words, period_words


def alarm(day: Day, code: str, message: str) -> Alarm:
    """An alarm about one Settlement Day."""
    return Alarm(f"gb_{code}", f"GB, {day_words(day.date)}: {message}", day=day.date)


def half_stacks(day: Day) -> Iterator[Alarm]:
    """Alarms for the periods whose stack has only one side so far."""
    for side in Side:
        lacking = [
            period
            for period in day.periods
            if (sides := day.actions.stack_sides(period)) and side not in sides
        ]
        if lacking:
            message = f"the stack has no {side}s in {period_words(lacking)}. Send that side."
            yield alarm(day, "half_stack", message)


def obstacles(day: Day) -> Iterator[Alarm]:
    """What keeps a day that has ended from being priced in full and settled."""
    if not day.registered.units:
        given = {*day.actions.derivable(), *filter(day.actions.stack_sides, day.periods)}
        if lacking := [each for each in day.periods if each not in given]:
            yield alarm(day, "no_stack", f"there is no stack for {period_words(lacking)}.")
        return
    if unmetered := _where({period: day.volumes.unmetered(period) for period in day.periods}):
        yield alarm(day, "no_metering", f"settlement waits for the volumes of {unmetered}.")
    if unknown := _where({period: _unregistered(day, period) for period in day.periods}):
        message = f"settlement waits, since there are actions of {unknown}. Register them."
        yield alarm(day, "unregistered", message)
    if stale := next(day.volumes.unregistered(), None):
        yield alarm(day, "unregistered_volume", f"settlement waits. {stale}")
    for name in sorted(day.registered.interconnectors):
        statuses = [
            unit.status
            for unit in day.registered.units.values()
            if unit.interconnector == name and unit.error_administrator
        ]
        if sorted(statuses) != sorted(Status):
            message = (
                f"settlement waits until {name} has one production and one consumption BM Unit "
                "with `error_administrator = true` (BSC T4.1.2)."
            )
            yield alarm(day, "no_error_administrator", message)


def over_reallocated(day: Day) -> Alarm | None:
    """The alarm for BM Units that reallocate more than their whole volume.

    Only the sum shows it, since each Subsidiary Party's share may come in its own file.
    """
    if units := _where({period: day.volumes.over_reallocated(period) for period in day.periods}):
        message = f"statements wait, since over 100% is reallocated from {units}. Correct a share."
        return alarm(day, "over_reallocated", message)
    return None


def defaults(day: Day, periods: Sequence[int] | None = None) -> Iterator[Alarm]:
    """Alarms for where the Code's default stands in for an instructed BM Unit's data."""
    actions, periods = day.actions, day.periods if periods is None else periods
    instructed = {each: actions.instructed(each) for each in periods if not day.has_stack(each)}
    if unpriced := _where(
        {p: [u for u in units if not actions.pairs(p, u)] for p, units in instructed.items()}
    ):
        message = f"Acceptances are priced at zero for want of Bid-Offer Data: {unpriced}."
        yield alarm(day, "no_bid_offer_data", message)
    acting = {period: _acting(day, period) for period in periods}
    if unnotified := _where(
        {p: [u for u in units if not actions.is_notified(p, u)] for p, units in acting.items()}
    ):
        message = f"the FPN is the last one given, or zero, for {unnotified} (BSC T3.2)."
        yield alarm(day, "no_notification", message)


def _acting(day: Day, period: int) -> set[str]:
    if not day.has_stack(period):
        return set(day.actions.instructed(period))
    return {a.id for a in day.actions.published(period) if a.volume and not a.is_adjustment}


def _unregistered(day: Day, period: int) -> set[str]:
    return _acting(day, period) - day.registered.units.keys()


def _where(names: Mapping[int, Iterable[str]]) -> str:
    """T_A-1 (periods 1-3), T_B-1 (period 7) and 2 more"""
    periods = defaultdict(list)
    for period, each in names.items():
        for name in each:
            periods[name].append(period)
    return some([f"{name} ({period_words(periods[name])})" for name in sorted(periods)], MOST_NAMED)
