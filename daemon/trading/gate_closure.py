"""At Gate Closure: the system operator's schedule, and alarms for what is above its limit."""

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
from market.calendar.periods import periods
from market.calendar.words import day_words, period_words
from market.exact import KWH_PER_MW_PERIOD
from market.trading.positions import Nominated
from market.trading.register import Register, Unit
from market.trading.schedule import ScheduleLine, schedule

REMEDY = "`tieline reject` can remove the excess."


def _close_gate(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    timetable, register = view.config.timetable(day), view.config.register
    outcome = Outcome(again_at=[timetable.gate_closure, timetable.end])
    if view.now < timetable.gate_closure:
        return outcome
    data, allocated = trading_data(view, day), view.record(TRANSFERS, day)
    nominated = data.nominated(allocated.value.transfers if allocated else (), losses(view, day))
    units = register.units_on(day)
    lines = list(schedule(day, data, nominated, units))
    working = partial(line_workings, ((f, p, (item, account)) for p, item, account, f in lines))
    outcome.documents.append(
        Document("SCHEDULE", OPERATOR, day, schedule_file(day, lines), working=working)
    )
    if view.now < timetable.end:
        outcome.alarms += _availability_alarms(view, day, units, lines)
        outcome.alarms += _vipp_alarms(register, day, nominated)
    return outcome


def _vipp_alarms(register: Register, day: date, nominated: Nominated) -> Iterator[Alarm]:
    """No one form need be at fault: an allocation, or another party's export, may add the rest."""
    for holder in register.with_role("supplier", day):
        if capacity := register.vipp_capacity_mw(holder, day) * KWH_PER_MW_PERIOD:
            numbers = (period.number for period in periods(day))
            if over := [n for n in numbers if nominated.vipp_taken(holder, n) > capacity]:
                message = (
                    f"{holder}'s VIPP demand and exports for {day_words(day)} are above its "
                    f"contracted capacity in {period_words(over)} (ISC 5.3.1). {REMEDY}"
                )
                yield Alarm("above_vipp_capacity", message, holder, day)


def _availability_alarms(
    view: View, day: date, units: Sequence[Unit], lines: Sequence[ScheduleLine]
) -> Iterator[Alarm]:
    declared = availability(view, day)
    for unit in units:
        over = [
            period
            for period, item, account, mw in lines
            if period and (item, account) == ("unit_nomination", unit.id)
            if (unit.id, period) in declared and mw > declared[unit.id, period].mw
        ]
        if over:
            message = (
                f"{unit.id}'s Unit Nomination for {day_words(day)} is above its Availability "
                f"in {period_words(over)} (ISC 7.3). {REMEDY}"
            )
            yield Alarm("above_availability", message, unit.owner, day)


DUTY = Duty(
    name="gate_closure",
    stage=Stage.SCHEDULE,
    run=_close_gate,
    started_by=[TRANSFERS, *FORMS.values()],
)
