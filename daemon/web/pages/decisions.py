"""The forms that change a site. Each goes through a decision file, as its command does."""

import sqlite3
from collections.abc import Callable

from flask import Blueprint, redirect, render_template, request
from werkzeug import Response

import tieline
from daemon.config.site import TielineError
from daemon.core.errors import in_words
from daemon.queries.pending import effects
from daemon.web.addresses import link
from daemon.web.console import Notice, this_console
from daemon.web.frame import Answer
from formats.words import some

pages = Blueprint("decisions", __name__)


@pages.post("/approve")
def approve() -> Response | Answer:
    """Approve the ids that the page showed, and nothing that has come since."""

    def decide(site: tieline.Site, by: str, reason: str) -> Notice:
        approved = site.approve(request.form.getlist("id"), by=by, reason=reason)
        if not approved:
            return Notice("Nothing was approved.")
        bills = (each for each in approved if each.kind == "statement")
        accounts = tuple(account for each in bills for account in effects(each))
        return Notice(f"Approved {some([f'{e.id} ({e.summary})' for e in approved], 4)}.", accounts)

    return _decided("Approve", decide, "pending.listed")


@pages.post("/received/<number:number>/withdraw")
def withdraw(number: int) -> Response | Answer:
    """Make an operator's file count for nothing."""

    def decide(site: tieline.Site, by: str, reason: str) -> Notice:
        decision = site.withdraw(number, by=by, reason=reason).number
        return Notice(f"This file now counts for nothing. The decision is receipt {decision}.")

    return _decided("Withdraw", decide, "files.received", number=number)


@pages.post("/received/<number:number>/confirm")
def confirm(number: int) -> Response | Answer:
    """Say that a flagged file is right."""

    def decide(site: tieline.Site, by: str, reason: str) -> Notice:
        decision = site.confirm(number, by=by, reason=reason).number
        return Notice(f"This file is confirmed as right. The decision is receipt {decision}.")

    return _decided("Confirm", decide, "files.received", number=number)


def _decided(
    verb: str, decide: Callable[[tieline.Site, str, str], Notice], then: str, **place: int
) -> Response | Answer:
    """Make a decision and go on to a page. If it fails, give the form back as it was filled in."""
    console = this_console()
    by, reason = (" ".join(request.form.get(name, "").split()) for name in ("by", "reason"))
    if not (reason and (by := by or console.user)):
        why, status = "Give your name and the reason. Both are recorded with the decision.", 400
    else:
        try:
            with console.deciding() as site:
                notice = decide(site, by, reason)
            return redirect(link(then, **place, notice=console.note(notice)), 303)
        except (TielineError, OSError, sqlite3.Error) as error:
            why, status = in_words(error), 409
    values = {"verb": verb, "message": why, "user": by, "reason": reason}
    back = link(then, **place)
    return render_template("refused.html", frame=None, notice=None, back=back, **values), status
