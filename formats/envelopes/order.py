"""The order in which to take files that come together, so that a correction comes last."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")
NameOrder = tuple[tuple[str, int, str], ...]

_TEXT_AND_NUMBER = re.compile(r"([^0-9]*)([0-9]*)")
_VERSION = re.compile(
    r"(?<![a-z])(?:v|ver|version|rev|revision)[ _.]?([0-9]{1,9})|\(([0-9]{1,3})\)"
)
_CORRECTED = re.compile(r"(?<![a-z])(?:corrected|correction|revised|amended|updated)(?![a-z])")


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
        stem = _stem(name_of(file)).casefold()
        numbers = [int(one or other) for one, other in _VERSION.findall(stem)]
        plain, corrections = _CORRECTED.subn("", _VERSION.sub("", stem))
        versions[re.sub(r"[\W_]+", " ", plain).strip()].append(((numbers, corrections > 0), place))
    ordered = list(files)
    for family in versions.values():
        for (_, place), (_, source) in zip(family, sorted(family), strict=True):
            ordered[place] = files[source]
    return ordered


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name
