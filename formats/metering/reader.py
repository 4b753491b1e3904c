"""Read a meter file of any layout into batches."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from formats.limits import Limits
from formats.metering.assumptions import Assumptions
from formats.metering.batches import Batch, Spool, index
from formats.metering.blocks import Progress
from formats.metering.layouts import Layout
from formats.metering.meter_ids import MeterNumbers
from formats.metering.recognise import shape_of
from formats.metering.repeats import remove_repeats
from formats.metering.sheet_reader import SheetReader
from formats.tables.sheet import Sheet
from market.faults import FaultError, Findings, quoted


def read_meter_file(
    sheets: Sequence[Sheet],
    layout: Layout,
    folder: Path,
    limits: Limits,
    findings: Findings,
    progress: Progress | None = None,
) -> list[Batch]:
    """Read a file into an empty folder, a batch for each Trading Day. A fault voids them all."""
    shaped = [(sheet, shape) for sheet in sheets if (shape := shape_of(sheet, layout))]
    if not shaped:
        raise FaultError(
            "unrecognised",
            "This is not a meter file that we know. Head it meter_id,trading_day,period,kwh, "
            "or describe its columns in a layout.",
        )
    meters = MeterNumbers()
    with ThreadPoolExecutor(1) as writer:
        spool = Spool(folder, writer)
        for sheet, shape in shaped:
            own = Findings()
            with own.at(None):
                reader = SheetReader(Assumptions(sheet, shape, layout, own), meters, limits)
                for readings in reader.readings(progress):
                    spool.add(readings)
            _pass_on(own, findings, f"Sheet {quoted(sheet.title)}: " if len(shaped) > 1 else "")
            if findings.full or any(fault.code == "too_large" for fault in own.faults):
                return []
    batches = []
    for day, written in spool.close().items():
        if (batch := index(day, written, meters)) is None and not findings.full:
            remove_repeats(day, written, meters, findings)
            batch = index(day, written, meters)
        batches += [batch] if batch else []
    if not batches and not findings.faults:
        findings.fault("empty", "The file has headings but no readings.", shaped[0][1].line or None)
    return batches


def _pass_on(own: Findings, findings: Findings, where: str) -> None:
    for code, message, line in sorted(own.faults, key=lambda fault: fault.line or 0):
        findings.fault(code, where + message, line)
    for code, message, line in own.warnings:
        findings.warn(code, where + message if line else message, line)
