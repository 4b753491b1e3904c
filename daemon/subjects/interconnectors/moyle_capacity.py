"""Tell Moyle's holders their capacity when an NTC is posted, in time to nominate again."""

from collections import defaultdict
from datetime import date

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.interconnectors.inputs import moyle_day
from daemon.subjects.interconnectors.topics import MOYLE_NTC
from formats.moyle.allocated import capacity_table
from market.calendar.periods import periods
from market.moyle.capacity import ROUTES, Holding
from market.trading.forms import Direction


def _notify(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    if view.now > view.config.timetable(day).gate_closure:
        return Outcome()
    moyle = moyle_day(view, day)
    by_holder: dict[str, list[tuple[int, Direction, Holding]]] = defaultdict(list)
    for period in periods(day):
        for direction in ROUTES:
            for holder, holding in moyle.holdings(period, direction).items():
                by_holder[holder].append((period.number, direction, holding))
    told = sorted(by_holder.keys() | view.issued_to("ICE", day))
    return Outcome([Document.of("ICE", h, day, capacity_table(day, by_holder[h])) for h in told])


DUTY = Duty(name="moyle_capacity", stage=Stage.TRADING, run=_notify, started_by=[MOYLE_NTC])
