"""The plausible range of each number in the configuration, to catch a slip or a wrong unit.

They are a part of their own, which only the check of a new configuration reads. So a
configuration that a site has already run on can always be loaded, whatever it holds.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from daemon.config.config import Config, Part
from daemon.config.tables import Location


class Range(NamedTuple):
    """The values that a number may have, and its unit."""

    least: int | str
    most: int | str
    unit: str
    # A size below this, other than zero, is a fraction or pounds given for a percentage or pence.
    smallest: int | str = 0

    def fault(self, value: Decimal) -> str | None:
        """What is wrong with a value, if anything is."""
        least, most, smallest = map(Decimal, (self.least, self.most, self.smallest))
        if not least <= value <= most:
            return f"{value} is not from {least:,} to {most:,} {self.unit}"
        if 0 < abs(value) < smallest:
            return f"{value} is neither 0 nor at least {smallest} {self.unit}. Check its unit"
        return None


MONTH = Range(1, 12, "(a month's number)")
SHARE = Range(0, 1, "(a share, so 15% is 0.15)")


def each(names: str, plausible: Range) -> dict[str, Range]:
    """One range for several names, which are given with spaces between."""
    return dict.fromkeys(names.split(), plausible)


def ranges_part(file: str, ranges: Mapping[str, Range]) -> Part[None]:
    """The check of a file's numbers. Each is named by its path, in which `*` is any key."""

    def check(config: Config) -> None:
        toml = config.toml(file)
        for path, plausible in ranges.items():
            for location, value in _numbers(toml.values, path.split("."), ()):
                if fault := plausible.fault(value):
                    raise toml.error(location, fault)

    return Part(check)


def rule_ranges(ranges: Mapping[str, Range]) -> Part[None]:
    """The check of the numbers that `[[rules]]` gives to these provisions."""
    return ranges_part("tieline.toml", {f"rules.{name}": r for name, r in ranges.items()})


def _numbers(
    value: object, path: Sequence[str], at: Location
) -> Iterator[tuple[Location, Decimal]]:
    """Whatever is no number is left to the check of its type."""
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _numbers(item, path, (*at, index))
    elif isinstance(value, dict):
        for key, item in value.items():
            if not path or path[0] in (key, "*"):
                yield from _numbers(item, path[1:], (*at, key))
    elif not path:
        try:
            if (number := Decimal(str(value))).is_finite():
                yield at, number
        except InvalidOperation:
            return
