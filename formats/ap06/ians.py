"""IANS: a party's nominated trades and matches for a Trading Day (AP06 Appendix 2)."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import dropwhile, filterfalse
from operator import not_

from formats.tables import cells
from formats.tables.numbers import is_ambiguous, readings, without_noise
from formats.tables.sheet import Row, Sheet, on_line
from formats.tables.table import is_remark, read_period
from formats.tables.text import UNSAVED_FORMULA
from market.exact import KWH_PER_MWH
from market.faults import FaultError, Findings, quoted
from market.superposition.nominations import NominatedRow, Nomination

FLOW = "IANS01"
HEADER_FIELDS = 9
RECORD_FIELDS = {"D1": 7, "D2": 6}
LARGEST_MWH = Decimal("9999.999")

# What browsers, Outlook and file managers add to the name of a second copy.
_COPY = r"(?: ?\(\d{1,4}\)| ?\[\d{1,2}\]|(?: -)? \(?copy\)?(?: \d{1,2})?|[ -]\d{1,2}){0,4}"
_NAME = re.compile(
    rf"(?:copy of )?IANS_(\d{{3}})_([A-Z0-9]{{1,4}})_(\d{{8}}){_COPY}\.(?:CSV|XLSX?|ODS)",
    re.ASCII | re.IGNORECASE,
)


def file_stem(party: str, day: date, version: int) -> str:
    """The name that an IANS must have, less its extension (AP06 Appendix 1)."""
    return f"IANS_{version:03}_{party}_{day:%Y%m%d}"


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has an IANS header or record near its top."""
    return any(_is_header(row) or _is_record(row) for row in map(_aligned, sheet.head))


def read(sheet: Sheet, findings: Findings) -> Nomination:
    """Read an IANS, and check its name, header and totals."""
    header = next(filter(_is_header, map(_aligned, sheet.head)), None)
    if header is None:
        raise FaultError("bad_header", f"There is no header. The first row must begin H,{FLOW}.")
    with on_line(header.line):
        party = _party(header.cell(2), "The header's party")
        day = cells.read_date(header.cell(3), "The header's trading date")
    version = _version(sheet.file_name, party, day, findings)
    is_test = _check_header(header, findings)
    rows = _detail_rows(sheet, header, findings)
    records = _records(rows, sheet, party, day, findings)
    _check_totals(header, rows, sheet, findings)
    return Nomination(party, day, version, records["D1"], records["D2"], is_test)


def _aligned(row: Row) -> Row:
    return row if row.cells[0] else Row(row.line, tuple(dropwhile(not_, row.cells)))


def _is_header(row: Row) -> bool:
    return row.cell(0).upper() == "H" and row.cell(1).upper().startswith("IANS")


def _is_record(row: Row) -> bool:
    parties = row.cell(2).isalpha() and row.cell(3).isalpha()
    return row.cell(0).upper() in RECORD_FIELDS and row.cell(1).isdigit() and parties


def _is_spare(row: Row) -> bool:
    """A template's row that was never filled in: it lacks a party, and has no amount."""
    return not (row.cell(2) and row.cell(3)) and not "".join(row.cells[4:]).strip("0.,")


@lru_cache(maxsize=1024)
def _party(text: str, what: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9]{1,4}", cells.read_identifier(text, what)):
        remedy = "Write the party's id, which has up to four letters or digits, and not its name."
        raise FaultError("bad_party", f"{what} is {quoted(text)}. {remedy}")
    return text.upper()


def _version(file_name: str, party: str, day: date, findings: Findings) -> int:
    match = _NAME.fullmatch(file_name)
    version = int(match[1]) if match else 1
    if not match or (match[2].upper(), match[3]) != (party, f"{day:%Y%m%d}"):
        findings.fault(
            "file_name",
            f"The file is named {quoted(file_name)}. To agree with its header it must be "
            f"{file_stem(party, day, version)}.CSV, where {version:03} is its version "
            "(AP06 Appendix 1).",
        )
    return version


def _check_header(header: Row, findings: Findings) -> bool:
    """Check the fields that stand alone, and say whether the file holds test data."""
    if header.cell(1).upper() != FLOW:
        message = f"The data flow is {quoted(header.cell(1))}, and must be {FLOW}."
        findings.fault("bad_header", message, header.line)
    if len(header.cells) > HEADER_FIELDS:
        message = f"The header has {len(header.cells)} fields, and must have {HEADER_FIELDS}."
        findings.fault("bad_header", message, header.line)
    for text, what in ((header.cell(6), "creation"), (header.cell(7), "completion")):
        with findings.at(header.line):
            _check_timestamp(text, f"The file {what} timestamp", header.line, findings)
    with findings.at(header.line):
        return cells.read_flag(header.cell(8), "The test data flag")
    return False


def _check_timestamp(text: str, what: str, line: int, findings: Findings) -> None:
    if cells.is_shortened(text):
        message = f"{what} is {quoted(text)}: a spreadsheet has shortened it. It is for audit only."
        findings.warn("timestamp", message, line)
        return
    digits = re.sub(r"[.,]0{1,2}$|[.,\s]", "", text)
    try:
        cells.read_datetime(f"{digits[:8]} {digits[8:]}" if len(digits) == 14 else text, what)
    except FaultError:
        message = f"{what} is {quoted(text)}. Write it as YYYYMMDDHHMMSS."
        raise FaultError("bad_header", message) from None


def _detail_rows(sheet: Sheet, header: Row, findings: Findings) -> list[Row]:
    rows = []
    for row in map(_aligned, sheet.rows()):
        if findings.full:
            break
        if row.cell(0).upper() in RECORD_FIELDS:
            rows.append(row)
        elif row.line > header.line and (_is_header(row) or not is_remark(row)):
            message = f"The record type is {quoted(row.cell(0))}. After the header it is D1 or D2."
            findings.fault("bad_record", message, row.line)
    return rows


def _records(
    rows: list[Row], sheet: Sheet, party: str, day: date, findings: Findings
) -> dict[str, tuple[NominatedRow, ...]]:
    found: dict[str, dict[tuple[int, str, str], NominatedRow]] = {"D1": {}, "D2": {}}
    for row in filterfalse(_is_spare, rows):
        if findings.full:
            break
        with findings.at(row.line):
            record = _record(row, sheet, day)
            if party not in (record.northern, record.southern):
                raise FaultError("not_a_party", f"{party} sent this file, but is not in this row.")
            first = found[row.cell(0).upper()].setdefault(record[:3], record)
            if first is not record:
                raise FaultError("repeated", f"Line {first.line} has the same period and parties.")
    return {kind: tuple(records.values()) for kind, records in found.items()}


def _record(row: Row, sheet: Sheet, day: date) -> NominatedRow:
    kind = row.cell(0).upper()
    if len(row.cells) > RECORD_FIELDS[kind]:
        message = f"This {kind} record has {len(row.cells)} fields, not {RECORD_FIELDS[kind]}."
        raise FaultError("extra_cells", message)
    if (flag := row.cell(6).upper()) not in ("", "G", "C"):
        message = (
            f"The green or CHP flag is {quoted(row.cell(6))}. Write G or C, or leave it empty."
        )
        raise FaultError("bad_flag", message)
    return NominatedRow(
        read_period(row.cell(1), day, decimal_comma=None),
        _party(row.cell(2), "The Northern party"),
        _party(row.cell(3), "The Southern party"),
        _kwh(row.cell(4), "The North-South amount", sheet),
        _kwh(row.cell(5), "The South-North amount", sheet),
        flag,
        row.line,
    )


def _mwh(text: str, what: str, sheet: Sheet) -> Decimal:
    """NUMBER(7,3) has no thousands separator, so a lone mark is never taken for one."""
    if not text:
        raise FaultError("missing_value", f"{what} is empty. Write 0 where there is none.")
    comma = sheet.decimal_comma
    if (comma is not False or "," in text) and is_ambiguous(text):
        comma = "," in text if comma in (None, "," in text) else None
    return without_noise(cells.read_number(text, what, decimal_comma=comma))


def _kwh(text: str, what: str, sheet: Sheet) -> int:
    mwh = _mwh(text, what, sheet)
    if mwh < 0:
        raise FaultError("negative", f"{what} is {mwh:f}, and cannot be negative.")
    if mwh > LARGEST_MWH or mwh != round(mwh, 3):
        message = f"{what} is {mwh:f}. It is in MWh, to three decimals and at most {LARGEST_MWH}."
        raise FaultError("bad_number", message)
    return int(mwh * KWH_PER_MWH)


def _check_totals(header: Row, rows: list[Row], sheet: Sheet, findings: Findings) -> None:
    if findings.full:
        return
    counts = [Decimal(sum(not _is_spare(row) for row in rows)), Decimal(len(rows))]
    checks = [("record_count", "The number of records", header.cell(4), counts)]
    # Without every amount no checksum is right, and the row's own fault is already listed.
    with suppress(FaultError):
        used = (row for row in rows if not _is_spare(row))
        total = sum(_mwh(row.cell(place), "", sheet) for row in used for place in (4, 5))
        checks.append(("checksum", "The checksum", header.cell(5), [total + Decimal("0.000")]))
    for code, what, text, right in checks:
        remedy = f"The D1 and D2 records give {right[0]:f} (AP06 Appendix 2)."
        if text == UNSAVED_FORMULA:
            note = findings.warn if sheet.from_template else findings.fault
            note(code, f"{what} is a formula with no saved value. {remedy}", header.line)
        elif set(right).isdisjoint(map(without_noise, readings(text).values())):
            said = quoted(text) if text else "empty"
            findings.fault(code, f"{what} is {said}. {remedy}", header.line)
