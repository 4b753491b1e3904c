"""A task's whole outcome: what its duty says, less what an upgrade alone would change, and billed.

The daemon, `verify` and `explain` all work a task out here, so that they agree.
"""

from dataclasses import replace

from daemon.config.site import SiteError
from daemon.core.duties import Outcome
from daemon.core.view import View
from daemon.engine.catalogue import CORRECTIONS, DUTIES
from daemon.ledger.agenda import Task
from daemon.ledger.records import DamagedRecordError
from daemon.ledger.topics import REWORKS, Record
from daemon.subjects.controls.drafts import issue_or_hold, key_of

_NEW_TOPICS = {topic for each in CORRECTIONS for topic in each.topics}


def place_of(task: Task) -> str:
    """A task in words, under which its alarms and its drafts are kept."""
    return f"{task.duty} {task.scope}"


def work_out(task: Task, view: View) -> Outcome:
    """All that should stand for a task, with each of its bills either issued or held."""
    outcome = proposal(task, view)
    issue_or_hold(view, place_of(task), outcome)
    return outcome


def proposal(task: Task, view: View) -> Outcome:
    """A task's outcome before anything is done about its bills."""
    outcome = DUTIES[task.duty].run(view, task.scope)
    released = view.ledger.agenda.released(task)
    asked = (view.untracked().keys(REWORKS, scope) for scope in (task.scope, task.scope[:7]))
    if released and view.step >= released[0] and not any(asked):
        then = replace(view.as_of(released[0]), now=released[1])
        try:
            _leave_as_released(outcome, DUTIES[task.duty].run(then, task.scope), view, then.step)
        except (DamagedRecordError, OSError):
            raise
        except (LookupError, ValueError, SiteError):
            pass  # The release's configuration was at fault, and mending it is a change of input.
    return outcome


def _leave_as_released(outcome: Outcome, then: Outcome, view: View, upgrade: int) -> None:
    """Drop what today's rules would have made of the inputs as they were at the upgrade.

    That differs from what the release issued only by a correction, which is no reason to issue it.
    """
    ledger = view.ledger
    documents = {(each.series, each.digest) for each in then.documents}
    outcome.documents = [
        each
        for each in outcome.documents
        if (each.series, each.digest) not in documents
        or ledger.issues.last_issued(each.series, view.step) > upgrade
    ]
    bills = {(key_of(each), each.figures, str(each.before)) for each in then.bills}
    outcome.bills = [e for e in outcome.bills if (key_of(e), e.figures, str(e.before)) not in bills]
    records = {(each.topic, each.scope, each.key): each.value for each in then.records}

    def is_new(record: Record) -> bool:
        place, stored = (
            (record.topic, record.scope, record.key),
            ledger.records.last_stored(record, view.step),
        )
        if outcome.documents and not stored and record.topic.name in _NEW_TOPICS:
            return True  # What is issued now may rest on it.
        return place not in records or records[place] != record.value or stored > upgrade

    outcome.records = list(filter(is_new, outcome.records))
