"""Stage 1: copy an arrival and, once it proves to be whole, keep it. No ledger is touched."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.channels import Arrival
from daemon.engine.intake.head_start import HeadStart
from daemon.engine.intake.parse import Content, Item
from daemon.engine.intake.poison_files import is_deadly, marked
from daemon.engine.intake.unpack import CRASHED
from daemon.ledger.archive import Archive, Copy
from daemon.ledger.disk import sync
from daemon.ledger.receipts import Origin


class Held(NamedTuple):
    """An arrival in hand. It has no copy if its channel refused it unread."""

    origin: Origin
    copy: Copy | None
    # The copy's way to the disk, which goes on while it is being read.
    syncing: Future[None] | None = None
    # What it says, if it was read early.
    content: Content | None = None


def hold(
    arrival: Arrival, config: Config, site: Site, start: HeadStart, in_hand: ExitStack
) -> Held | None:
    """Copy an arrival to where its sender cannot change it. Returns None if it changed meanwhile.

    The copy, and the mark that guards against a crash on it, last as long as `in_hand`.
    """
    origin = arrival.origin
    if origin.refusal:
        return Held(origin, None)
    copy, content = start.copied(arrival, config)
    in_hand.callback(copy.path.unlink, missing_ok=True)
    if not arrival.unchanged():
        return None
    if is_deadly(site, copy, origin, config):
        origin = origin._replace(refusal=CRASHED)
    in_hand.enter_context(marked(site, copy))
    syncing = in_hand.enter_context(ThreadPoolExecutor(1)).submit(sync, copy.path)
    return Held(origin, copy, syncing, content)


def keep(arrival: Arrival, held: Held, items: list[Item], archive: Archive) -> bool:
    """Archive an arrival and its attachments, unless its writer may not have finished."""
    copy = held.copy
    doubtful = copy and arrival.fresh and not _can_be_trusted_whole(copy, items)
    if doubtful or (arrival.continues(copy.path) if copy else not arrival.unchanged()):
        return False
    if held.syncing:
        held.syncing.result()
    for kept in filter(None, {copy, *(item.copy for item in items)}):
        archive.keep(kept)
    return True


def _can_be_trusted_whole(copy: Copy, items: list[Item]) -> bool:
    """A cut-off file usually has a fault or stops mid-line, but a table cut at a row does not."""
    if any(item.content.findings.faults or item.content.findings.may_be_cut for item in items):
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
