"""The monthly statement: when it is due, and when it is replaced (ISC 19.2 to 19.6)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.duties import Bill, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import Topic
from daemon.subjects.settlement import daily
from daemon.subjects.settlement.topics import DAILY_RESULTS
from daemon.subjects.statements.bills import owed_so_far, statement_bill
from daemon.subjects.statements.causes import History
from daemon.subjects.statements.documents import Replaced
from daemon.subjects.statements.inputs import Reckoner, UnsettledError, stored_result
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import CONFIRMED, STATEMENTS, VERSIONS
from formats.statements.tables import unamended_table
from market.calendar.months import Month
from market.calendar.words import days_words
from market.settlement.timing import participants
from market.statements.daily_lines import estimates_in
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement
from market.statements.versions import is_disputed, may_amend

SIGNS_OF_TRADING: list[Topic[Any]] = [DAILY_RESULTS, *daily.DUTY.started_by]


def month_of(day: str) -> str:
    """The scope of the month that a day's scope is in."""
    return day[: len("2005-11")]


def _days(config: Config, month: Month) -> list[date]:
    return [day for day in month.days if day >= config.site.first_trading_day]


def to_be_stated(view: View, month: Month) -> list[str]:
    """Every participant of a month that has some trading or a fixed charge."""
    config, days = view.config, _days(view.config, month)
    traded = (view.keys(topic, day) for topic in SIGNS_OF_TRADING for day in days)
    if not (config[RATES].has_fixed_charge(month) or any(traded)):
        return []
    parties = {party for day in days for party in participants(config.register, day)}
    return sorted(parties | config.register.parties.keys() & view.keys(VERSIONS, str(month)))


def _first_month(config: Config) -> list[str]:
    """The first with a fixed charge. Each month then starts the next."""
    if (first_day := config.site.first_trading_day) == date.min:
        return []
    month = config[RATES].next_fixed_charge(Month.of(first_day).plus(-1))
    return [str(month)] if month else []


def _state(view: View, scope: str) -> Outcome:
    month, config = Month.named(scope), view.config
    timetable = config.timetable(month.last)
    outcome = Outcome(
        again_at=[timetable.end, timetable.statement_due], owed=partial(owed_so_far, view, month)
    )
    issuer = Issuer(view, month, outcome)
    if view.now < timetable.end or month.last < config.site.first_trading_day:
        return issuer.outcome
    if parties := to_be_stated(view, month):
        if is_due := view.now >= timetable.statement_due:
            issuer.outcome.starts += [(daily.DUTY.name, day) for day in _days(config, month)]
        _report(issuer, list(_state_each(issuer, parties, is_due)))
    issuer.outcome.alarms += _unbilled(view, month)
    if following := config[RATES].next_fixed_charge(month):
        issuer.outcome.starts.append((DUTY.name, str(following)))
    return issuer.outcome


def _state_each(
    issuer: Issuer, parties: list[str], is_due: bool
) -> Iterator[tuple[Statement, Statement]]:
    """Gives each statement that is wrong but too old to amend, with what it would be now."""
    view, scope, history = issuer.view, str(issuer.month), History(issuer.view)
    for party in parties:
        reckoner, stated = Reckoner(view, party), view.value(STATEMENTS, scope, party)
        draft = _draft(reckoner, issuer.month, on_estimates=is_due or stated is not None)
        if draft is None:
            continue
        if stated is None:
            issuer.outcome.bills.append(statement_bill(view, draft, None, 0))
        elif stated.reads_as(draft.statement):
            issuer.outcome.records.append(CONFIRMED.record(scope, party, view.step))
        elif bill := _replacement(issuer, reckoner, history, stated, draft):
            issuer.outcome.bills.append(bill)
        else:
            yield stated, draft.statement


def _draft(reckoner: Reckoner, month: Month, *, on_estimates: bool) -> Draft | None:
    """None while it must wait. Settlement raises the alarm for a day that it cannot settle."""
    try:
        # The last day is the likeliest to hold it up, and then no other need be read.
        results = map(reckoner.result, reversed(reckoner.days(month)))
        if not on_estimates and any(map(estimates_in, results)):
            return None
        draft = reckoner.draft(month)
    except UnsettledError:
        return None
    return draft if on_estimates or not draft.estimates else None


def _replacement(
    issuer: Issuer, reckoner: Reckoner, history: History, old: Statement, new: Draft
) -> Bill | None:
    """None if the Code does not allow it."""
    view, scope, statement = issuer.view, str(issuer.month), new.statement
    issued = view.value(VERSIONS, scope, old.party)
    since = view.value(CONFIRMED, scope, old.party)
    assert issued and since, "they are stored with the statement"
    rules = view.config.rules(StatementRules(), issuer.month.first)
    disputed = is_disputed(view.config[RATES].disputes, old, issued, issuer.today, rules)
    if not disputed and not may_amend(old, statement, issued, issuer.today, rules):
        return None
    parts = history.parts(reckoner, since, old, statement)
    return statement_bill(view, new, Replaced(old, issued, parts, disputed), since)


def _unbilled(view: View, month: Month) -> Iterator[Alarm]:
    """A meter can be registered to a party for a day on which it is not a participant."""
    outside = defaultdict(list)
    for day in _days(view.config, month):
        billed = participants(view.config.register, day)
        for party in sorted({*view.keys(DAILY_RESULTS, day)}.difference(billed)):
            if (result := stored_result(view, party, day)) and result.lines:
                outside[party].append(day)
    for party, days in outside.items():
        message = (
            f"{party} has daily charges for {days_words(days)}, when it is not a participant, so "
            "they are in no statement. Correct its dates in parties.toml or meters.csv."
        )
        yield Alarm("days_unbilled", message, party)


def _report(issuer: Issuer, barred: list[tuple[Statement, Statement]]) -> None:
    if barred or issuer.view.issued_to("UNAMENDED", str(issuer.month)):
        issuer.issue("UNAMENDED", OPERATOR, unamended_table(barred))
    for old, _ in barred:
        message = (
            f"{old.party}'s statement for {old.month.words} would now differ, but the time to "
            "amend it has passed (ISC 19.5). The UNAMENDED file has the amounts."
        )
        issuer.outcome.warnings.append(Alarm("too_late_to_amend", message, old.party))


DUTY = Duty(
    name="statement",
    stage=Stage.STATEMENTS,
    run=_state,
    started_by=SIGNS_OF_TRADING,
    scope_for=month_of,
    configured=_first_month,
)
