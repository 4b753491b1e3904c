"""Find an issued file's working, by running its duty again on the view that it had."""

from collections.abc import Sequence
from dataclasses import dataclass

from daemon.books import Books
from daemon.core.duties import Working
from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.site import SiteError
from daemon.subjects import DUTIES
from formats.output import csv_lines


@dataclass(frozen=True)
class Found:
    issue: Issue
    view: View
    lines: list[str]
    workings: list[Working]

    def matching(self, line: int | None, period: int | None, words: Sequence[str]) -> list[Working]:
        wanted = {word.casefold() for word in words}
        return [
            working
            for working in self.workings
            if line in (None, working.line) and period in (None, working.period)
            if wanted <= {word.casefold() for word in working.words}
        ]


def _explainable(books: Books, name: str) -> Issue:
    """A workbook has no lines, so it is explained by the CSV file that it was issued with."""
    issues = books.ledger.issues
    stem, dot, extension = name.rpartition(".")
    # A spreadsheet saves .XLSX as .xlsx.
    if (issue := issues.named(name) or issues.named(stem + dot + extension.upper())) is None:
        raise SiteError(f"This site has issued no file named {name}. Name one from outbox/.")
    return (issues.named(f"{stem}.CSV") if issue.extension == "XLSX" else None) or issue


def find(books: Books, name: str) -> Found:
    issue = _explainable(books, name)
    step = books.ledger.steps.get(issue.step)
    if step.what != "duty":
        raise SiteError(f"{name} is an acknowledgement, and gives its own reasons.")
    view = books.view_before(issue.step)
    outcome = DUTIES[step.detail["duty"]].run(view, step.detail["scope"])
    series = (issue.kind, issue.party, issue.scope, issue.extension)
    document = next((each for each in outcome.documents if each.series == series), None)
    if document is None or document.digest != issue.figures:
        raise SiteError(f"{name} no longer comes out as it was issued. Run `tieline verify`.")
    if document.working is None:
        raise SiteError(f"{name} holds no calculation. Explain a statement's or allocation's CSV.")
    lines = csv_lines(books.ledger.issues.content(issue))
    return Found(issue, view, lines, list(document.working()))
