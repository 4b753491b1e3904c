"""At Gate Closure: the system operator's schedule, and alarms for what is above its limit."""

from collections.abc import Iterator, Sequence
from datetime import date

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.inputs import availability, trading_data
from daemon.subjects.forms.topics import AVAILABILITY, FORMS
from daemon.subjects.interconnectors.inputs import losses
from daemon.subjects.interconnectors.topics import TRANSFERS
from formats.trading.schedule import schedule_table
from market.calendar.words import day_words, period_words
from market.trading.excesses import above_availability, above_vipp_capacity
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
    declared = {(f.value.unit, f.value.period): f for f in view.records(AVAILABILITY, day).values()}
    lines = list(schedule(day, data, nominated, units, declared))
    outcome.documents.append(Document.of("SCHEDULE", OPERATOR, day, schedule_table(day, lines)))
    if view.now < timetable.end:
        outcome.alarms += _availability_alarms(view, day, units, lines)
        outcome.alarms += _vipp_alarms(register, day, nominated)
    return outcome


def _vipp_alarms(register: Register, day: date, nominated: Nominated) -> Iterator[Alarm]:
    """No one form need be at fault: an allocation, or another party's export, may add the rest."""
    for holder in register.with_role("supplier", day):
        if over := above_vipp_capacity(holder, day, register, nominated):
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
        if over := above_availability(unit.id, lines, declared):
            message = (
                f"{unit.id}'s Unit Nomination for {day_words(day)} is above its Availability "
                f"in {period_words(over)}, so it is despatched at that (ISC 7.3). {REMEDY}"
            )
            yield Alarm("above_availability", message, unit.owner, day)


DUTY = Duty(
    name="gate_closure",
    stage=Stage.SCHEDULE,
    run=_close_gate,
    started_by=[TRANSFERS, *FORMS.values()],
)
