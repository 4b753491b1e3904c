"""One way to read each kind of cell. Each reader raises `FaultError` on bad text."""

import re

from formats.tables.dates import read_date, read_datetime, read_time
from formats.tables.numbers import read_number, read_pounds
from formats.tables.text import heading_key, require_value, tidy
from market.faults import FaultError, quoted

__all__ = [
    "heading_key",
    "is_shortened",
    "read_date",
    "read_datetime",
    "read_flag",
    "read_identifier",
    "read_number",
    "read_pounds",
    "read_time",
    "read_whole",
    "tidy",
]

_FLAGS = {
    **dict.fromkeys(("y", "yes", "true", "1"), True),
    **dict.fromkeys(("n", "no", "false", "0"), False),
}

_NUMBER_AS_ID = re.compile(r"'?(\d{5,}|\d{1,3}([,.\s])\d{3}(?:\2\d{3})+)(?:[.,]0+)?")


def read_whole(text: str, what: str, *, decimal_comma: bool | None = False) -> int:
    """A cell as a whole number."""
    if (value := read_number(text, what, decimal_comma=decimal_comma)) != int(value):
        raise FaultError("not_whole", f"{what} is {value:f}, and must be a whole number.")
    return int(value)


def read_flag(text: str, what: str) -> bool:
    """A cell as yes or no."""
    if (flag := _FLAGS.get(require_value(text, what).casefold())) is None:
        raise FaultError("bad_flag", f"{what} is {quoted(text)}. Write Y or N.")
    return flag


def is_shortened(text: str) -> bool:
    """Whether a spreadsheet has turned a long run of digits into the likes of 7.22E+13."""
    return re.fullmatch(r"\d([.,]\d+[eE]\+?|[eE]\+)\d+", text) is not None


def read_identifier(text: str, what: str) -> str:
    """An id, less what a spreadsheet adds to one that is all digits: '123, 123.0 or 1,234,567."""
    if not require_value(text, what):
        raise FaultError("missing_value", f"{what} is empty.")
    if is_shortened(text):
        raise FaultError(
            "damaged_id",
            f"{what} is {quoted(text)}: a spreadsheet such as Excel has turned the id into "
            "scientific notation and lost digits. Send the original file, or format the column "
            "as text and enter the ids again.",
        )
    if match := _NUMBER_AS_ID.fullmatch(text):
        return re.sub(r"\D", "", match[1])
    return text
