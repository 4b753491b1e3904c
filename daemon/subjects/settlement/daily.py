"""The daily statement: issued once metering has arrived, and again on any change."""

from collections.abc import Callable
from datetime import date

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.topics import TRANSFERS
from daemon.subjects.metering.topics import READINGS
from daemon.subjects.settlement.inputs import settlement_day
from daemon.subjects.settlement.topics import DAILY_RESULTS, DESPATCH
from formats.settlement.daily import daily_table
from market.calendar.words import day_words
from market.settlement.daily import Settled, settle
from market.settlement.quantities import SettlementDay
from market.settlement.tariffs import MissingInputError
from market.settlement.timing import is_ripe, participants, parties_due


def _is_ripe(view: View, day: date) -> bool:
    # A day whose readings were withdrawn is settled again, on estimates.
    has_readings = bool(view.keys(READINGS, day) or view.issued_to("DAILY", day))
    is_ours = day >= view.config.site.first_trading_day
    return is_ours and is_ripe(view.config.timetable(day), view.now, has_readings=has_readings)


def _prepare(view: View, scope: str) -> Callable[[], object] | None:
    if not _is_ripe(view, day := date.fromisoformat(scope)):
        return None
    from daemon.subjects.metering.totals import preparation  # Brings in Polars.

    return preparation(view, day)


def _settle(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    if day < view.config.site.first_trading_day:
        return Outcome()
    timetable = view.config.timetable(day)
    outcome, unread = Outcome(again_at=[timetable.end]), participants(view.config.register, day)
    lacking: dict[str, str] = {}
    if _is_ripe(view, day):
        try:
            unread = _settle_parties(view, settlement_day(view, day, lacking), outcome)
        except MissingInputError as missing:
            message = f"Settlement of {day_words(day)} is waiting: {missing}."
            return Outcome(alarms=[Alarm(missing.code, message, day=day)])
    for party, cause in lacking.items():
        message = f"{party}'s statement for {day_words(day)} takes its fuel as free: {cause}."
        outcome.alarms.append(Alarm("fuel_price_missing", message, party, day))
    if unread:
        outcome.again_at += [timetable.metering_due, timetable.statement_due]
    if unread and view.now >= timetable.metering_due:
        message = (
            f"No metering has arrived for {', '.join(unread)} for {day_words(day)} (ISC 19.1)."
        )
        outcome.alarms.append(Alarm("metering_missing", message, day=day))
    return outcome


def _settle_parties(view: View, inputs: SettlementDay, outcome: Outcome) -> list[str]:
    """Gives those that are left to wait for a reading."""
    day, register = inputs.day, inputs.register
    owners = {each.group.owner for each in inputs.metering if any(each.read)}
    for unit in sorted(owners - register.units.keys() - register.parties.keys()):
        message = (
            f"{unit} has readings for {day_words(day)} but is no unit on that day, so they are "
            "not settled. Give its meter the same dates in config/meters.csv (ISC 3.1)."
        )
        outcome.alarms.append(Alarm("energy_unassigned", message, day=day))
    due = parties_due(register, view.config.timetable(day), view.now, owners)
    due |= view.issued_to("DAILY", day) | register.owners_of_leavers()
    for party in sorted(due & register.parties.keys()):
        try:
            _issue(settle(inputs, party), outcome)
        except MissingInputError as missing:
            message = f"{party}'s statement for {day_words(day)} is waiting: {missing}."
            outcome.alarms.append(Alarm(missing.code, message, party, day))
    return [party for party in participants(register, day) if party not in due]


def _issue(settled: Settled, outcome: Outcome) -> None:
    result = settled.result
    party, day = result.party, result.day
    table = daily_table(result, (charge.owed_to_nie for charge in settled.charges))
    outcome.documents.append(Document.of("DAILY", party, day, table))
    outcome.records.append(DAILY_RESULTS.record(day, party, result))
    for unit in sorted(settled.without_bids):
        message = f"{unit} was despatched above its nomination with no bid, so at zero (ISC 9.2)."
        outcome.warnings.append(Alarm("no_bid", message, party, day))


DUTY = Duty(
    name="settlement",
    stage=Stage.SETTLEMENT,
    run=_settle,
    prepare=_prepare,
    started_by=[READINGS, DESPATCH, TRANSFERS, *FORMS.values()],
)
