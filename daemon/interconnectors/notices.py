"""Tell Moyle's holders their capacity when an NTC is posted, in time to nominate again."""

from collections import defaultdict
from datetime import date
from functools import partial

from daemon.core.duties import Document, Duty, Outcome, Stage, line_workings
from daemon.core.view import View
from daemon.interconnectors.inputs import moyle_day
from daemon.interconnectors.topics import MOYLE_NTC
from formats.moyle.allocated import capacity_notice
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
    documents = []
    for holder in sorted(by_holder.keys() | view.issued_to("ICE", day)):
        held = by_holder[holder]
        working = partial(line_workings, [(h.mw, period, (way,)) for period, way, h in held])
        documents.append(Document("ICE", holder, day, capacity_notice(day, held), working=working))
    return Outcome(documents)


DUTY = Duty(name="moyle_capacity", stage=Stage.TRADING, run=_notify, started_by=[MOYLE_NTC])
