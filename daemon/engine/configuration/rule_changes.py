"""Changes of the rules that alter no issued figure, and must be seen all the same."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from math import inf

from daemon.config.config import Config
from market.balancing.rules import BalancingRules
from market.calendar.periods import days, trading_day_at
from market.calendar.words import day_words, time_words
from market.controls import Flag
from market.settlement.reading_bounds import ReadingRules
from market.settlement.rules import SettlementRules
from market.trading.rules import SlipRules

# The deadlines whose passing cannot be undone, by their names in a timetable.
_FINAL = {
    "ians_gate": "the gate for trades",
    "allocation": "the allocation",
    "moyle_reallocation": "the last change of Moyle's capacity",
    "gate_closure": "Gate Closure",
}
_FURTHEST = timedelta(days=100)
_BOUNDED = (SlipRules(), ReadingRules(), SettlementRules(), BalancingRules())
# By how a bound's name begins: whether more gets through when it is raised, and when it is lowered.
# A longer history widens what is usual, and a shorter one leaves less to go by.
_LOOSENED_BY = {
    ("ntc_history_days", "unusual_reading_days"): (True, True),
    ("unusual_", "gb_unusual_", "greatest_"): (True, False),
    ("least_", "near_days"): (False, True),
}


def passed_deadlines(old: Config, new: Config, now: datetime) -> Iterator[Flag]:
    """A flag for each deadline that is still to come, and that the change would put in the past."""
    if (old.amendments, old.calendars) == (new.amendments, new.calendars):
        return
    today = trading_day_at(now)
    coming = days(max(today, new.site.first_trading_day), today + _FURTHEST)
    both = [(old.timetable(day), new.timetable(day)) for day in coming]
    for name, words in _FINAL.items():
        if moved := [n for o, n in both if getattr(n, name) <= now < getattr(o, name)]:
            first, last = moved[0], moved[-1]
            more = f" So it does for days up to {day_words(last.day)}." * (last is not first)
            message = (
                f"It moves {words} for {day_words(first.day)} to "
                f"{time_words(getattr(first, name))}, which has passed.{more} That cannot be "
                "undone. To change only later days, give it a `from`."
            )
            yield Flag("deadline_passed", message)


def loosened_bounds(old: Config, new: Config) -> Iterator[Flag]:
    """A flag for each bound on slips that would let more through on some day."""
    if old.amendments == new.amendments:
        return
    changes = {date.min, *(each.since for each in (*old.amendments, *new.amendments))}
    loosened = set()
    for printed in _BOUNDED:
        for day in changes:
            before, after = (each.rules(printed, max(day, printed.since)) for each in (old, new))
            loosened |= {n for n, v in vars(before).items() if _is_looser(n, v, getattr(after, n))}
    for name in sorted(loosened):
        yield Flag("weaker_controls", f"It loosens `{name}`, so a slip may pass unseen.")


def _is_looser(name: str, old: float | None, new: float | None) -> bool:
    for beginnings, (if_raised, if_lowered) in _LOOSENED_BY.items():
        if name.startswith(beginnings) and old != new:
            was, now = (inf if each is None else each for each in (old, new))
            return if_raised if now > was else if_lowered
    return False
