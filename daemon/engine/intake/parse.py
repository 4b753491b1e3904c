"""Stage 3: recognise a file by its content and check its format. No ledger is touched."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from daemon.config.config import Config
from daemon.config.site import OPERATOR, Site
from daemon.core.errors import raise_unless_a_crash
from daemon.core.kinds import Kind, Reading
from daemon.core.logs import log
from daemon.engine.catalogue import KINDS
from daemon.engine.intake.near_misses import near_miss
from daemon.engine.intake.unpack import CRASHED, Parcel, parcels_of
from daemon.ledger.archive import Copy
from daemon.ledger.receipts import Origin
from daemon.subjects.metering.topics import Taken
from formats.limits import Limits
from formats.metering.seal import DamagedBatchError
from formats.tables.opener import open_sheets
from formats.tables.sheet import Sheet, TextFile
from market.faults import Fault, FaultError, Findings, quoted

FIRST_BYTES = 4096


class Submission(NamedTuple):
    """What one sheet says."""

    kind: Kind[Any]
    value: Any
    # Its title, if the workbook has others.
    sheet: str | None


@dataclass
class Content:
    """What a file says, and its faults of format."""

    kind: Kind[Any] | None = None
    submissions: list[Submission] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    is_text: bool = False


@dataclass(frozen=True)
class Item:
    """A parcel that has been read."""

    name: str
    copy: Copy | None
    senders: tuple[str, ...]
    content: Content
    envelope: dict[str, str | None] | None = None

    @property
    def sha256(self) -> str | None:
        return self.copy.sha256 if self.copy else None


def item_of(
    parcel: Parcel, config: Config, store_in: Site | None, known: Content | None = None
) -> Item:
    """Read a parcel. A reader that crashes on it gives a refusal like any other.

    `known` is what the arrival says, if that has been read already and it proves to be no envelope.
    """
    name, copy, (senders, stranger, warning), fault, envelope, _ = parcel
    content = refused(stranger or fault or CRASHED)
    if known and not (stranger or fault or envelope):
        content = known
    elif copy and not (stranger or fault):
        try:
            content = read_file(
                copy.path,
                name,
                config,
                from_operator=OPERATOR in senders,
                store_in=store_in,
                sha256=copy.sha256,
            )
        except BaseException as error:
            raise_unless_a_crash(error)
            log().exception("reader_crashed", file=name, sha256=copy.sha256)
    if warning:
        content.findings.warn(*warning)
        # A mail that lacks its end may still be on its way.
        content.findings.may_be_cut |= warning.code == "truncated"
    return Item(name, copy, senders, content, envelope)


def items_of(
    parcels: Sequence[Parcel], config: Config, store_in: Site | None, known: Content | None = None
) -> list[Item]:
    """Read all of an arrival's parcels, and compare its meter files with one another."""
    items = [item_of(each, config, store_in, known) for each in parcels]
    metered = [
        (parcel.placing, value.batches, item.content.findings)
        for parcel, item in zip(parcels, items, strict=True)
        for _, value, _ in item.content.submissions
        if isinstance(value, Taken) and value and not item.content.findings.faults
    ]
    if len(metered) > 1:
        from formats.metering.rivals import Rival, warn_of_rivals  # Brings in Polars.

        # A batch that was stored before may be damaged, and only a later stage can mend it.
        with suppress(DamagedBatchError):
            warn_of_rivals(list(map(Rival._make, metered)))
    return items


@contextmanager
def opened(
    origin: Origin, copy: Copy | None, config: Config, store_in: Site | None
) -> Iterator[list[Item]]:
    """Unpack and read a copy that is already safe. The attachments last until the block ends."""
    with tempfile.TemporaryDirectory(dir=store_in.scratch if store_in else None) as scratch:
        parcels = parcels_of(origin, copy, config, Path(scratch))
        yield items_of(parcels, config, store_in)


def refused(fault: Fault) -> Content:
    """The content of a file that is not read."""
    return Content(findings=Findings([fault]))


def read_file(
    path: Path,
    name: str,
    config: Config | None,
    *,
    from_operator: bool = True,
    store_in: Site | None = None,
    sha256: str | Callable[[], str] = "",
) -> Content:
    """Recognise each sheet of a file and read it. Bulk data is stored in `store_in`, if given."""
    content = Content()
    limits = config.limits if config else Limits()
    digest, hashing = ("", sha256) if callable(sha256) else (sha256, None)
    reading = Reading(content.findings, limits, config, store_in, digest, hashing)
    size = path.stat().st_size
    with content.findings.at(None):
        for sheet, kind in _recognised(path, name, reading):
            content.kind = content.kind or kind
            content.is_text = sheet.text_file is not None
            if kind.author is None and not from_operator:
                what = kind.name.replace("_", " ")
                message = f"Only the operator may send {what} files. Pass this one to the operator."
                raise FaultError("wrong_sender", message)
            if size > (most := kind.size_limit(limits)):
                message = f"The file has {size:,} bytes, and the limit for its kind is {most:,}."
                raise FaultError("too_large", message)
            own = Findings()
            with naming_sheet(_title(sheet), own):
                value = kind.read(sheet, replace(reading, findings=own))
                content.submissions.append(Submission(kind, value, _title(sheet)))
            content.findings.add(own)
    return content


@contextmanager
def naming_sheet(title: str | None, findings: Findings) -> Iterator[None]:
    """Put a sheet's title in the faults that are noted within the block."""
    earlier = [(noted, len(noted)) for noted in (findings.faults, findings.warnings)]
    with findings.at(None):
        yield
    for noted, count in earlier:
        noted[count:] = [_in_sheet(title, fault) for fault in noted[count:]]


def _in_sheet(title: str | None, fault: Fault) -> Fault:
    # A reader that takes several sheets together names them itself.
    if title is None or fault.message.startswith("Sheet '"):
        return fault
    return fault._replace(message=f"Sheet {quoted(title)}: {fault.message}")


def _title(sheet: Sheet) -> str | None:
    return sheet.title if len(sheet.siblings) > 1 else None


def _recognised(path: Path, name: str, reading: Reading) -> list[tuple[Sheet, Kind[Any]]]:
    config, findings = reading.config, reading.findings
    kinds = [kind for kind in KINDS if config is None or kind.enabled(config)]
    with path.open("rb") as stream:
        first_bytes = stream.read(FIRST_BYTES)
    if not first_bytes:
        raise FaultError("unrecognised", "The file is empty. Send it again.")
    for kind in kinds:
        if kind.recognise_bytes and kind.recognise_bytes(first_bytes):
            whole = TextFile(path, "utf-8-sig", "")
            return [(Sheet(name, lambda _: iter(()), 0, text_file=whole), kind)]
    sheets = open_sheets(path, name, reading.limits, findings)
    found = [(sheet, _kind_of(sheet, kinds, config)) for sheet in sheets]
    known = [(sheet, kind) for sheet, kind in found if kind]
    if not known:
        raise _unrecognised(sheets, kinds)
    for sheet, sheet_kind in found:
        if sheet_kind is None and sheet.head:
            message = f"Sheet {quoted(sheet.title)} is not a form or table of its own."
            if miss := near_miss(sheet, kinds):
                message += f" {miss.message}"
            findings.warn("sheet_passed_over", message)
    return known


def _kind_of(sheet: Sheet, kinds: list[Kind[Any]], config: Config | None) -> Kind[Any] | None:
    configured = (kind for kind in kinds if config and kind.recognise_configured(sheet, config))
    return next((kind for kind in kinds if kind.recognise(sheet)), None) or next(configured, None)


def _unrecognised(sheets: list[Sheet], kinds: list[Kind[Any]]) -> FaultError:
    for sheet in sheets:
        if miss := near_miss(sheet, kinds):
            return FaultError(*_in_sheet(_title(sheet), miss))
    first = next((sheet.head[0] for sheet in sheets if sheet.head), None)
    begins = f"It begins {quoted(','.join(first.cells))}" if first else "It has no rows"
    return FaultError(
        "unrecognised",
        f"This is no kind of file that the market takes. {begins}. "
        "Check its title or headings against `tieline template`.",
        first.line if first else None,
    )
