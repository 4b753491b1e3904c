"""Read a meter file of any layout into batches."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from formats.limits import Limits
from formats.metering.account import contents, layout_words
from formats.metering.assumptions import Assumptions
from formats.metering.batches import Batch, Spool, index
from formats.metering.blocks import Progress
from formats.metering.ending import check_ending
from formats.metering.error_codes import remove_error_codes
from formats.metering.layouts import Layout
from formats.metering.meter_ids import MeterNumbers
from formats.metering.recognise import shape_of
from formats.metering.repeats import remove_repeats
from formats.metering.series import check_not_daily, check_not_hourly, check_not_rising
from formats.metering.shape import ByPeriod, ByStamp, Shape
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
    spellings: Mapping[str, str] | None = None,
) -> list[Batch]:
    """Read a file into an empty folder, a batch for each Trading Day. A fault voids them all.

    `spellings` gives, by its bare digits, each MPAN that the register has in its printed form.
    """
    shaped = [(sheet, shape) for sheet in sheets if (shape := shape_of(sheet, layout))]
    if not shaped:
        raise FaultError(
            "unrecognised",
            "This is not a meter file that we know. Head it meter_id,trading_day,period,kwh, "
            "or describe its columns in a layout.",
        )
    meters, shapes = MeterNumbers(spellings), [shape for _, shape in shaped]
    is_verbatim = all(shape.is_ours for shape in shapes)
    with ThreadPoolExecutor(1) as writer:
        spool = Spool(folder, writer)
        for sheet, shape in shaped:
            assumptions = Assumptions(sheet, shape, layout, own := Findings())
            reader = SheetReader(assumptions, meters, limits)
            own.understood = findings.understood
            assumptions.tell("layout", layout_words(shape))
            with own.at(None):
                for readings in reader.readings(progress):
                    spool.add(readings)
            is_verbatim &= not (assumptions.titled or shape.units)
            _pass_on(own, findings, f"Sheet {quoted(sheet.title)}: " if len(shaped) > 1 else "")
            if findings.full or any(fault.code == "too_large" for fault in own.faults):
                return []
    indexed = (_indexed(*each, spool, meters, findings) for each in spool.close().items())
    batches = [batch for batch in indexed if batch and batch.readings]
    if not batches and not findings.faults:
        findings.fault("empty", "The file has headings but no readings.", shapes[0].line or None)
    _check_series(batches, shapes, layout, findings)
    if findings.faults:
        return batches
    if sheet.text_file and reader.last:
        check_ending(reader.last, {each.day: each for each in batches}, sheet.text_file, findings)
    findings.understood |= contents(batches) | sheet.understood
    has_gaps = any(warning.code in ("error_code", "no_data") for warning in findings.warnings)
    is_verbatim &= not (has_gaps or meters.respelled)
    return [batch._replace(is_verbatim=is_verbatim) for batch in batches]


def _indexed(
    day: date, folder: Path, spool: Spool, meters: MeterNumbers, findings: Findings
) -> Batch | None:
    batch = index(day, folder, meters, spool.sums.pop(day, None))
    if batch is None and not findings.full:
        remove_repeats(day, folder, meters, findings)
        batch = index(day, folder, meters)
    if batch and remove_error_codes(batch, findings):
        batch = index(day, folder, meters)
    return batch and batch._replace(extents=spool.extents[day])


def _check_series(
    batches: list[Batch], shapes: list[Shape], layout: Layout, findings: Findings
) -> None:
    """Each is said once for a file."""
    gives_lengths = all(map(_gives_lengths, shapes))
    for batch in batches:
        said = {each.code for each in (*findings.faults, *findings.warnings)}
        if "not_half_hourly" not in said and not gives_lengths:
            check_not_hourly(batch, findings)
        if "cumulative" not in said and layout.cumulative is None:
            check_not_rising(batch, findings, is_ours=all(shape.is_ours for shape in shapes))
    if not (gives_lengths or findings.faults):
        check_not_daily(batches, findings)


def _gives_lengths(shape: Shape) -> bool:
    """Whether each reading is known to be of half an hour, however far it is from the next."""
    timing = shape.timing
    return isinstance(timing, ByPeriod) or (isinstance(timing, ByStamp) and timing.end is not None)


def _pass_on(own: Findings, findings: Findings, where: str) -> None:
    for code, message, line in sorted(own.faults, key=lambda fault: fault.line or 0):
        findings.fault(code, where + message, line)
    for code, message, line in own.warnings:
        findings.warn(code, where + message if line else message, line)
