"""The daily statement: issued once metering has arrived, and again on any change."""

from collections.abc import Callable
from datetime import date
from functools import partial

from daemon.core.duties import Alarm, Document, Duty, Outcome, Stage, line_workings
from daemon.core.view import View
from daemon.interconnectors.topics import TRANSFERS
from daemon.metering.topics import READINGS
from daemon.settlement.inputs import settlement_day
from daemon.settlement.topics import DAILY_RESULTS, DESPATCH
from daemon.trading.topics import FORMS
from formats.settlement.daily import daily_statement
from market.calendar.words import day_words
from market.settlement.daily import Settled, settle
from market.settlement.quantities import SettlementDay
from market.settlement.tariffs import MissingInputError
from market.trading.register import Register


def participants(register: Register, day: date) -> list[str]:
    """Those who get a statement (ISC 19.1)."""
    return sorted({*register.with_role("supplier", day), *register.with_role("generator", day)})


def _is_ripe(view: View, day: date) -> bool:
    """Whether the day has ended, and has either a reading or a month's statement due."""
    timetable = view.config.timetable(day)
    if day < view.config.site.first_trading_day or view.now < timetable.end:
        return False
    return bool(view.keys(READINGS, day)) or view.now >= timetable.statement_due


def _prepare(view: View, scope: str) -> Callable[[], object] | None:
    if not _is_ripe(view, day := date.fromisoformat(scope)):
        return None
    from daemon.metering.totals import preparation  # Brings in Polars.

    return preparation(view, day)


def _settle(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    if day < view.config.site.first_trading_day:
        return Outcome()
    timetable = view.config.timetable(day)
    outcome, unread = Outcome(again_at=[timetable.end]), participants(view.config.register, day)
    if _is_ripe(view, day):
        try:
            unread = _settle_parties(view, settlement_day(view, day), outcome)
        except MissingInputError as missing:
            message = f"Settlement of {day_words(day)} is waiting: {missing}."
            return Outcome(alarms=[Alarm(missing.code, message, day=day)])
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
    read = {register.units[id_].owner if id_ in register.units else id_ for id_ in owners}
    due = read | view.issued_to("DAILY", day)
    if view.now >= view.config.timetable(day).statement_due:
        due |= set(participants(register, day))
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
    figures = (
        (charge.owed_to_nie, line.period, (line.account, line.charge))
        for line, charge in zip(result.lines, settled.charges, strict=True)
    )
    content, working = daily_statement(result), partial(line_workings, figures)
    outcome.documents.append(Document("DAILY", party, day, content, working=working))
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
