"""Put the console together: its guard, its pages, its templates and its answers to errors."""

import sqlite3
from typing import Any

from flask import Flask, Response, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from daemon.config.site import TielineError
from daemon.core.errors import in_words
from daemon.core.logs import log
from daemon.queries.browse.looking import NotFoundError
from daemon.web import assets, guard, wording
from daemon.web.addresses import CONVERTERS, here, link
from daemon.web.console import Console
from daemon.web.frame import Answer, problem
from daemon.web.pages import days, decisions, files, issued, parties, pending, today


def create_app(console: Console) -> Flask:
    """The WSGI application of a console."""
    app = Flask(__package__, static_folder=None)
    app.extensions["console"] = console
    app.url_map.converters.update(CONVERTERS)
    app.url_map.merge_slashes = False
    app.jinja_options = {
        "undefined": StrictUndefined,
        "finalize": wording.as_text,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.filters |= wording.FILTERS
    shared: dict[str, Any] = {"link": link, "here": here, "token": console.token}
    app.jinja_env.globals |= wording.NAMES | shared
    app.before_request(guard.refusal)
    app.after_request(guard.secured)
    app.register_error_handler(Exception, _failed)
    for module in (today, days, parties, pending, decisions, files, issued, assets):
        app.register_blueprint(module.pages)
    return app


def _failed(error: Exception) -> Response | Answer:
    if refused := guard.refusal_unless_admitted():
        return refused
    if isinstance(error, HTTPException):
        said = "The console has no such page." if error.code == 404 else error.description
        return problem(error.name.capitalize(), str(said), error.code or 400)
    if isinstance(error, NotFoundError):
        return problem("Not found", str(error), 404)
    if isinstance(error, TielineError):
        return problem("This cannot be shown", str(error), 409)
    if isinstance(error, OSError | sqlite3.Error):
        return problem("The site cannot be read", in_words(error), 503)
    # The path alone, since the query has the token.
    log().exception("console_crashed", path=request.path)
    return problem("This page has failed", "The console's log has the details.", 500)
