"""The 16:00 allocation, Moyle's at Gate Closure, and every later cut to either."""

from collections.abc import Iterator, Sequence
from datetime import date

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors import inputs
from daemon.subjects.interconnectors.documents import moyle_files, north_south_files
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS, TRANSFERS, Transfers
from formats.ap06.trades import transfers_table
from market.calendar.periods import ONE_DAY, periods
from market.calendar.words import day_words, period_words
from market.superposition.allocation import Allocation, Stages, allocate_day
from market.superposition.nominations import Nomination
from market.superposition.notifications import short_term_requests
from market.superposition.rules import AllocationRules
from market.trading.forms import ExportNomination, ImportNomination, TradeNotification
from market.transfers.accounts import UNASSIGNED, Transfer
from market.transfers.day import TransferDay, transfers_of

TRANSFER_FORMS = (ImportNomination, ExportNomination, TradeNotification)


def _allocate(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    timetable = view.config.timetable(day)
    outcome = Outcome(again_at=[timetable.allocation, timetable.gate_closure])
    if view.now < timetable.allocation:
        return outcome
    filed = inputs.nominations(view, day)
    stages = _north_south(view, day, filed, outcome.alarms) if filed else []
    data = trading_data(view, day, *TRANSFER_FORMS)
    each_period = TransferDay(
        view.config.register.on(day),
        inputs.losses(view, day),
        data.transfer_forms,
        [inputs.moyle_day(view, day + offset * ONE_DAY) for offset in (-1, 0, 1)],
        stages,
        {party: each.receipt for party, each in view.records(NOMINATIONS, day).items()},
        gate_closed=view.now >= timetable.gate_closure,
    ).every_period()
    transfers = transfers_of(each_period, view.config.register.accounts_on(day))
    if stages:
        results = (s.result(p.trades or {}) for s, p in zip(stages, each_period, strict=True))
        allocation = Allocation(inputs.long_term(view, day), tuple(results))
        outcome.records.append(ALLOCATION.record(day, "", allocation))
        outcome.documents += north_south_files(view, day, filed, stages, allocation, transfers)
    outcome.documents += moyle_files(day, [line for each in each_period for line in each.moyle])
    _list_unassigned(view, day, transfers, outcome)
    complete = bool(stages or not filed)
    outcome.records.append(TRANSFERS.record(day, "", Transfers(complete, transfers)))
    return outcome


def _north_south(
    view: View, day: date, filed: Sequence[Nomination], alarms: list[Alarm]
) -> list[Stages]:
    ntc = inputs.posted_ntc(view, day)
    if missing := [period.number for period in periods(day) if period.number not in ntc]:
        message = (
            f"The allocation for {day_words(day)} is waiting for the NTC of "
            f"{period_words(missing)} (AP06 5.1). So is the day's settlement."
        )
        alarms.append(Alarm("ntc_missing", message, day=day))
        return []
    notified = trading_data(view, day, TradeNotification).of(TradeNotification)
    return allocate_day(
        filed,
        ntc,
        inputs.long_term(view, day),
        view.config.rules(AllocationRules(), day),
        excluded=view.config.register.excluded(day),
        short_term=short_term_requests(each.value for each in notified),
    )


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


DUTY = Duty(
    name="allocation",
    stage=Stage.TRADING,
    run=_allocate,
    started_by=[NOMINATIONS, *(FORMS[form] for form in TRANSFER_FORMS)],
)
