"""The working of one line of an issued file or a draft, and where each of its terms leads."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from daemon.config.site import SiteError
from daemon.core.duties import Outcome
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.work import proposal
from daemon.ledger.agenda import Task
from daemon.ledger.issues import Issue
from daemon.queries.browse.drafts import draft_lines, draft_tables
from daemon.queries.browse.issued import issued_lines
from daemon.queries.browse.looking import NotFoundError, issue_called
from daemon.queries.browse.tables import Line, lines_of
from daemon.queries.explain.decisions import decisions_behind
from daemon.queries.explain.lookup import Found, find
from daemon.queries.explain.tree import Explainer, Input, Node
from formats.worked import Working
from market.statements.lines import Key

# A difference is named so, and has the new amount as a term of this name.
CHANGE, AFTER = "Change in ", "After"
NO_CALCULATION = "It holds no calculation, and only repeats what was filed or decided."


class Term(NamedTuple):
    """A figure in a working."""

    node: Node
    terms: list["Term"]
    # Whether its terms are left out, because they have been given higher up.
    is_repeat: bool
    # For a part of a total: the line of a statement on which that part is worked out.
    onward: Line | None


class WorkedLine(NamedTuple):
    """One line of a file, and how each figure on it was reached."""

    line: Line
    figures: list[Term]
    # The approvals and withdrawals that the file rests on, in words.
    decisions: Sequence[str] = ()
    # Why there are no figures, if there are none.
    lacking: str = ""

    @property
    def inputs(self) -> list[Input]:
        """Every line of a received file that it rests on, once each."""
        every = (each for node in _nodes(self.figures) for each in node["inputs"])
        found = {(each["receipt"], each["line"] or 0): each for each in every}
        return [found[key] for key in sorted(found)]

    @property
    def clauses(self) -> list[str]:
        """Every clause that it rests on, its own first."""
        return list(dict.fromkeys(n["clause"] for n in _nodes(self.figures) if n["clause"]))


def issued_working(view: View, name: str, number: int) -> WorkedLine:
    """The working of a line of an issued CSV file, as `tieline explain` gives it."""
    issue, books = issue_called(view, name), Books(view.site, view.ledger)
    lines = issued_lines(view, issue) if issue.extension == "CSV" else []
    line = _numbered(lines, number)
    try:
        found = _of_own_bill(books, issue, lines) or find(books, name)
    except SiteError as error:
        is_notice = "holds no calculation" in str(error)
        return WorkedLine(line, [], lacking=NO_CALCULATION if is_notice else str(error))
    statements = [] if issue.kind == "STATEMENT" else _statements_beside(view, issue)
    return _worked(found.view, line, found.workings, [*lines, *statements], found.decisions)


def draft_working(view: View, id_: str, kind: str, number: int) -> WorkedLine:
    """The working of a line of one of a draft's files."""
    tables = draft_tables(view, id_)
    lines = draft_lines(tables, kind)
    line, working = _numbered(lines, number), tables[kind].working or tuple
    if kind != "STATEMENT" and "STATEMENT" in tables:
        lines += draft_lines(tables, "STATEMENT")
    return _worked(view.as_of(view.step), line, working(), lines, ())


def _numbered(lines: list[Line], number: int) -> Line:
    if line := next((each for each in lines if each.number == number), None):
        return line
    raise NotFoundError(f"The file has no figures on line {number}.")


def _of_own_bill(books: Books, issue: Issue, lines: list[Line]) -> Found | None:
    """What `find` gives for a bill's file, but sooner, since no other party's files are written.

    The file must come out as it was issued, but for its invoice number, which follows the others'.
    """
    if not re.fullmatch("[0-9]{4}-[0-9]{2}", issue.scope):
        return None
    view, own = books.view_before(issue.step), Outcome()
    for bill in proposal(Task(**books.ledger.steps.get(issue.step).detail), view).bills:
        if bill.account.party == issue.party:
            bill.issue(own)
    series = (issue.kind, issue.party, issue.scope, issue.extension)
    for each in own.documents:
        if each.series == series and each.working and isinstance(each.content, bytes):
            again = lines_of(issue.name, issue.kind, each.content)
            if list(map(_unnumbered, again)) == list(map(_unnumbered, lines)):
                decisions = tuple(decisions_behind(books, issue, view))
                return Found(issue, view, [], list(each.working()), decisions)
    return None


def _unnumbered(line: Line) -> dict[str, str]:
    return line.cells | {"invoice": ""}


def _statements_beside(view: View, issue: Issue) -> list[Line]:
    sent = view.ledger.issues.of_step(issue.step)
    wanted = ("STATEMENT", issue.party, "CSV")
    own = (each for each in sent if (each.kind, each.party, each.extension) == wanted)
    return [line for each in own for line in issued_lines(view, each)]


def _worked(
    view: View,
    line: Line,
    workings: Iterable[Working],
    around: list[Line],
    decisions: Sequence[str],
) -> WorkedLine:
    by_name: dict[str, list[Line]] = {}
    for each in around:
        if each != line and (name := _name_of(each)):
            by_name.setdefault(name, []).append(each)
    shown: set[str] = set()

    def term(node: Node, within: str = "") -> Term:
        is_repeat = bool(node["terms"]) and repr(node) in shown
        shown.add(repr(node))
        terms = [] if is_repeat else [term(each, node["name"]) for each in node["terms"]]
        return Term(node, terms, is_repeat, _onward(node, within, by_name))

    explainer = Explainer(view)
    figures = [term(explainer.node(w.figure())) for w in workings if w.line == line.number]
    return WorkedLine(line, figures, decisions, "" if figures else NO_CALCULATION)


def _name_of(line: Line) -> str | None:
    """What a total calls this line of a statement or an invoice."""
    cells = line.cells
    if not (cells.get("charge") and cells.keys() & {"amount", "amount_gbp"} and "month" in cells):
        return None
    day, period = cells.get("trading_day"), cells.get("period")
    when = date.fromisoformat(day) if day else None, int(period) if period else None
    return Key(*when, cells.get("account", ""), cells["charge"]).words


def _onward(node: Node, within: str, by_name: dict[str, list[Line]]) -> Line | None:
    """The line that has a term's name and its very amount. An invoice may turn the sign."""
    name = within.removeprefix(CHANGE) if node["name"] == AFTER else node["name"]
    for line in () if node["terms"] else reversed(by_name.get(name, [])):
        amount = line.cells.get("amount") or line.cells.get("amount_gbp") or 0
        if abs(Decimal(amount)) == abs(Decimal(node["value"])):
            return line
    return None


def _nodes(terms: list[Term]) -> Iterator[Node]:
    for each in terms:
        yield each.node
        yield from _nodes(each.terms)
