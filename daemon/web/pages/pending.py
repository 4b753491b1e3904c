"""What waits for approval: the list, one item, and a draft's files and their working."""

from collections import defaultdict

from flask import Blueprint, Response, request

from daemon.queries.browse import drafts
from daemon.queries.browse.looking import NotFoundError
from daemon.queries.browse.months import party_month
from daemon.queries.browse.receipts import received_paper
from daemon.queries.browse.workings import draft_working
from daemon.queries.files import Original
from daemon.queries.pending import draft_files, effects
from daemon.web.assets import download
from daemon.web.frame import Answer, looking, page
from daemon.web.pages.issued import paged_table
from market.calendar.months import Month
from market.controls import totals

pages = Blueprint("pending", __name__)


@pages.get("/pending")
def listed() -> Answer:
    """All that waits, with its effect on each party."""
    with looking() as view:
        return page(view, "pending.html", items=drafts.all_pending(view), totals=totals)


@pages.get("/pending/<id_>")
def item(id_: str) -> Answer:
    """One item: each charge before and after, beside its flags, its causes and its form."""
    with looking() as view:
        found = drafts.pending_called(view, id_)
        behind = filter(view.receipt, drafts.receipts_behind(found))
        months = [
            party_month(view, party, Month.named(month))
            for party, month in (effects(found) if found.kind == "statement" else ())
        ]
        grouped = defaultdict(list)
        for change in found.changes:
            grouped[change.account].append(change)
        return page(
            view,
            "item.html",
            item=found,
            totals=totals(found.changes),
            charges=grouped,
            month=next(iter(months), None),
            papers=[received_paper(view, number) for number in behind],
            codes=drafts.CODES,
        )


@pages.get("/pending/<id_>/draft")
@pages.get("/pending/<id_>/draft/<kind>")
def draft(id_: str, kind: str | None = None) -> Answer:
    """One of a draft's files as a table, or else the lines behind one of its amounts."""
    with looking() as view:
        tables, found = drafts.draft_tables(view, id_), drafts.pending_called(view, id_)
        asked, picked = request.args, None
        if kind is None:
            currency, code = asked.get("currency", "GBP"), asked.get("charge")
            kind, picked = drafts.lines_behind(tables, currency, code, moved="moved" in asked)
        table = paged_table(kind, drafts.draft_lines(tables, kind), picked)
        return page(view, "draft.html", item=found, kind=kind, tables=tables, paged=table)


@pages.get("/pending/<id_>/draft/<kind>/<number:line>")
def working(id_: str, kind: str, line: int) -> Answer:
    """How a line of a draft was reached."""
    with looking() as view:
        worked, found = draft_working(view, id_, kind, line), drafts.pending_called(view, id_)
        return page(view, "working.html", worked=worked, item=found, issue=None)


@pages.get("/pending/<id_>/draft/<kind>/download")
def save(id_: str, kind: str) -> Response:
    """One of a draft's CSV files, as `tieline pending --output` writes it."""
    with looking() as view:
        for name, content in draft_files(view, drafts.pending_called(view, id_).id):
            if name.startswith(f"DRAFT_{kind}_") and name.endswith(".CSV"):
                return download(Original(name, iter([content])))
    raise NotFoundError("This draft has no such file.")
