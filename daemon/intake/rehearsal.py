"""What the daemon would make of a file, with nothing stored."""

import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from daemon.books import Books
from daemon.config.config import Config
from daemon.intake.judging import Verdict, judge
from daemon.intake.opening import CRASHED, Item, as_text, holds_nothing, opened
from daemon.intake.reading import read_file, refused
from daemon.intake.receiving import receipt_for
from daemon.ledger.archive import Copy, digest_of
from daemon.ledger.receipts import Origin, Receipt, Status
from daemon.site import OPERATOR, Site
from formats.envelopes.unpacking import unpack
from formats.limits import Limits
from market.calendar.periods import EARLIEST_DAY, day_start
from market.faults import Fault, FaultError


def rehearse(path: Path, site: Site, config: Config, folder: str) -> list[Receipt]:
    """As if it were dropped now in `inbox/<folder>`."""
    books = Books.for_reading(site)
    now = datetime.now(UTC).replace(microsecond=0)
    if config.site.mode == "simulation":
        # No deadline has passed in a simulation that has not begun.
        now = books.ledger.clock() or day_start(EARLIEST_DAY)
    origin = Origin("folder", folder, path.name, now)
    with closing(books.ledger):
        return judge_unstored(books, config, origin, Copy(path, digest_of(path)))


def judge_unstored(books: Books, config: Config, origin: Origin, copy: Copy) -> list[Receipt]:
    now = origin.received_at
    view = books.view(config, now)
    with opened(origin, copy, config, None) as items:
        verdicts = [
            judge(item.content, item.copy.sha256 if item.copy else None, item.senders, now, view)
            for item in items
        ]
    return [receipt_for(*pair, 0, 0, now) for pair in zip(items, verdicts, strict=True)]


def check_format(path: Path) -> list[Receipt]:
    """With no site there is no register and no clock."""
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
