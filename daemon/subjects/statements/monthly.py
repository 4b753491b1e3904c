"""The monthly statement: when it is due, and when it is replaced (ISC 19.2 to 19.6)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time
from functools import partial
from typing import Any

from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import Topic
from daemon.subjects.interconnectors.inputs import settled_register
from daemon.subjects.settlement import daily
from daemon.subjects.settlement.topics import DAILY_RESULTS
from daemon.subjects.statements.amendments import amendment
from daemon.subjects.statements.bills import has_vat, owed_so_far, statement_bill
from daemon.subjects.statements.causes import History
from daemon.subjects.statements.gaps import gap_alarms, taxed
from daemon.subjects.statements.inputs import Reckoner, UnsettledError, stored_result
from daemon.subjects.statements.interest import Stated, interest_bill
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import CONFIRMED, STATEMENTS, VERSIONS
from formats.statements.tables import unamended_table
from market.calendar.months import Month, months_after
from market.calendar.periods import ONE_DAY, instant
from market.calendar.words import days_words
from market.settlement.timing import participants
from market.statements.daily_lines import estimates_in
from market.statements.gaps import Gap
from market.statements.invoices import TERMS
from market.statements.lines import SIDES
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement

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
    parties = {party for day in days for party in participants(settled_register(view, day), day)}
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
    view, month, outcome = issuer.view, issuer.month, issuer.outcome
    history, gaps = History(view), defaultdict[str, list[Gap]](list)
    for party in parties:
        reckoner, stated = Reckoner(view, party), _stated(view, month, party)
        draft = _draft(reckoner, month, on_estimates=is_due or stated is not None)
        if draft is None:
            continue
        statement, bill = draft.statement, None
        if stated is None:
            bill = statement_bill(view, draft, None, 0, draft.gaps)
        elif stated.statement.reads_as(statement):
            outcome.records.append(CONFIRMED.record(str(month), party, view.step))
        else:
            statement, bill, lacks = amendment(issuer, reckoner, history, stated, draft)
            gaps[party] += lacks
            if statement.lines != draft.statement.lines or not bill:
                yield statement, draft.statement
        outcome.bills += [bill] if bill else interest_bill(stated) if stated else []
        gaps[party] += [*_while_open(issuer, draft, stated), *(stated.gaps if stated else ())]
        for side in filter(statement.on, SIDES):
            is_taxed = has_vat(statement, side)
            outcome.records += taxed(view, month, party, TERMS[side], has_vat=is_taxed)
    outcome.alarms += gap_alarms(month, gaps)


def _stated(view: View, month: Month, party: str) -> Stated | None:
    statement = view.value(STATEMENTS, str(month), party)
    versions = view.value(VERSIONS, str(month), party)
    return Stated(view, statement, versions) if statement and versions else None


def _while_open(issuer: Issuer, draft: Draft, stated: Stated | None) -> list[Gap]:
    """A statement's gaps, until it is too late for mending them to bill anything."""
    rules = issuer.view.config.rules(StatementRules(), issuer.month.first)
    last = months_after(
        stated.versions.dates[0] if stated else issuer.today, rules.amendment_months
    )
    if any(gap.alarm for gap in draft.gaps):
        issuer.outcome.again_at.append(instant(last + ONE_DAY, time.min))
    return draft.gaps if issuer.today <= last else []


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


def _unbilled(view: View, month: Month) -> Iterator[Alarm]:
    """A meter can be registered to a party for a day on which it is not a participant."""
    outside = defaultdict(list)
    for day in _days(view.config, month):
        billed = participants(settled_register(view, day), day)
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
