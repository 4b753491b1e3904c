"""Any meter file, or a mail or ZIP file of them, as readings in Tieline's own layout."""

import tempfile
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from daemon.config.config import Config
from daemon.config.site import SiteError
from daemon.core.progress import progress
from daemon.subjects.metering.checks import check_alone
from daemon.subjects.metering.part_days import warn_of_gaps
from daemon.subjects.metering.settings import LAYOUTS
from formats.envelopes.envelope import Enclosure, unpack
from formats.limits import Limits
from formats.metering.batches import Batch
from formats.metering.flows.opener import open_flow
from formats.metering.layouts import Layout, layout_for
from formats.metering.reader import read_meter_file
from formats.metering.rivals import Rival, warn_of_rivals
from formats.metering.writer import write_own_layout
from formats.tables.opener import open_sheets
from market.faults import Fault, FaultError, Findings, quoted


def convert(
    file: Path, output: TextIO, config: Config | None, meter: str | None, layout: str | None
) -> Findings:
    """Write a file's readings to `output`, unless it has a fault, and return what was found.

    The files of a mail or a ZIP file are taken in the daemon's order, so the later readings stand.
    """
    limits, layouts = (config.limits, config[LAYOUTS]) if config else (Limits(), {})
    if layout is not None and layout not in layouts:
        known = f"The site has {', '.join(layouts)}." if layouts else "No site here has any."
        raise SiteError(f"--layout: There is no such layout. {known}")
    findings = Findings()
    files: list[Rival] = []
    with tempfile.TemporaryDirectory() as scratch, findings.at(None):
        envelope = unpack(file, Path(scratch), limits)
        for each in envelope.enclosures if envelope else [Enclosure(file.name, file)]:
            own, chosen = Findings(), _layout(each.name, layout, meter, layouts)
            with own.at(None):
                read = _read(each, chosen, Path(tempfile.mkdtemp(dir=scratch)), config, own)
                files.append(Rival(each.placing, read, findings))
            findings.add(_within(each.name, own) if envelope else own)
        batches = [batch for each in files for batch in each.batches]
        if not batches and not findings.faults:
            findings.fault("unrecognised", "There is no meter file in it.")
        if not findings.faults:
            warn_of_rivals(files)
            write_own_layout(batches, output)
    return findings


def _read(
    file: Enclosure, layout: Layout, folder: Path, config: Config | None, findings: Findings
) -> list[Batch]:
    limits = config.limits if config else Limits()
    if file.path is None:
        raise FaultError(*(file.fault or Fault("damaged", "It cannot be unpacked.")))
    if (size := file.path.stat().st_size) > limits.metering_bytes:
        raise FaultError("too_large", f"The file has over {limits.metering_bytes:,} bytes.")
    flow = open_flow(file.path, file.name, layout, limits)
    sheets = [flow] if flow else open_sheets(file.path, file.name, limits, findings)
    with progress("Reading meters", size) as report:
        batches = read_meter_file(sheets, layout, folder, limits, findings, report)
    if not findings.faults:
        check_alone(batches, config, datetime.now(UTC), findings)
        if flow:
            warn_of_gaps(batches, findings)
    return batches


def _within(name: str, found: Findings) -> Findings:
    """What was found in one of several files. One that is no meter file is only warned of."""
    faults, warnings = (
        [fault._replace(message=f"{quoted(name)}: {fault.message}") for fault in listed]
        for listed in (found.faults, found.warnings)
    )
    if [fault.code for fault in faults] == ["unrecognised"]:
        return Findings(warnings=[faults[0]._replace(code="passed_over")])
    understood = {f"{what} of {name}": how for what, how in found.understood.items()}
    return Findings(faults, warnings, understood)


def _layout(
    file_name: str, name: str | None, meter: str | None, layouts: Mapping[str, Layout]
) -> Layout:
    layout = layout_for(file_name, layouts) if name is None else layouts[name]
    return layout.model_copy(update={"meter": meter}) if meter else layout
