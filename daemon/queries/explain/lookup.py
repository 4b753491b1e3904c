"""Find an issued file's working, by running its duty again on the view that it had."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.work import work_out
from daemon.ledger.agenda import Task
from daemon.ledger.issues import Issue
from daemon.ledger.schema import FORMAT_VERSION
from daemon.queries.explain.decisions import decisions_behind
from daemon.queries.explain.tree import Explainer, Node
from formats.output import csv_lines
from formats.worked import Working


@dataclass(frozen=True)
class Found:
    """An issued file, with the view that it was made from and the working of its lines."""

    issue: Issue
    view: View
    lines: list[str]
    workings: list[Working]
    decisions: tuple[str, ...] = ()

    def matching(self, line: int | None, period: int | None, words: Sequence[str]) -> list[Working]:
        wanted = {word.casefold() for word in words}
        return [
            working
            for working in self.workings
            if line in (None, working.line) and period in (None, working.period)
            if wanted <= {word.casefold() for word in working.words}
        ]


def issue_named(books: Books, name: str) -> Issue:
    """The issued file of this name."""
    issues = books.ledger.issues
    stem, dot, extension = name.rpartition(".")
    # A spreadsheet saves .XLSX as .xlsx.
    if (issue := issues.named(name) or issues.named(stem + dot + extension.upper())) is None:
        raise SiteError(f"This site has issued no file named {name}. Name one from outbox/.")
    return issue


def _explainable(books: Books, name: str) -> Issue:
    """A workbook or a PDF has no lines, so it is explained by the CSV file issued with it."""
    issue = issue_named(books, name)
    beside = issue.extension in ("XLSX", "PDF")
    return (
        books.ledger.issues.named(f"{name.rpartition('.')[0]}.CSV") if beside else None
    ) or issue


def find(books: Books, name: str) -> Found:
    """Run again the duty that issued a file, to get its working."""
    issue = _explainable(books, name)
    step = books.ledger.steps.get(issue.step)
    if issue.kind == "MANIFEST":
        raise SiteError(f"{name} holds no calculation. Explain one of the files that it lists.")
    if step.what != "duty":
        raise SiteError(f"{name} is an acknowledgement, and gives its own reasons.")
    view = books.view_before(issue.step)
    outcome = work_out(Task(**step.detail), view)
    series = (issue.kind, issue.party, issue.scope, issue.extension)
    document = next((each for each in outcome.documents if each.series == series), None)
    if document is None or document.digest != issue.figures:
        if books.ledger.steps.format_of(issue.step) < FORMAT_VERSION:
            cause = "An earlier release issued it, by a rule that may since have been corrected"
            raise SiteError(
                f"{name} no longer comes out as it was issued. {cause}. Run `tieline verify`."
            )
        raise SiteError(f"{name} no longer comes out as it was issued. Run `tieline verify`.")
    if document.working is None:
        raise SiteError(f"{name} holds no calculation. Explain a statement's or allocation's CSV.")
    lines = csv_lines(books.ledger.issues.content(issue))
    return Found(
        issue, view, lines, list(document.working()), tuple(decisions_behind(books, issue, view))
    )


class Explanation(NamedTuple):
    """One line of an issued file, and how its figure was reached."""

    file: str
    line: int
    text: str
    working: Node
    # The operator's approvals and withdrawals that the file rests on, in words.
    decisions: tuple[str, ...]


def explanations(
    found: Found, line: int | None, period: int | None, words: Sequence[str], most: int | None
) -> list[Explanation]:
    """Explain the lines that match. It is an error if none does, or more than `most`."""
    name, chosen = found.issue.name, found.matching(line, period, words)
    if not chosen or len(chosen) > (most or len(chosen)):
        numbers = [working.line for working in found.workings]
        has = f"figures on lines {min(numbers)} to {max(numbers)}" if numbers else "no figures"
        problem = f"{len(chosen)} lines match" if chosen else "No line matches"
        raise SiteError(f"{problem}. {name} has {has}: pick one with --line or --period.")
    node = Explainer(found.view).node
    return [
        Explanation(name, w.line, found.lines[w.line - 1], node(w.figure()), found.decisions)
        for w in chosen
    ]
