"""The ids of supply points: GB's MPAN and Ireland's MPRN, however they are printed."""

import re

from formats.metering.words import vocabulary, words

# An MPAN in groups or with its top line, which is longer than its 13 digits.
PRINTED = r"^(?:S ?)?(?:\d+(?:[ \x{a0}]\d+)+|\d\d-\d{4}-\d{4}-\d{3}|\d{21})(?:-EXPORT)?$"

_CORE = 13
_WITH_TOP_LINE = 21
_WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_OF_A_POINT = vocabulary("site supply point meter premises")
_OF_ANOTHER = vocabulary("account invoice customer bill order phone time stamp epoch row ts record")


def core_of(text: str) -> str:
    """An id that is `PRINTED`, as the digits that identify it. Any other stays as it is."""
    printed, export, _ = text.partition("-EXPORT")
    digits = re.sub(r"\D", "", printed)
    if len(digits) == _WITH_TOP_LINE and (printed != digits or _checks(digits[-_CORE:])):
        return digits[-_CORE:] + export
    return digits + export if len(digits) == _CORE else text


def is_supply_point(text: str, heading: str, *, has_rival: bool) -> bool:
    """Whether a cell is an MPAN or an MPRN, going by its form and its heading.

    Where a rival column is headed as the meter, an MPAN under any heading needs its check digit.
    """
    digits, found = (
        core_of(text) if re.fullmatch(r"S?[\d\s-]+", text) else text,
        set(words(heading)),
    )
    if found & _OF_ANOTHER or not re.fullmatch(r"[12]\d{12}|(10|81)\d{9}", digits, re.ASCII):
        return False
    is_mpan = len(digits) == _CORE and (_checks(digits) or not has_rival)
    return is_mpan or bool(found & _OF_A_POINT)


def point_in(text: str) -> str | None:
    """The one MPAN or MPRN that a heading or a sheet's name has in it, if it has one."""
    found = re.findall(r"\d{11,}", text)
    is_one = len(found) == 1 and is_supply_point(found[0], f"meter {text}", has_rival=False)
    return found[0] if is_one else None


def _checks(core: str) -> bool:
    weighted = sum(int(digit) * weight for digit, weight in zip(core, _WEIGHTS, strict=False))
    return weighted % 11 % 10 == int(core[-1])
