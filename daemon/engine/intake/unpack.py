"""Stage 2: open a mail or ZIP file into the files that it holds. No ledger is touched."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from daemon.config.config import Config
from daemon.core.errors import raise_unless_a_crash
from daemon.core.logs import log
from daemon.core.senders import Standing, standing_of
from daemon.ledger.archive import Copy, digest_of
from daemon.ledger.receipts import Origin
from formats.envelopes.envelope import Enclosure, Envelope, unpack
from formats.envelopes.order import Placing
from formats.limits import Limits
from market.faults import Fault, FaultError, quoted

CRASHED = Fault(
    "unreadable",
    "Tieline failed on this file, and has set it aside in the archive. "
    "Save it afresh as CSV or XLSX and send it again, and tell the operator.",
)


def holds_nothing(envelope: Envelope) -> Fault:
    """The fault of a mail or ZIP file with nothing in it to read."""
    message = f"This {envelope.kind} holds no file to read. Attach it as CSV or XLSX."
    if envelope.passed_over:
        message += f" Passed over: {', '.join(map(quoted, envelope.passed_over[:5]))}."
    return Fault("unrecognised", message)


class Parcel(NamedTuple):
    """One file that gets a receipt: the arrival itself, or one of its attachments."""

    name: str
    copy: Copy | None
    standing: Standing
    # Why it is not to be read.
    fault: Fault | None = None
    envelope: dict[str, str | None] | None = None
    placing: Placing = Placing()


def parcels_of(origin: Origin, copy: Copy | None, config: Config, scratch: Path) -> list[Parcel]:
    """The files that an arrival holds, each with its sender. Attachments go in `scratch`."""
    name, own = as_text(origin.name), standing_of(origin, None, config)
    whole = Parcel(name, copy, Standing(own.senders), origin.refusal or CRASHED)
    if copy is None or origin.refusal:
        return [whole]
    try:
        envelope = unpack(copy.path, scratch, _limits_for(origin, config))
        return _enclosed(envelope, origin, copy, config) if envelope else [Parcel(name, copy, own)]
    except FaultError as error:
        return [whole._replace(fault=error.fault)]
    except BaseException as error:
        raise_unless_a_crash(error)
        log().exception("reader_crashed", file=name, sha256=copy.sha256)
        return [whole]


def _enclosed(envelope: Envelope, origin: Origin, copy: Copy, config: Config) -> list[Parcel]:
    name = as_text(origin.name)
    return [
        Parcel(
            as_text(each.name),
            Copy(each.path, digest_of(each.path)) if each.path else None,
            _standing(origin, each, config),
            each.fault,
            {"file": name, "sha256": copy.sha256, "from": each.sender},
            each.placing,
        )
        for each in envelope.enclosures
    ] or [Parcel(name, copy, standing_of(origin, envelope.sender, config), holds_nothing(envelope))]


def _standing(origin: Origin, file: Enclosure, config: Config) -> Standing:
    senders, fault, warning = standing_of(origin, file.sender, config)
    # The mailbox has judged its own mail already, knowing which server to believe.
    distrust = None if origin.channel == "mailbox" else file.distrust
    return Standing(senders, fault or distrust, file.warning or (None if distrust else warning))


def _limits_for(origin: Origin, config: Config) -> Limits:
    """Only the operator's meter files need gigabytes, so no party can have as much unpacked."""
    limits = config.limits
    most = min(limits.unpacked_zip_bytes, limits.table_bytes)
    return replace(limits, unpacked_zip_bytes=most) if origin.folder else limits


def as_text(name: str) -> str:
    """A file's name as text, though it may hold bytes that are not UTF-8."""
    return name.encode(errors="replace").decode()
