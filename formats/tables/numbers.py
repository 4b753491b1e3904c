"""Numbers as people write them, and the evidence that tells 1,234 from 1.234."""

import re
from collections.abc import Iterable
from decimal import Decimal

from formats.tables.text import require_value
from market.faults import FaultError, quoted

MOST_DIGITS = 15
MOST_DECIMALS = 40
# More than a spreadsheet's sums and differences go astray by, and far less than any unit in use.
_NOISE = Decimal("1e-9")
_RELATIVE_NOISE = Decimal("1e-13")


def _style(point: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} \xa0\u2009\u202f'’])\d{{3}}(?:(?P=mark)\d{{3}})*"
    )
    return re.compile(
        rf"(?P<sign>[-+−]?)(?=[{point}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{point}](?P<part>\d*))?(?P<power>[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )


# Keyed by whether the decimal mark is a comma.
_STYLES = {False: _style(".", ","), True: _style(",", ".")}
_DIGITS = re.compile(rf"[0-9]{{1,{MOST_DIGITS}}}")
_PLAIN = re.compile(rf"{_DIGITS.pattern}(\.[0-9]{{1,{MOST_DECIMALS}}})?")
_NO_EVIDENCE = re.compile(r"[0-2]?\d\.(00|30?)|\d+[.,]")


def readings(text: str) -> dict[bool, Decimal]:
    """What the text is worth with a decimal point (False) and with a decimal comma (True)."""
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    return {
        comma: _value(match) for comma, style in _STYLES.items() if (match := style.fullmatch(text))
    }


def is_ambiguous(text: str) -> bool:
    """Whether a number's value depends on which mark is the decimal one, as 1,234 does."""
    return len(set(readings(text).values())) > 1


def _value(match: re.Match[str]) -> Decimal:
    whole = re.sub(r"\D", "", match["whole"])
    value = Decimal(f"0{whole}.{match['part'] or ''}{match['power'] or ''}")
    return value.copy_negate() if value and match["sign"] in ("-", "−") else value


def read_number(text: str, what: str, *, decimal_comma: bool | None = False) -> Decimal:
    """A cell as a number. With `decimal_comma` None, it must read in only one way."""
    if (_PLAIN if decimal_comma is False else _DIGITS).fullmatch(text):
        return Decimal(text)
    found = readings(require_value(text, what))
    said = f"{what} is {quoted(text)}"
    if not found:
        raise FaultError("bad_number", f"{said}, which is not a number.")
    if decimal_comma is None and len(set(found.values())) > 1:
        raise FaultError(
            "ambiguous",
            f"{said}, which may be {found[False]:f} or {found[True]:f}, and the file does not show "
            "which. Save it as XLSX with numbers in number cells, or as CSV with commas between "
            "the cells and no thousands separators.",
        )
    if decimal_comma is not None and decimal_comma not in found:
        mark = "comma" if decimal_comma else "point"
        raise FaultError("bad_number", f"{said}, but this file's decimal mark is a {mark}.")
    value = next(iter(found.values())) if decimal_comma is None else found[decimal_comma]
    if value >= 10**MOST_DIGITS or value <= -(10**MOST_DIGITS) or _places(value) > MOST_DECIMALS:
        raise FaultError("bad_number", f"{said}, which has too many digits.")
    return Decimal(f"{value:f}")


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)


def without_noise(value: Decimal) -> Decimal:
    """What binary arithmetic meant: 149.999999999999 is 150, and 1.8E-15 is 0."""
    if abs(value) >= 10**MOST_DIGITS:
        return value
    near = round(value, 6)
    is_noise = 0 < abs(value - near) <= max(_NOISE, abs(value) * _RELATIVE_NOISE)
    return Decimal(f"{near.normalize() + 0:f}") if is_noise else value


def read_pounds(text: str, what: str, *, decimal_comma: bool | None = False) -> Decimal:
    """A number that may carry a pound sign. An accounting format shows zero as `£ -`."""
    if re.fullmatch(r"£\s*-", text):
        return Decimal(0)
    bare = re.sub(r"^([-(]?)£\s*|\s*£$", r"\1", text)
    return read_number(bare, what, decimal_comma=decimal_comma)


def uses_decimal_comma(cells: Iterable[str], *, comma_separated: bool) -> bool | None:
    """The decimal mark that a file's own numbers prove, or None if they prove neither or both.

    A half hour such as 06.30 proves nothing, and nor does the `2.` of a numbered line. Where
    commas part the cells, the mark is a point unless no number has one.
    """
    marked = {cell for cell in cells if "," in cell or "." in cell}
    numbers = {
        cell: found
        for cell in marked
        if not _NO_EVIDENCE.fullmatch(cell) and (found := readings(cell.strip("£ ")))
    }
    proved = {next(iter(found)) for found in numbers.values() if len(found) == 1}
    if comma_separated and (
        proved != {True} or any(False in numbers[n] for n in numbers if "." in n)
    ):
        return False
    return proved.pop() if len(proved) == 1 else None
