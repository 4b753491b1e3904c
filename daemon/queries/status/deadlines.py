"""The next deadlines, each with the Trading Days that it closes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from daemon.core.view import View
from daemon.queries.status.days import PastDay, today
from daemon.queries.status.months import PastMonth
from daemon.subjects.moyle.closes import coming_closes
from market.calendar.months import Month
from market.calendar.periods import ONE_DAY, days

# Far enough to reach past the longest run of holidays.
DAYS_AHEAD = 14

# By the timetable's name for each.
BEFORE_THE_DAY = {
    "ntc_posting": "NTC posting",
    "ians_gate": "IANS gate",
    "allocation": "Allocation",
    "gate_closure": "Gate Closure",
}
AFTER_THE_DAY = {"metering_due": "Metering due", "statement_due": "Month's statement"}
LABELS = BEFORE_THE_DAY | AFTER_THE_DAY | {"auction_close": "Bids close"}


class Deadline(NamedTuple):
    """The next time at which something is due."""

    at: datetime
    name: str
    days: list[date]
    # What it is for, if not for Trading Days.
    about: str = ""


def next_deadlines(
    view: View, past: Iterable[PastDay], months: Iterable[PastMonth]
) -> list[Deadline]:
    """The next deadline of each kind, soonest first."""
    first = today(view)
    wanted = [
        (d, name) for d in days(first, first + DAYS_AHEAD * ONE_DAY) for name in BEFORE_THE_DAY
    ]
    stated = {each.month for each in months if not each.waiting}
    for each in past:
        wanted += [(each.day, "statement_due")] * (Month.of(each.day) not in stated)
        wanted += [(each.day, "metering_due")] * bool(each.waiting)
    coming: dict[str, dict[datetime, list[date]]] = defaultdict(lambda: defaultdict(list))
    for day, name in wanted:
        if (at := getattr(view.config.timetable(day), name)) > view.now:
            coming[name][at].append(day)
    found = [Deadline(min(times), name, times[min(times)]) for name, times in coming.items()]
    found += [Deadline(c.at, "auction_close", [], c.words) for c in coming_closes(view)[:1]]
    return sorted(found)
