"""Recognise a file by its content and check its format. Nothing here touches the ledger."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from daemon.config.config import Config
from daemon.core.kinds import Kind, Reading
from daemon.intake.near_misses import near_miss
from daemon.site import Site
from daemon.subjects import KINDS
from formats.limits import Limits
from formats.tables.opening import open_sheets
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
    kind: Kind[Any] | None = None
    submissions: list[Submission] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    is_text: bool = False


def refused(fault: Fault) -> Content:
    return Content(findings=Findings([fault]))


def read_file(
    path: Path,
    name: str,
    config: Config | None,
    *,
    from_operator: bool = True,
    store_in: Site | None = None,
    sha256: str = "",
) -> Content:
    content = Content()
    limits = config.limits if config else Limits()
    reading = Reading(content.findings, limits, config, store_in, sha256)
    size = path.stat().st_size
    with content.findings.at(None):
        for sheet, kind in _recognised(path, name, reading):
            content.kind = content.kind or kind
            content.is_text = sheet.text_file is not None
            if kind.author is None and not from_operator:
                raise FaultError("wrong_sender", f"Only the operator may send {kind.name} files.")
            if size > (most := kind.size_limit(limits)):
                message = f"The file has {size:,} bytes, and the limit for its kind is {most:,}."
                raise FaultError("too_large", message)
            own = Findings()
            with naming_sheet(_title(sheet), own):
                value = kind.read(sheet, replace(reading, findings=own))
                content.submissions.append(Submission(kind, value, _title(sheet)))
            for fault in own.faults:
                content.findings.fault(*fault)
            for warning in own.warnings:
                content.findings.warn(*warning)
    return content


@contextmanager
def naming_sheet(title: str | None, findings: Findings) -> Iterator[None]:
    """In a workbook of several sheets, a line number alone does not say where a fault is."""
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
