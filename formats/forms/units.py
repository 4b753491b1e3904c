"""The unit that a form's amounts are in: kWh or, under ISC 6.4, MW."""

import re
from collections.abc import Iterable, Iterator

from formats.forms import labels
from formats.forms.labels import Page
from formats.tables.sheet import Row
from market.faults import quoted

_SYMBOL = r"[kmg]w(?:[ /-]?h(?:rs?)?)?|(?:kilo|mega|giga)watts?(?:[ -]hours?)?"
_EACH = r"(?: ?(?:/|per) ?(?:hh|half[ -]?hour|(?:settlement )?period))?"
_ENDING = re.compile(rf"(?:^|[\s_(\[]{{1,3}})(?:in )?({_SYMBOL}){_EACH}[)\]]?\.?$", re.IGNORECASE)
_ANYWHERE = re.compile(rf"\b({_SYMBOL})\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?<!\d)['’(]000\b|\b000s\b|\bthousands\b", re.IGNORECASE)
# The unit of a figure such as 125 MW says nothing of the table.
_QUANTITY = re.compile(rf"\d ?(?:{_SYMBOL})\b", re.IGNORECASE)
_FIGURE = re.compile(r"\d[\d,.]*")


def ending(text: str) -> str:
    """The unit that ends a heading, such as `kwh`, if one does."""
    return _unit(_ENDING.search(text), text)


def anywhere(text: str) -> str:
    """The unit that a text mentions anywhere, if it does."""
    return _unit(_ANYWHERE.search(text), text)


def without_ending(text: str) -> str:
    """A heading less the unit that ends it."""
    return _ENDING.sub("", text)


def _unit(match: re.Match[str] | None, text: str) -> str:
    if _THOUSANDS.search(text):
        return "thousands"
    if match is None:
        return ""
    written = match[1].lower()
    return written[0] + ("wh" if "h" in written else "w")


def is_in_mw(page: Page, headed: Iterable[str], line: int, *, earlier: bool) -> bool:
    """Whether a table is in MW. Its headings, a Units line and the lines above must agree.

    A table that names none is in the unit of an `earlier` one, unless the page hints at another.
    """
    # A line with a figure, such as `Peak (MW),125`, gives the unit of that figure.
    above = (row for row in page.rows if row.line < line and not _has_figure(row))
    declared = {*headed, *(ending(text) for row in above for text in _remarks(row, page))}
    if labelled := page.find(labels.UNITS):
        declared.add(anywhere(labelled.value) or labelled.value.casefold())
    declared.discard("")
    if len(declared) > 1 or not declared <= {"kwh", "mw"}:
        message = (
            f"The amounts are said to be in {' and '.join(map(quoted, sorted(declared)))}. "
            "Give them all in kWh or, where that is agreed, all in MW (ISC 6.4)."
        )
        page.findings.fault("bad_unit", message, line)
    if not declared and not earlier:
        _require_no_hint(page)
    return declared == {"mw"} if declared else earlier


def _require_no_hint(page: Page) -> None:
    hints: list[tuple[str, int | None]] = [
        *((text, row.line) for row in page.rows for text in _remarks(row, page)),
        *((f"The number format {text}", None) for text in page.sheet.number_formats),
    ]
    for text, line in hints:
        if anywhere(text) not in ("", "kwh"):
            message = (
                f"{quoted(text)} suggests that the amounts are not in kWh. "
                "Put (kWh) or (MW) at the end of their headings."
            )
            page.findings.fault("bad_unit", message, line)
            return


def _has_figure(row: Row) -> bool:
    return any(map(_FIGURE.fullmatch, labels.words(row)))


def _remarks(row: Row, page: Page) -> Iterator[str]:
    """The words that may speak of the table's unit."""
    return (_QUANTITY.sub("", cell) for cell in row.cells if cell not in page.named_at)
