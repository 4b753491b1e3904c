"""The text of a cell: what is trimmed from it, and what stands for a cell with no value."""

import re
from functools import lru_cache

from market.faults import FaultError

UNSAVED_FORMULA = "#UNSAVED!"
MERGED_NUMBER = "#MERGED!"

_INVISIBLE = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")


def tidy(text: str) -> str:
    """A cell less the spaces around it, and the `="..."` that keeps a number as text."""
    text = text.strip(_INVISIBLE)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """A heading or label without its case, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", text.casefold())


def require_value(text: str, what: str) -> str:
    """The text, unless a spreadsheet put it in the place of a value."""
    if not text.startswith("#"):
        return text
    if text == UNSAVED_FORMULA:
        raise FaultError(
            "unsaved_formula",
            f"{what} is a formula with no saved value. "
            "Open the workbook in a spreadsheet, recalculate it and save it, or type the value.",
        )
    if text == MERGED_NUMBER:
        raise FaultError(
            "ambiguous",
            f"{what} is merged with a number above or beside it, which may be for each cell or "
            "for all. Unmerge the cells and fill in each one.",
        )
    if _ERROR.fullmatch(text):
        raise FaultError(
            "error_cell", f"{what} is the spreadsheet error {text[:12]}. Correct the cell."
        )
    return text
