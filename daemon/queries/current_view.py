"""A view of a site as it stands now, for a command that only reads."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime

from daemon.config.config import Config, config_files
from daemon.config.site import Site
from daemon.core.clock import site_clock
from daemon.core.lock import is_running
from daemon.core.view import View
from daemon.engine.books import Books
from daemon.engine.catalogue import RULE_SETS
from daemon.engine.configuration.adoption import KEY
from daemon.subjects.controls.topics import HELD, SITE


@contextmanager
def current_view(site: Site) -> Iterator[View]:
    """A view of a site now. If a daemon runs, it has that daemon's configuration."""
    files, books = config_files(site), Books.for_reading(site)
    with closing(books.ledger) as ledger:
        ledger.db.execute("BEGIN")  # One snapshot, whatever the daemon commits meanwhile.
        step = ledger.steps.last()
        config = (
            books.config_at(step)
            if step and is_running(site)
            else in_force(books, Config(files, RULE_SETS))
        )
        yield books.view(
            config, site_clock(config.site.mode, None, ledger.clock(), once=True).now()
        )


def in_force(books: Books, saved: Config) -> Config:
    """The saved configuration, unless a change waits for approval, and then the last adopted."""
    held = books.view(saved, datetime.now(UTC)).value(HELD, SITE, KEY)
    return (held and held.waits and books.adopted()) or saved
