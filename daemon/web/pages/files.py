"""Files: the search, and one received file with its answer and its lines."""

from typing import get_args

from flask import Blueprint, Response, request

from daemon.config.site import SiteError
from daemon.ledger.receipts import Status
from daemon.queries.browse import search
from daemon.queries.browse.excerpts import excerpt
from daemon.queries.browse.receipts import received_paper
from daemon.queries.files import received_file
from daemon.web.addresses import asked_day, asked_number
from daemon.web.assets import download
from daemon.web.frame import Answer, looking, page, problem

pages = Blueprint("files", __name__)


@pages.get("/files")
def files() -> Answer:
    """The files that match a search: those received, those issued, or both."""
    asked, only = request.args, request.args.get("only")
    wanted = search.Search(
        words=asked.get("q", ""),
        party=asked.get("party", ""),
        day=asked_day(),
        status=asked.get("status", ""),
        before=asked_number("before"),
    )
    with looking() as view:
        return page(
            view,
            "files.html",
            wanted=wanted,
            statuses=get_args(Status),
            received=None if only == "issued" else search.received(view, wanted),
            issued=None if only == "received" or wanted.status else search.issued(view, wanted),
        )


@pages.get("/received/<number:number>")
def received(number: int) -> Answer:
    """A received file: its answer, the decisions on it, and its text around one line."""
    line, first = asked_number("line"), asked_number("start")
    with looking() as view:
        paper, shown, unshown = received_paper(view, number), None, None
        try:
            shown = excerpt(view, paper.receipt, line, first)
        except SiteError as error:
            unshown = str(error)
        return page(view, "received.html", paper=paper, line=line, shown=shown, unshown=unshown)


@pages.get("/received/<number:number>/<any(download, envelope):what>")
def save(number: int, what: str) -> Response | Answer:
    """A file exactly as it was received, or the mail or ZIP file that it came in."""
    with looking() as view:
        paper, envelope = received_paper(view, number), what == "envelope"
        if seal := paper.envelope_seal if envelope else paper.seal:
            return problem("Sealed", seal, 403)
        return download(received_file(view, number, envelope=envelope))
