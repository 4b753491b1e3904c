"""The slow half of taking in an arrival: copy it, read it and archive it. No ledger is touched."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

from daemon.config.config import Config
from daemon.core.channels import Arrival
from daemon.core.logs import log
from daemon.disk import sync
from daemon.intake.opening import CRASHED, Item, opened
from daemon.intake.suspects import is_deadly, marked
from daemon.ledger.archive import Archive, Copy
from daemon.ledger.receipts import Origin
from daemon.site import Site


class Taken(NamedTuple):
    origin: Origin
    sha256: str | None
    items: list[Item]


def take(arrival: Arrival, config: Config, site: Site, archive: Archive) -> Taken | None:
    """Gives None if its writer turns out not to have finished, or may not have."""
    with ExitStack() as stack:
        origin, copy, syncing = arrival.origin, None, None
        if not origin.refusal:
            with arrival.open() as stream:
                copy = archive.copy(stream)
            stack.callback(copy.path.unlink, missing_ok=True)
            if not arrival.unchanged():
                return None
            if is_deadly(site, copy, origin, config):
                origin = origin._replace(refusal=CRASHED)
            stack.enter_context(marked(site, copy))
            # The disk takes the copy in while it is being read.
            syncing = stack.enter_context(ThreadPoolExecutor(1)).submit(sync, copy.path)
        try:
            items = stack.enter_context(opened(origin, copy, config, site))
        except OSError:
            raise
        except Exception:
            log().exception("reader_crashed", file=origin.name)
            origin = origin._replace(refusal=CRASHED)
            items = stack.enter_context(opened(origin, copy, config, site))
        doubtful = copy and arrival.fresh and not _can_be_trusted_whole(copy, items)
        if doubtful or (arrival.continues(copy.path) if copy else not arrival.unchanged()):
            return None
        if syncing:
            syncing.result()
        for kept in {copy, *(item.copy for item in items)}:
            if kept:
                archive.keep(kept)
        return Taken(origin, copy.sha256 if copy else None, items)


def _can_be_trusted_whole(copy: Copy, items: list[Item]) -> bool:
    """A cut-off file usually has a fault or stops mid-line, but a table cut at a row does not."""
    if any(item.content.findings.faults for item in items):
        return False
    content = items[0].content
    if items[0].envelope or not content.is_text:
        return True
    kind = content.kind
    return bool(kind and (kind.proves_itself_whole or (kind.urgent and _ends_a_line(copy))))


def _ends_a_line(copy: Copy) -> bool:
    with copy.path.open("rb") as stream:
        stream.seek(max(0, copy.path.stat().st_size - 2))
        return stream.read().rstrip(b"\0").endswith((b"\n", b"\r"))
