"""An issued file as a table, and the working of one of its lines."""

from collections.abc import Sequence
from typing import NamedTuple

from flask import Blueprint, Response

from daemon.queries.browse.issued import issued_paper
from daemon.queries.browse.looking import issue_called
from daemon.queries.browse.tables import Line, Table, Wanted, table_of
from daemon.queries.browse.workings import issued_working
from daemon.queries.files import issued_file
from daemon.web.addresses import asked_lines, asked_number
from daemon.web.assets import download
from daemon.web.frame import Answer, looking, page

pages = Blueprint("issued", __name__)

LINES_ON_A_PAGE = 250


class Paged(NamedTuple):
    """A table, and the part of it that is on this page."""

    table: Table
    wanted: Wanted
    lines: list[Line]
    number: int
    last: int


def paged_table(kind: str, lines: Sequence[Line], wanted: Wanted | None = None) -> Paged:
    """The lines that are wanted, or else that the request picks, on the page that it asks for."""
    table = table_of(kind, lines, wanted := wanted or asked_lines())
    starts = range(0, len(table.lines) or 1, LINES_ON_A_PAGE)
    number = min(asked_number("page") or 1, len(starts))
    shown = table.lines[starts[number - 1] :][:LINES_ON_A_PAGE]
    return Paged(table, wanted, shown, number, len(starts))


@pages.get("/issued/<name>")
def file(name: str) -> Answer:
    """An issued file, with each figure a link to its working."""
    with looking() as view:
        paper = issued_paper(view, name)
        table = None if paper.lines is None else paged_table(paper.issue.kind, paper.lines)
        return page(view, "issued.html", paper=paper, paged=table)


@pages.get("/issued/<name>/<number:line>")
def working(name: str, line: int) -> Answer:
    """How a line was reached: its formula, its clauses and its input lines."""
    with looking() as view:
        worked, issue = issued_working(view, name, line), issue_called(view, name)
        return page(view, "working.html", worked=worked, issue=issue, item=None)


@pages.get("/issued/<name>/download")
def save(name: str) -> Response:
    """A file exactly as it was issued."""
    with looking() as view:
        return download(issued_file(view, issue_called(view, name).name))
