"""BMRS's own CSV of physical data and of bid-offer data, which has no headings.

An HDR line names the data, each later line starts with its type, and an FTR line counts them.
Times are written like 20220319130000, and are always GMT.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from formats.balancing import levels
from formats.balancing.levels import AcceptanceRow, NotificationRow, PairRow
from formats.tables.cells import heading_key, is_shortened, read_whole
from formats.tables.sheet import Row, Sheet
from formats.tables.table import Entry
from market.faults import FaultError, Findings, quoted

_TITLES = ("physicalbmdata", "bidofferleveldata")
_LEVELS = ("time_from", "level_from", "time_to", "level_to")
_ACCEPTANCE = ("type", "bm_unit", "acceptance_number", "acceptance_time")
_FLAGS = ("deemed_bo_flag", "so_flag", "stor_flag", "rr_flag", "rr_schedule_flag")
_LAYOUTS: dict[str, list[tuple[str, ...]]] = {
    "PN": [("type", "bm_unit", "period", *_LEVELS)],
    "BOD": [("type", "bm_unit", "pair_id", *_LEVELS, "bid", "offer")],
    # P305 added the STOR flag, and P344 the two for Replacement Reserve.
    "BOALF": [(*_ACCEPTANCE, *_FLAGS[:count], *_LEVELS) for count in (5, 3, 2)],
}
_COLUMNS = {
    (kind, len(names)): {name: place for place, name in enumerate(names)}
    for kind, layouts in _LAYOUTS.items()
    for names in layouts
}
_TIMES = ("time_from", "time_to", "acceptance_time")
_NUMBERS = ("level_from", "level_to", "bid", "offer")
# Quiescent notifications, and export and import limits.
_NOT_PRICED = ("QPN", "MEL", "MIL")
_STAMP = re.compile(r"(\d{8})(\d\d)(\d\d)(\d\d)(?:[.,]0+)?", re.ASCII)


class BmrsData(NamedTuple):
    """The rows of a BMRS file that a price needs."""

    notifications: list[NotificationRow]
    pairs: list[PairRow]
    acceptances: list[AcceptanceRow]


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet is BMRS's physical data or its bid-offer data."""
    return any(map(_is_header, sheet.head))


def read(sheet: Sheet, findings: Findings) -> BmrsData:
    """Read one download, or several that have been joined end to end."""
    data, sheet = BmrsData([], [], []), replace(sheet, decimal_comma=False)
    count: int | None = None  # The lines since HDR, until FTR.
    for row in sheet.rows():
        if findings.full:
            return data
        kind, since = row.cells[0].upper(), count
        count = {"HDR": 0, "FTR": None}.get(kind, None if count is None else count + 1)
        with findings.at(row.line):
            if kind == "HDR":
                _check_header(row, since)
            elif since is None:
                _pass_over(row, findings)
            elif kind == "FTR":
                _check_footer(row, since)
            elif kind not in _NOT_PRICED:
                _add(data, kind, _entry(kind, row, sheet))
    if count is not None:
        findings.may_be_cut = True
        findings.fault("damaged", "The file has no FTR line, so it is cut short. Fetch it again.")
    if not any(data) and not findings.faults:
        findings.fault("empty", "The file has no PN, BOD or BOALF line. Check its day and period.")
    return BmrsData(
        levels.checked_notifications(data.notifications, findings),
        levels.checked_pairs(data.pairs, findings),
        levels.checked_acceptances(data.acceptances, findings),
    )


def _is_header(row: Row) -> bool:
    return row.cells[0].upper() == "HDR" and heading_key(row.cell(1)) in _TITLES


def _check_header(row: Row, since: int | None) -> None:
    if since is not None:
        raise FaultError("damaged", "The data above this line has no FTR line. Fetch it again.")
    if not _is_header(row):
        message = f"{quoted(row.cell(1))} is neither physical data nor bid-offer data. Remove it."
        raise FaultError("wrong_dataset", message)


def _check_footer(row: Row, count: int) -> None:
    if (said := read_whole(row.cell(1), "FTR's count")) != count:
        message = f"FTR counts {said:,} lines, but there are {count:,}. Fetch the file again."
        raise FaultError("damaged", message)


def _pass_over(row: Row, findings: Findings) -> None:
    if row.cells[0].upper() in _LAYOUTS:
        raise FaultError("damaged", "This line is not between HDR and FTR. Fetch the file again.")
    findings.warn("passed_over", f"{quoted(' '.join(row.cells))} is taken as a note.", row.line)


def _entry(kind: str, row: Row, sheet: Sheet) -> Entry:
    if kind not in _LAYOUTS:
        known = ", ".join([*_LAYOUTS, *_NOT_PRICED])
        raise FaultError(
            "bad_record", f"The line starts {quoted(row.cells[0])}, not one of {known}."
        )
    if (columns := _COLUMNS.get((kind, len(row.cells)))) is None:
        message = f"This {kind} line has {len(row.cells)} cells, and should have "
        raise FaultError("bad_record", f"{message}{len(_LAYOUTS[kind][0])}. Fetch the file again.")
    cells = list(row.cells)
    for name in _TIMES:
        if name in columns:
            cells[columns[name]] = _in_utc(cells[columns[name]], name)
    # BMRS groups no digits, so a comma can only be a spreadsheet's decimal mark.
    for name in _NUMBERS:
        if name in columns:
            cells[columns[name]] = cells[columns[name]].replace(",", ".")
    return Entry(Row(row.line, tuple(cells)), columns, sheet)


def _in_utc(text: str, column: str) -> str:
    if stamp := _STAMP.fullmatch(text):
        return "{}T{}:{}:{}Z".format(*stamp.groups())
    remedy = "Write it like 20220319130000."
    if is_shortened(text):
        remedy = "A spreadsheet has lost its digits, so send the file as it was downloaded."
    raise FaultError("bad_time", f"{column} is {quoted(text)}. {remedy}")


def _add(data: BmrsData, kind: str, entry: Entry) -> None:
    if kind == "BOD":
        data.pairs.append(levels.pair(entry))
    elif kind == "BOALF":
        data.acceptances.append(levels.acceptance(entry))
    else:
        row = levels.notification(entry)
        if (said := entry.whole("period")) != row.period and row.level.start != row.level.end:
            message = f"The line is for period {said}, but its times in GMT are in {row.period}."
            raise FaultError("bad_time", message)
        data.notifications.append(row)
