"""One issued file: when it went out, its other versions, and its lines."""

from datetime import datetime
from typing import NamedTuple

from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.queries.browse.looking import issue_called
from daemon.queries.browse.tables import Line, lines_of


class IssuedPaper(NamedTuple):
    """An issued file, and the files that go with it."""

    issue: Issue
    at: datetime
    # Every version of it, oldest first.
    versions: list[Issue]
    # The other files that its party was sent in the same step.
    companions: list[Issue]
    # Those of the CSV file that it is, or that was issued with it. None if there is no such file.
    lines: list[Line] | None


def issued_paper(view: View, name: str) -> IssuedPaper:
    """The issued file of this name."""
    issue, issues = issue_called(view, name), view.ledger.issues
    series = [issue]  # One manifest is no version of another.
    if issue.kind != "MANIFEST":
        series = issues.search(kind=issue.kind, party=issue.party, scope=issue.scope)
    table = issues.named(f"{name.rpartition('.')[0]}.CSV")
    with_it = (each for each in issues.of_step(issue.step) if each.kind != "MANIFEST")
    return IssuedPaper(
        issue,
        view.ledger.steps.get(issue.step).at,
        [each for each in series if each.extension == issue.extension],
        [each for each in with_it if each.party == issue.party and each != issue],
        issued_lines(view, table) if table else None,
    )


def issued_lines(view: View, issue: Issue) -> list[Line]:
    """The rows of an issued CSV file."""
    return lines_of(issue.name, issue.kind, view.ledger.issues.content(issue))
