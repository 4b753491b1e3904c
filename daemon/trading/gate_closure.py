"""At Gate Closure: the system operator's schedule, and alarms for what it lacks."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from daemon.core.duties import Alarm, Document, Duty, Outcome, Stage, line_workings
from daemon.core.view import View
from daemon.interconnectors.inputs import losses
from daemon.interconnectors.topics import TRANSFERS
from daemon.site import OPERATOR
from daemon.trading.standing import availability, trading_data
from daemon.trading.topics import FORMS
from formats.trading.schedule import schedule_file
from market.calendar.words import day_words, period_words
from market.trading.forms import LocalUnitNomination
from market.trading.register import Unit
from market.trading.schedule import ScheduleLine, schedule
from market.trading.standing import TradingData


def _close_gate(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    timetable, register = view.config.timetable(day), view.config.register
    outcome = Outcome(again_at=[timetable.gate_closure, timetable.end])
    if view.now < timetable.gate_closure:
        return outcome
    data, allocated = trading_data(view, day), view.record(TRANSFERS, day)
    nominated = data.nominated(allocated.value.transfers if allocated else (), losses(view, day))
    units = [u for p in register.with_role("generator", day) for u in register.units_of(p, day)]
    lines = list(schedule(day, data, nominated, units))
    working = partial(line_workings, ((f, p, (item, account)) for p, item, account, f in lines))
    outcome.documents.append(
        Document("SCHEDULE", OPERATOR, day, schedule_file(day, lines), working=working)
    )
    if view.now < timetable.end:
        outcome.alarms += _unit_alarms(view, day, data, units, lines)
    return outcome


def _unit_alarms(
    view: View, day: date, data: TradingData, units: Sequence[Unit], lines: Sequence[ScheduleLine]
) -> Iterator[Alarm]:
    filed, declared = {f.value.unit for f in data.of(LocalUnitNomination)}, availability(view, day)
    for unit in units:
        if unit.id not in filed:
            message = (
                f"Gate Closure for {day_words(day)} has passed with no Local Unit Nomination "
                f"for {unit.id}. It is taken as zero (ISC 9.2)."
            )
            yield Alarm("nomination_missing", message, unit.owner, day)
        over = [
            period
            for period, item, account, mw in lines
            if period and (item, account) == ("unit_nomination", unit.id)
            if (unit.id, period) in declared and mw > declared[unit.id, period].mw
        ]
        if over:
            message = (
                f"{unit.id}'s Unit Nomination for {day_words(day)} is above its Availability "
                f"in {period_words(over)} (ISC 7.3). `tieline reject` can remove it."
            )
            yield Alarm("above_availability", message, unit.owner, day)


DUTY = Duty(
    name="gate_closure",
    stage=Stage.SCHEDULE,
    run=_close_gate,
    started_by=[TRANSFERS, *FORMS.values()],
)
