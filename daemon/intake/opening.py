"""Open an arrival into the files that it holds, each copied and read. No ledger is touched."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from daemon.config.config import Config
from daemon.core.logs import log
from daemon.intake.reading import Content, read_file, refused
from daemon.intake.senders import standing_of
from daemon.ledger.archive import Copy, digest_of
from daemon.ledger.receipts import Origin
from daemon.process.troubles import raise_unless_a_crash
from daemon.site import OPERATOR, Site
from formats.envelopes.unpacking import Envelope, unpack
from formats.limits import Limits
from market.faults import Fault, FaultError, quoted

CRASHED = Fault(
    "unreadable",
    "Tieline failed on this file, and has set it aside in the archive. "
    "Save it afresh as CSV or XLSX and send it again, and tell the operator.",
)


def holds_nothing(envelope: Envelope) -> Fault:
    message = f"This {envelope.kind} holds no file to read. Attach it as CSV or XLSX."
    if envelope.passed_over:
        message += f" Passed over: {', '.join(map(quoted, envelope.passed_over[:5]))}."
    return Fault("unrecognised", message)


@dataclass(frozen=True)
class Item:
    """One file that gets a receipt: the arrival itself, or one of its attachments."""

    name: str
    copy: Copy | None
    senders: tuple[str, ...]
    content: Content
    envelope: dict[str, str | None] | None = None


@contextmanager
def opened(
    origin: Origin, copy: Copy | None, config: Config, store_in: Site | None
) -> Iterator[list[Item]]:
    """The attachments' copies last until the block ends."""
    with tempfile.TemporaryDirectory(dir=store_in.scratch if store_in else None) as scratch:
        yield _items(origin, copy, config, store_in, Path(scratch))


def _items(
    origin: Origin, copy: Copy | None, config: Config, store_in: Site | None, scratch: Path
) -> list[Item]:
    def item(name: str, copy: Copy | None, address: str | None, fault: Fault | None) -> Item:
        senders, stranger, warning = standing_of(origin, address, config)
        if (fault := stranger or fault) or copy is None:
            content = refused(fault or CRASHED)
        else:
            content = _read(copy, name, config, store_in, from_operator=OPERATOR in senders)
        if warning:
            content.findings.warn(*warning)
        return Item(as_text(name), copy, senders, content)

    if copy is None or origin.refusal:
        return [_refused_whole(origin, copy, config, origin.refusal or CRASHED)]
    try:
        envelope = unpack(copy.path, scratch, _limits_for(origin, config))
    except FaultError as error:
        return [_refused_whole(origin, copy, config, error.fault)]
    except BaseException as error:
        raise_unless_a_crash(error)
        log().exception("reader_crashed", file=as_text(origin.name), sha256=copy.sha256)
        return [_refused_whole(origin, copy, config, CRASHED)]
    if envelope is None:
        return [item(origin.name, copy, None, None)]
    if not envelope.enclosures:
        return [item(origin.name, copy, envelope.sender, holds_nothing(envelope))]
    items = []
    for enclosure in envelope.enclosures:
        inner = Copy(enclosure.path, digest_of(enclosure.path)) if enclosure.path else None
        made = item(enclosure.name, inner, enclosure.sender, enclosure.fault)
        about = {"file": as_text(origin.name), "sha256": copy.sha256, "from": enclosure.sender}
        items.append(Item(made.name, inner, made.senders, made.content, about))
    return items


def _limits_for(origin: Origin, config: Config) -> Limits:
    """Only the operator's meter files need gigabytes, so no party can have as much unpacked."""
    limits = config.limits
    most = min(limits.unpacked_zip_bytes, limits.table_bytes)
    return replace(limits, unpacked_zip_bytes=most) if origin.folder else limits


def _refused_whole(origin: Origin, copy: Copy | None, config: Config, fault: Fault) -> Item:
    senders = standing_of(origin, None, config).senders
    return Item(as_text(origin.name), copy, senders, refused(fault))


def _read(
    copy: Copy, name: str, config: Config, store_in: Site | None, *, from_operator: bool
) -> Content:
    try:
        return read_file(
            copy.path,
            as_text(name),
            config,
            from_operator=from_operator,
            store_in=store_in,
            sha256=copy.sha256,
        )
    except BaseException as error:
        raise_unless_a_crash(error)
        log().exception("reader_crashed", file=as_text(name), sha256=copy.sha256)
        return refused(CRASHED)


def as_text(name: str) -> str:
    """A file's name may hold bytes that are not UTF-8."""
    return name.encode(errors="replace").decode()
