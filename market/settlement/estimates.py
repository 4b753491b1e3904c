"""ISC 19.4: which earlier reading stands in for one that is missing."""

from collections import defaultdict
from datetime import date, timedelta
from functools import lru_cache

from market.calendar.periods import periods
from market.settlement.metered import MeterGroup
from market.settlement.rules import SettlementRules


def stand_in_days(day: date, rules: SettlementRules) -> tuple[date, ...]:
    """The days whose readings may stand in, best first: the same weekday, latest first."""
    return tuple(day - timedelta(weeks=n + 1) for n in range(rules.estimate_weeks))


def has_stand_ins(group: MeterGroup) -> bool:
    """Whether earlier readings stand in. A unit's output is estimated from its despatch."""
    return group.kind != "unit"


@lru_cache(maxsize=256)
def same_times(day: date, source: date) -> dict[int, int]:
    """The day's periods, as bits, by how far on the source day shows the same time on the clock.

    The least shift comes first, so where the source has an hour twice its first pass is preferred.
    """
    if day == source:
        return {0: sum(1 << period.number for period in periods(day))}
    masks: dict[int, int] = defaultdict(int)
    for period in periods(day):
        for twin in periods(source):
            if period.wall_clock.time() == twin.wall_clock.time():
                masks[twin.number - period.number] |= 1 << period.number
    return dict(sorted(masks.items(), key=lambda item: abs(item[0])))
