"""Commit whatever differs between a duty's outcome and its last."""

from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from daemon.core.duties import Document, Outcome
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.catalogue import DUTIES
from daemon.ledger.agenda import Task
from daemon.ledger.issues import Series
from daemon.ledger.topics import RESERVED

# No file is issued for a day further ahead than this.
DAYS_AHEAD = timedelta(days=31)


class NewIssue(NamedTuple):
    """The next version of a file, ready to be stored."""

    series: Series
    version: int
    name: str
    figures: str
    content: bytes


def commit_outcome(
    books: Books, task: Task, view: View, outcome: Outcome, also: Callable[[], None] = lambda: None
) -> int | None:
    """Store and issue what is new in an outcome. Returns the step, or None if nothing was.

    `also` joins the transaction.
    """
    ledger = books.ledger
    issues = [new for document in outcome.documents if (new := _new_issue(view, document))]
    encoded = ((record, record.topic.encode(record.value)) for record in outcome.records)
    records = [each for each in encoded if not ledger.records.stands(*each)]
    again = min((moment for moment in outcome.again_at if moment > view.now), default=None)
    step = None
    with ledger.transaction():
        if issues or records:
            step = ledger.steps.add(view.now, "duty", task._asdict())
            books.store(records, step, 0, view.now)
            for issue in issues:
                ledger.issues.add(step, *issue)
            books.end_step(step, view.now)
        for duty, scope in outcome.starts:
            ledger.agenda.start(Task(duty, str(scope)), DUTIES[duty].stage)
        ledger.agenda.done(task, view.now, again, view.reads)
        also()
    return step


def _new_issue(view: View, document: Document) -> NewIssue | None:
    series, digest, content = document.series, document.digest, document.content
    last = view.ledger.issues.latest(series)
    if last and last.figures == digest:
        return None
    # A PDF is named after the CSV file that it goes with, whose earlier versions may have had none.
    named_by = series._replace(extension="CSV") if series.extension == "PDF" else series
    last = last if named_by == series else view.ledger.issues.latest(named_by)
    version = 1 + _last_version(view, named_by, last.version if last else 0)
    content = content(version) if callable(content) else content
    return NewIssue(series, version, series.file_name(version), digest, content)


def _last_version(view: View, series: Series, stored: int) -> int:
    """After a restore that could not learn what was issued, the days up to then skip some."""
    used, own = view.last_used("version", series.key, stored), view.untracked()
    skipped = own.record(RESERVED, "version", "")
    if (
        skipped
        and (
            series.scope <= f"{skipped.received_at + DAYS_AHEAD:%Y-%m-%d}"
            or not series.scope[0].isdigit()
        )
        and used <= skipped.value
    ):
        return skipped.value
    return used
