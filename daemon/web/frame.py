"""What every page has around it: the site's name and time, the menu, and any notice."""

from contextlib import AbstractContextManager
from datetime import datetime
from typing import NamedTuple, TypeAlias

from flask import render_template, request

from daemon.core.view import View
from daemon.queries.browse.drafts import stored_pending
from daemon.queries.browse.looking import unhurried_view
from daemon.web.console import this_console

# A page, and its HTTP status.
Answer: TypeAlias = tuple[str, int]


class Frame(NamedTuple):
    """What the top of a page says of the site."""

    name: str
    is_simulation: bool
    now: datetime
    waiting: int
    # Each party's full name, by id.
    names: dict[str, str]


def looking() -> AbstractContextManager[View]:
    """A view of the console's site, for one request."""
    return unhurried_view(this_console().site)


def page(view: View, template: str, status: int = 200, **values: object) -> Answer:
    """Fill in a template within the frame."""
    console, config = this_console(), view.config
    frame = Frame(
        config.site.name,
        config.site.mode == "simulation",
        view.now,
        len(stored_pending(view)),
        {id_: party.name for id_, party in config.register.parties.items()},
    )
    notice = console.notices.get(request.args.get("notice", ""))
    shared = {"frame": frame, "notice": notice, "user": console.user}
    return render_template(template, **shared | values), status


def problem(title: str, message: str, status: int) -> Answer:
    """A page that says what went wrong. It reads nothing, since the site may be the trouble."""
    values = {"frame": None, "notice": None, "title": title, "message": message}
    return render_template("problem.html", **values), status
