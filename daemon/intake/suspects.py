"""Files that were in hand when the process died. See `daemon.process.deaths`."""

from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path

from daemon.books import Books
from daemon.config.config import Config
from daemon.intake.rehearsal import judge_unstored
from daemon.ledger.archive import Copy
from daemon.ledger.receipts import Origin
from daemon.process.deaths import deaths, in_hand, mark_of, proves_deadly, stand_trial
from daemon.site import Site


def marked(site: Site, copy: Copy) -> AbstractContextManager[None]:
    return in_hand(mark_of(site, f"reading-{copy.sha256}"))


def marked_for_judging(site: Site, sha256: str | None) -> AbstractContextManager[None]:
    return in_hand(mark_of(site, f"judging-{sha256}"))


def acquit(site: Site, sha256: str | None) -> None:
    """For a file that was committed just before a death."""
    mark_of(site, f"judging-{sha256}").unlink(missing_ok=True)


def is_deadly(site: Site, copy: Copy, origin: Origin, config: Config) -> bool:
    count = sum(deaths(mark_of(site, f"{work}-{copy.sha256}")) for work in ("reading", "judging"))
    case = (str(copy.path), origin[:3], origin.received_at.isoformat())
    return proves_deadly(count, __name__, site, config, *case)


def _try(books: Books, config: Config, path: str, where: list[str], received_at: str) -> None:
    origin = Origin._make([*where, datetime.fromisoformat(received_at), None])
    judge_unstored(books, config, origin, Copy(Path(path), ""))


if __name__ == "__main__":
    stand_trial(_try)
