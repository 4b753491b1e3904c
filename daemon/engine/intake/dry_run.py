"""What the daemon would make of a file, with nothing stored."""

import tempfile
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from daemon.config.config import Config
from daemon.config.site import OPERATOR, Site
from daemon.engine.books import Books
from daemon.engine.intake.check import Verdict, judge, note_replaced
from daemon.engine.intake.commit import receipt_for
from daemon.engine.intake.parse import Item, opened, read_file, refused
from daemon.engine.intake.unpack import CRASHED, as_text, holds_nothing
from daemon.ledger.archive import Copy, digest_of
from daemon.ledger.receipts import Origin, Receipt, Status
from formats.envelopes.envelope import unpack
from formats.limits import Limits
from market.calendar.periods import EARLIEST_DAY, day_start
from market.faults import Fault, FaultError


def rehearse(path: Path, site: Site, config: Config, folder: str) -> list[Receipt]:
    """The receipts that a file would get if it were dropped now in `inbox/<folder>`."""
    books = Books.for_reading(site)
    now = datetime.now(UTC).replace(microsecond=0)
    if config.site.mode == "simulation":
        # No deadline has passed in a simulation that has not begun.
        now = books.ledger.clock() or day_start(EARLIEST_DAY)
    origin = Origin("folder", folder, path.name, now)
    with closing(books.ledger):
        receipts = judge_unstored(books, config, origin, Copy(path, digest_of(path)))
    return list(map(_without_distance, receipts)) if now == day_start(EARLIEST_DAY) else receipts


def _without_distance(receipt: Receipt) -> Receipt:
    """No day is far ahead of a simulation that has no time yet."""
    return replace(receipt, warnings=tuple(w for w in receipt.warnings if w.code != "far_ahead"))


def judge_unstored(books: Books, config: Config, origin: Origin, copy: Copy) -> list[Receipt]:
    """The receipts that an arrival would get, with nothing stored."""
    now = origin.received_at
    view = books.view(config, now)
    with opened(origin, copy, config, None) as items:
        verdicts = [judge(item.content, item.sha256, item.senders, now, view) for item in items]
    for verdict in verdicts:
        note_replaced(verdict, view)
    return [receipt_for(*pair, 0, 0, now) for pair in zip(items, verdicts, strict=True)]


def check_format(path: Path) -> list[Receipt]:
    """The receipts that a file would get for its format alone, with no register or clock."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            envelope = unpack(path, Path(scratch), Limits())
        except FaultError as error:
            return [_format_receipt(path.name, path, error.fault)]
        if envelope is None:
            return [_format_receipt(path.name, path, None)]
        if not envelope.enclosures:
            return [_format_receipt(path.name, path, holds_nothing(envelope))]
        return [_format_receipt(each.name, each.path, each.fault) for each in envelope.enclosures]


def _format_receipt(name: str, path: Path | None, fault: Fault | None) -> Receipt:
    content = refused(fault or CRASHED) if fault or not path else read_file(path, name, None)
    is_test = any(kind.is_test(value) for kind, value, _ in content.submissions)
    status: Status = "rejected" if content.findings.faults else "test" if is_test else "accepted"
    item = Item(as_text(name), Copy(path, digest_of(path)) if path else None, (), content)
    now = datetime.now(UTC).replace(microsecond=0)
    return receipt_for(item, Verdict(status, OPERATOR, content.findings), 0, 0, now)
