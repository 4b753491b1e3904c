"""One running console: its site, its token, and the decisions that are made through it."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import NamedTuple, cast

from flask import current_app

import tieline
from daemon.config.site import Site

TOKEN_BYTES = 24


class Notice(NamedTuple):
    """What a decision came to, for the page that follows it."""

    text: str
    # Each party and month that it bears on.
    accounts: tuple[tuple[str, str], ...] = ()


class Console:
    """All that a console keeps between requests. It holds nothing of the site open."""

    def __init__(self, site: tieline.Site, user: str) -> None:
        self.site = Site(site.folder)
        # Who a decision is recorded for, unless its form names another.
        self.user = user
        self.token = secrets.token_hex(TOKEN_BYTES)
        self.notices: dict[str, Notice] = {}
        self._interface = site
        self._deciding = Lock()

    @contextmanager
    def deciding(self) -> Iterator[tieline.Site]:
        """The site, for one decision at a time. With no daemon, each makes a pass of its own."""
        with self._deciding:
            yield self._interface

    def note(self, notice: Notice) -> str:
        """Keep a notice, and give its key. So no address can put words of its own on a page."""
        self.notices[key := secrets.token_hex(4)] = notice
        return key

    def close(self) -> None:
        """Wait for the decision in hand, and let no other begin."""
        self._deciding.acquire()


def this_console() -> Console:
    """The console that is answering the present request."""
    return cast(Console, current_app.extensions["console"])
