"""The order in which to take files that come together, so that a correction comes last."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar

T = TypeVar("T")
NameOrder = tuple[tuple[str, int, str], ...]

_TEXT_AND_NUMBER = re.compile(r"([^0-9]*)([0-9]*)")
_VERSION = re.compile(
    r"(?<![a-z])(?:v|ver|version|rev|revision)[ _.]?([0-9]{1,9})|\(([0-9]{1,3})\)"
)
_CORRECTED = re.compile(r"(?<![a-z])(?:corrected|correction|revised|amended|updated)(?![a-z])")


class Placing(NamedTuple):
    """Where a file lies in an envelope."""

    # With its folders, and the ZIP files around it.
    path: str = ""
    # How many mails are around it, and the date of the nearest.
    mails: int = 0
    written_at: datetime | None = None

    def corrects(self, earlier: "Placing") -> bool:
        """Whether it is plainly the later: by the version in its name, or by its mail."""
        if 0 < self.mails < earlier.mails:
            return True
        if self.written_at and earlier.written_at and self.written_at > earlier.written_at:
            return True
        (name, version), (other, before) = _version_of(self.path), _version_of(earlier.path)
        return name == other and version > before


def name_order(name: str) -> NameOrder:
    """Make the key that sorts file names as a person would: `a.csv`, `a v2.csv`, `a v10.csv`."""
    runs = _TEXT_AND_NUMBER.findall(_stem(name))[:-1]
    # A number is compared by its length and then its digits, since it may have thousands.
    return tuple(
        (text, len(digits.lstrip("0")) if digits else -1, digits.lstrip("0"))
        for text, digits in runs
    )


def versions_in_order(files: Sequence[T], name_of: Callable[[T], str]) -> list[T]:
    """Put the versions of each name in order, in the places that they hold among the rest."""
    versions: dict[str, list[tuple[tuple[list[int], bool], int]]] = defaultdict(list)
    for place, file in enumerate(files):
        plain, version = _version_of(name_of(file))
        versions[plain].append((version, place))
    ordered = list(files)
    for family in versions.values():
        for (_, place), (_, source) in zip(family, sorted(family), strict=True):
            ordered[place] = files[source]
    return ordered


def _version_of(name: str) -> tuple[str, tuple[list[int], bool]]:
    """A name without its marks of version, and what those say."""
    stem = _stem(name).casefold()
    numbers = [int(one or other) for one, other in _VERSION.findall(stem)]
    plain, corrections = _CORRECTED.subn("", _VERSION.sub("", stem))
    return re.sub(r"[\W_]+", " ", plain).strip(), (numbers, corrections > 0)


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name
