"""The 16:00 allocation, Moyle's at Gate Closure, and every later change to either."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.documents import moyle_files, north_south_files
from daemon.subjects.interconnectors.issued import begun_periods
from daemon.subjects.interconnectors.north_south import NorthSouthDay
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS, TRANSFERS, Transfers
from daemon.subjects.interconnectors.transfers import TRANSFER_FORMS, DayTransfers
from formats.ap06.trades import transfers_table
from market.calendar.words import day_words, period_words
from market.superposition.allocation import Allocation
from market.transfers.accounts import UNASSIGNED, Transfer


def _allocate(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    timetable, stored = view.config.timetable(day), view.value(TRANSFERS, day)
    outcome = Outcome(again_at=[timetable.allocation, timetable.gate_closure])
    north_south = NorthSouthDay(view, day, begun_periods(view, day))
    worked = DayTransfers(north_south)
    if view.now < timetable.allocation and not (north_south.stored or worked.issued):
        return outcome
    made, each_period = worked.result(), worked.each_period
    if north_south.without_ntc:
        outcome.alarms.append(_ntc_missing(north_south))
    if stages := north_south.stages:
        allocation = north_south.result(period.trades or {} for period in each_period)
        outcome.documents += north_south_files(
            view, day, north_south.filed, stages, allocation, made.transfers
        )
        if not _is_as_released(allocation, north_south.stored):
            outcome.records.append(ALLOCATION.record(day, "", allocation))
    outcome.documents += moyle_files(day, [line for each in each_period for line in each.moyle])
    _list_unassigned(view, day, made.transfers, outcome)
    if stored != Transfers(made.complete, made.transfers) or made.moyle != worked.issued:
        outcome.records.append(TRANSFERS.record(day, "", made))
    return outcome


def _is_as_released(allocation: Allocation, stored: Allocation | None) -> bool:
    """A record of format 1 is not stored again merely to note what later formats do."""
    if stored is None or stored.step:
        return False
    periods = tuple(replace(each, changes=()) for each in allocation.periods)
    return replace(allocation, periods=periods, step=0) == stored


def _ntc_missing(north_south: NorthSouthDay) -> Alarm:
    day, missing = day_words(north_south.day), period_words(north_south.without_ntc)
    message = (
        f"The allocation for {day} rests on a withdrawn NTC in {missing}. Post the right one."
        if north_south.stored
        else f"The allocation for {day} is waiting for the NTC of {missing} (AP06 5.1). "
        "So is the day's settlement."
    )
    return Alarm("ntc_missing", message, day=north_south.day)


def _list_unassigned(view: View, day: date, transfers: Sequence[Transfer], to: Outcome) -> None:
    unassigned = [each for each in transfers if each.account == UNASSIGNED]
    if unassigned or view.issued_to("UNASSIGNED", day):
        to.documents.append(
            Document.of("UNASSIGNED", OPERATOR, day, transfers_table(day, unassigned))
        )
    to.alarms += _unassigned_alarms(day, unassigned)


def _unassigned_alarms(day: date, unassigned: Sequence[Transfer]) -> Iterator[Alarm]:
    for each in unassigned:
        _, direction, holder = each.leg
        setting = "exports_from" if direction == "export" else "imports_to"
        message = (
            f"{sum(each.kwh):,} kWh of {holder}'s {direction}s on {day_words(day)} belong to no "
            f"unit or supplier. Set its `{setting}` in config/parties.toml (ISC 6.5.9)."
        )
        yield Alarm("energy_unassigned", message, holder, day)


def _closes(config: Config, scope: str, deadline: datetime) -> datetime:
    """What is filed after the gate is late for 16:00, or only splits what is then allocated."""
    timetable = config.timetable(date.fromisoformat(scope))
    return timetable.ians_gate if deadline == timetable.allocation else deadline


DUTY = Duty(
    name="allocation",
    stage=Stage.TRADING,
    run=_allocate,
    closes=_closes,
    started_by=[NOMINATIONS, *(FORMS[form] for form in TRANSFER_FORMS)],
)
