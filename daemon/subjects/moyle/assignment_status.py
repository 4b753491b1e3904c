"""Tell both sides, and the operator, how each assignment stands."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from daemon.config.site import OPERATOR
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.moyle.assignments import signed_at, uncovered
from daemon.subjects.moyle.documents import documents
from daemon.subjects.moyle.topics import CONSENTS, SIGNATURES
from formats.moyle.results import assignment_line
from market.calendar.words import day_words
from market.moyle.assignments import Assignment
from market.working import given


def _run(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    gate = view.config.timetable(day).gate_closure
    outcome = Outcome(again_at=[gate + timedelta(seconds=1)])
    signatures = view.records(SIGNATURES, day).values()
    lines = defaultdict(list)
    for terms in dict.fromkeys(each.value.assignment for each in signatures):
        signed = signed_at(view, terms)
        sources = list(signed.values())
        if consent := view.record(CONSENTS, day, terms.key):
            status = "consented" if consent.value.granted else "refused"
            sources.append(consent.source(consent.value.line))
            outcome.alarms += _alarms(view, terms) if consent.value.granted else ()
        elif view.now > gate:
            status = "lapsed"
        elif terms.holder not in signed:
            status = "awaiting_holder"
        elif terms.assignee not in signed:
            status = "awaiting_assignee"
        else:
            status = "awaiting_consent"
            message = f"{terms.words} is signed, and awaits Moyle's consent (Moyle 5.4)."
            outcome.alarms.append(Alarm("consent_awaited", message, terms.holder, day))
        mw = given("Capacity to assign", terms.mw, "MW", *sources)
        for party in (terms.holder, terms.assignee, OPERATOR):
            lines[party].append(assignment_line(terms, status, mw))
    for party, own in sorted(lines.items()):
        outcome.documents += documents("ASSIGNMENTS", [party], day, own)
    return outcome


def _alarms(view: View, terms: Assignment) -> Iterator[Alarm]:
    """The consent by which a holder got what it assigned may since have been withdrawn."""
    if day := uncovered(view, terms):
        message = (
            f"{terms.words} has consent, but on {day_words(day)} {terms.holder} does not hold that "
            "capacity. Withdraw this consent too, or restore the holding (Moyle 5.4)."
        )
        yield Alarm("assignment_uncovered", message, terms.holder, terms.span.first)


DUTY = Duty(name="moyle_assignments", stage=Stage.CAPACITY, run=_run, started_by=[SIGNATURES])
