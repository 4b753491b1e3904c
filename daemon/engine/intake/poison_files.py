"""Files that were in hand when the process died. See `daemon.engine.crash_guard`."""

from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.engine.books import Books
from daemon.engine.crash_guard import deaths, in_hand, mark_of, proves_deadly, stand_trial
from daemon.engine.intake.dry_run import judge_unstored
from daemon.ledger.archive import Copy
from daemon.ledger.receipts import Origin


def marked(site: Site, copy: Copy) -> AbstractContextManager[None]:
    """Mark a file as in hand while it is read."""
    return in_hand(mark_of(site, f"reading-{copy.sha256}"))


def marked_for_judging(site: Site, sha256: str | None) -> AbstractContextManager[None]:
    """Mark a file as in hand while it is checked and committed."""
    return in_hand(mark_of(site, f"judging-{sha256}"))


def acquit(site: Site, sha256: str | None) -> None:
    """Clear the mark of a file that was committed just before a death."""
    mark_of(site, f"judging-{sha256}").unlink(missing_ok=True)


def deaths_on(site: Site, copy: Copy) -> int:
    """How many times the process has died with this file in hand."""
    return sum(deaths(mark_of(site, f"{work}-{copy.sha256}")) for work in ("reading", "judging"))


def is_deadly(site: Site, copy: Copy, origin: Origin, config: Config) -> bool:
    """Whether reading this file has been shown to kill the process."""
    case = (str(copy.path), origin[:3], origin.received_at.isoformat())
    return proves_deadly(deaths_on(site, copy), __name__, site, config, *case)


def _try(books: Books, config: Config, path: str, where: list[str], received_at: str) -> None:
    origin = Origin._make([*where, datetime.fromisoformat(received_at), None])
    judge_unstored(books, config, origin, Copy(Path(path), ""))


if __name__ == "__main__":
    stand_trial(_try)
