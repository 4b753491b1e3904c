"""Copy a site, while its daemon runs, into a folder that is itself a site.

The ledger is copied at one instant. All that it names was on disk before it said so and never
changes, so it is enough to copy those files afterwards.
"""

import os
import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from daemon.channels.mail.settings import secret_files
from daemon.config.site import Site, SiteError
from daemon.core.errors import RefusedError
from daemon.engine.books import Books
from daemon.engine.catalogue import config_of
from daemon.ledger.archive import Archive
from daemon.ledger.disk import sync
from daemon.ledger.ledger import Ledger
from daemon.queries.replay import hashes
from daemon.subjects.metering.subject import BATCH_LIST

MOST_NAMED = 20


def back_up(site: Site, copy: Site) -> int:
    """Copy a site into an empty folder. Returns the last step that the copy has."""
    is_new = not copy.root.exists()
    _make_room(site, copy)
    try:
        return _copy_site(site, copy)
    except BaseException:
        # The folder was empty, and must be again for the next attempt.
        for made in [copy.root] if is_new else list(copy.root.iterdir()):
            shutil.rmtree(made, ignore_errors=True)
        raise


def _copy_site(site: Site, copy: Site) -> int:
    # Before the ledger, so that a restored site may send a letter again but skips none.
    _copy_files(site, copy, site.state.glob("mail/*.json"))
    with closing(Ledger.for_reading(site)) as ledger, closing(sqlite3.connect(copy.ledger)) as db:
        ledger.db.backup(db)
        # Only a ledger that is not in WAL mode can be read with nothing written beside it.
        db.execute("PRAGMA journal_mode = DELETE")
    with closing(Ledger.for_copying(copy)) as ledger:
        ledger.issues.unstage_all()
        ledger.agenda.outdate_duty(BATCH_LIST.name)
        _copy_files(site, copy, _uncollected(site, ledger))
        last = ledger.steps.last()
    copy.backup_mark.write_text(f"{site.root}\n")
    for sha256 in (archive := Archive(site)).digests():
        with archive.stored(sha256) as path:
            _copy_files(site, copy, [path])
    _copy_files(site, copy, site.state.glob("readings/*/*/*"))
    _require_whole(copy)
    # Last, so that a backup that was cut short is not a site.
    secrets = _secrets(site)
    unfinished = shutil.copytree(
        site.config,
        copy.root / "config.unfinished",
        ignore=lambda folder, names: [n for n in names if Path(folder, n).resolve() in secrets],
    )
    for folder, _, files in os.walk(copy.root):
        for name in [*files, "."]:
            sync(Path(folder, name))
    unfinished.rename(copy.config)
    sync(copy.root)
    return last


def _secrets(site: Site) -> set[Path]:
    """The files of passwords and keys that the saved or the adopted configuration names."""
    found: list[Path] = []
    with closing((books := Books.for_reading(site)).ledger):
        for read in (partial(config_of, site), books.adopted):
            with suppress(SiteError, OSError):
                found += secret_files(config) if (config := read()) else []
    return {(site.config / each).resolve() for each in found}


def _require_whole(copy: Site) -> None:
    """It is the copy that is checked, so damage on the way is found too."""
    with closing((books := Books.for_reading(copy)).ledger):
        found = [each for each in hashes.check_all(books) if each.code != "outbox_changed"]
        found += hashes.check_readings(books)
    if found:
        raise RefusedError(
            *(f"[{each.code}] {each.subject}: {each.message}" for each in found[:MOST_NAMED]),
            "No backup was made, since it would be damaged. Rebuild any readings as it says, and "
            "put anything else back from an earlier backup.",
        )


def _make_room(site: Site, copy: Site) -> None:
    target = copy.root.resolve()
    for folder in (site.config, site.inbox, site.outbox, site.state):
        if target.is_relative_to(folder.resolve()):
            raise SiteError(
                f"{copy.root} is within the site's {folder.name}/. Name another folder."
            )
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise SiteError(f"{copy.root} is not an empty folder. Name a new one.")
    copy.state.mkdir(parents=True)
    if site.state.exists():
        shutil.copymode(site.state, copy.state)


def _uncollected(site: Site, ledger: Ledger) -> list[Path]:
    """The files in the outboxes that the copied ledger has as published."""
    waiting = set(ledger.issues.unpublished(staged=False))
    return [
        path
        for path in site.outbox.glob("*/*")
        if path.name.isprintable()
        and (issue := ledger.issues.named(path.name))
        and issue.party == path.parent.name
        and issue not in waiting
        and not path.is_symlink()
        and path.is_file()
    ]


def _copy_files(site: Site, copy: Site, paths: Iterable[Path]) -> None:
    for path in paths:
        target = copy.root / path.relative_to(site.root)
        if not target.parent.exists():
            target.parent.mkdir(parents=True)
            # It may be all that keeps one party from another's files.
            shutil.copymode(path.parent, target.parent)
        with suppress(FileNotFoundError):  # A collector has just taken it.
            shutil.copy2(path, target)
