"""Today: what needs the operator, and what is coming."""

from flask import Blueprint

from daemon.queries.current_view import current_view
from daemon.queries.pending import effects
from daemon.queries.status.overview import overview
from daemon.web.console import this_console
from daemon.web.frame import Answer, page

pages = Blueprint("today", __name__)


@pages.get("/")
def today() -> Answer:
    """What `tieline status` says. Its parts must agree, so they are read in one transaction."""
    with current_view(this_console().site) as view:
        return page(view, "today.html", state=overview(view), effects=effects)
