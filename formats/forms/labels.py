"""A form's title and its labelled lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain

from formats.tables.cells import heading_key, read_date, read_identifier
from formats.tables.dates import note_day_first
from formats.tables.sheet import Row, Sheet, on_line
from market.faults import FaultError, Findings, quoted
from market.trading.forms import Interconnector

DAILY_ESTIMATE = "Daily Estimate"
IMPORT_NOMINATION = "Import Nomination"
VIPP_DEMAND = "VIPP Demand Nomination"
LOCAL_UNIT_NOMINATION = "Local Unit Nomination"
EXPORT_NOMINATION = "Export Nomination"
SUPPLEMENTAL_BID = "Supplemental Energy Bid"
TRADE_NOTIFICATION = "Nominated Trade Notification"
_TITLES = (
    *(DAILY_ESTIMATE, IMPORT_NOMINATION, VIPP_DEMAND, LOCAL_UNIT_NOMINATION),
    *(EXPORT_NOMINATION, SUPPLEMENTAL_BID, TRADE_NOTIFICATION),
)

SUPPLIER = "Name of Participating Supplier"
GENERATOR = "Name of Participating Generator"
UNIT = "Name of Generating Unit"
HOLDER = "Name of Interconnector Capacity Holder"
USER = "Name of Interconnector User"
CONNECTION_POINT = "Interconnector Connection Point identification"
DAY = "Date on which Trading Day commences"
UNITS = "Units"

# These count only at the top of a form, because its signature lines use the same words.
_SHORT = {
    SUPPLIER: ("participatingsupplier", "supplier"),
    GENERATOR: ("participatinggenerator", "generator"),
    UNIT: ("generatingunit",),
    HOLDER: ("interconnectorcapacityholder", "capacityholder"),
    USER: ("interconnectoruser",),
    CONNECTION_POINT: ("interconnectorconnectionpoint", "connectionpoint", "interconnector"),
    DAY: ("tradingday", "tradingdate"),
}
_ONE_FORM = "Put each form in a file, or on a sheet, of its own."
_ASIDE = re.compile(r"\([^()]*\)|[£€$].*")
_NUMBERING = re.compile(r"\d[.)]?")
_CURRENCY = re.compile(r"\b(p|pence|eur|euros?|usd|dollars?|cents?)\b|[€$]", re.IGNORECASE)
_FOOT = re.compile(r"start$|settlementperiod$|signature|signed")


def label_key(text: str) -> str:
    """A label less its number and whatever it has in brackets or after a currency sign."""
    return heading_key(_ASIDE.sub("", text)).lstrip("0123456789")


def words(row: Row) -> list[str]:
    """The cells that are filled, less the number of a numbered line."""
    filled = [cell for cell in row.cells if cell]
    return filled[1:] if len(filled) > 1 and _NUMBERING.fullmatch(filled[0]) else filled


def title_row(sheet: Sheet) -> tuple[str, Row] | None:
    """The first title on a sheet that is a form, as one of notes or of names alone is not."""
    firsts = {text for row in sheet.head for text in words(row)[:1]}
    labels = {label_key(text.partition(":")[0]) for text in firsts}
    if labels.isdisjoint((label_key(DAY), *_SHORT[DAY], *map(label_key, _SHORT))):
        return None
    cells = [(cell, row) for row in sheet.head for cell in row.cells if cell]
    # Failing all else, a title may follow the sender's name.
    endings = ((re.split(r" [-–—] |: ", cell)[-1], row) for cell, row in cells)
    for text, row in chain(cells, endings):
        key = _title_key(text)
        if title := next((t for t in _TITLES if key.startswith(heading_key(t))), None):
            return title, row
    return None


def _title_key(text: str) -> str:
    return re.sub(r"^(schedule\d)?(part\d)?\d*", "", heading_key(text))


def _require_one_form(rows: list[Row], title: str | None) -> None:
    """A second form's lines would otherwise pass for the first one's notes."""
    others = {heading_key(each): each for each in _TITLES if title not in (None, each)}
    for row in rows:
        if other := others.get(re.sub(r"(s|import|export)$", "", _title_key("".join(row.cells)))):
            message = f"A second form, the {other}, starts here. {_ONE_FORM}"
            raise FaultError("repeated", message, row.line)


def title_of(sheet: Sheet) -> str | None:
    """The title of the form on a sheet, if it has one."""
    return found[0] if (found := title_row(sheet)) else None


@dataclass(frozen=True)
class Line:
    """One labelled line of a form."""

    label: str
    value: str
    line: int


@dataclass
class Page:
    """A form being read. `named_at` gathers the line of each name as it is met."""

    sheet: Sheet
    findings: Findings
    named_at: dict[str, int] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Row]:
        rows = self.sheet.form_rows()
        _require_one_form(rows, title_of(self.sheet))
        return rows

    def find(self, label: str) -> Line | None:
        found = list(self._lines(label))
        for other in found[1:]:
            if other.value != found[0].value:
                message = f"{label} is also given on line {found[0].line}. {_ONE_FORM}"
                self.findings.fault("repeated", message, other.line)
        return found[0] if found else None

    def require(self, label: str) -> Line:
        found = self.find(label)
        if found is None:
            raise FaultError("missing_value", f"The form has no line labelled {label}.")
        if not found.value:
            message = f"{label} is empty. Fill in the cell to its right."
            raise FaultError("missing_value", message, found.line)
        return found

    def party(self, label: str) -> str:
        found = self.require(label)
        with on_line(found.line):
            name = read_identifier(found.value, label)
        self.named_at.setdefault(name, found.line)
        return name

    def name(self, label: str) -> str:
        """A name without which the rest of the form can still be checked."""
        with self.findings.at(None):
            return self.party(label)
        return ""

    def day(self) -> date:
        found = self.require(DAY)
        note_day_first([Row(found.line, (found.value,))], self.findings)
        with on_line(found.line):
            return read_date(found.value, DAY)

    def interconnector(self) -> Interconnector:
        with self.findings.at(None):
            found = self.require(CONNECTION_POINT)
            key = heading_key(found.value)
            is_moyle = re.search("moyle|ballycronan|auchencrosh", key)
            is_north_south = re.search("northsouth|louth|tandragee|^ns(interconnector)?$", key)
            if bool(is_moyle) == bool(is_north_south):
                message = (
                    f"The Interconnector is {quoted(found.value)}. Write Moyle or North-South."
                )
                raise FaultError("bad_interconnector", message, found.line)
            return "moyle" if is_moyle else "north_south"
        return "moyle"

    def _lines(self, label: str) -> Iterator[Line]:
        keys = {label_key(label), *_SHORT.get(label, ())}
        for row, below in zip(self.rows, [*self.rows[1:], None], strict=True):
            first, *rest = words(row)
            written, _, inline = first.partition(":")
            key = label_key(written)
            if _FOOT.match(key):
                keys = {label_key(label)}
            if key in keys:
                values = [text for text in (inline.strip(), *rest) if text and not _is_hint(text)]
                self._note_extra(label, values[1:], row.line)
                priced_in = filter(_CURRENCY.search, values[1:])
                hints = [f"({text})" for text in (*filter(_is_hint, rest), *priced_in)]
                value = values[0] if values else _value_below(below)
                yield Line(" ".join((written, *hints)), value, row.line)

    def _note_extra(self, label: str, extra: list[str], line: int) -> None:
        if re.search(r"\d", "".join(extra)):
            message = (
                f"{label} is followed by {len(extra) + 1} cells, and takes one. "
                "If its value has a comma in it, put the value in quotes."
            )
            self.findings.fault("extra_cells", message, line)
        elif extra:
            self.findings.warn("passed_over", f"{quoted(extra[0])} is taken as a note.", line)


def _is_hint(text: str) -> bool:
    """A unit, or words in brackets, beside a value."""
    return re.fullmatch(r"\(\D*\)|[£€]|(£|€|p|GBP|EUR) ?(/|per) ?\w+", text) is not None


def _value_below(row: Row | None) -> str:
    """The Code prints a space under each label, so a value may stand there alone."""
    if row is None or len(filled := [cell for cell in row.cells if cell]) > 1:
        return ""
    key = label_key(filled[0])
    known = ("nameof", "dateon", "interconnector", "notes", "signature", *map(heading_key, _TITLES))
    is_label = key.startswith(known) or "price" in key or re.match(r"\d[.)] *[^\d.]", filled[0])
    return "" if is_label else filled[0]
