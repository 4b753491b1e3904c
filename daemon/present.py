"""A view of a site as it stands now, for a command that only reads."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from daemon.books import Books
from daemon.config.config import Config, config_files
from daemon.core.clock import site_clock
from daemon.core.view import View
from daemon.process.lock import is_running
from daemon.site import Site
from daemon.subjects import RULE_SETS


@contextmanager
def present(site: Site) -> Iterator[View]:
    """A running daemon keeps its last good configuration, so that is the one that counts."""
    files, books = config_files(site), Books.for_reading(site)
    with closing(books.ledger) as ledger:
        ledger.db.execute("BEGIN")  # One snapshot, whatever the daemon commits meanwhile.
        step = ledger.steps.last()
        config = books.config_at(step) if step and is_running(site) else Config(files, RULE_SETS)
        yield books.view(
            config, site_clock(config.site.mode, None, ledger.clock(), once=True).now()
        )
