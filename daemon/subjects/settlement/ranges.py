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
    return ranges_part("tieline.toml", {f"rules.{name}": each for name, each in ranges.items()})


def _numbers(
    value: object, path: Sequence[str], at: Location
) -> Iterator[tuple[Location, Decimal]]:
    """Whatever is no number is left to the check of its type."""
    if isinstance(value, list):
        for index, each in enumerate(value):
            yield from _numbers(each, path, (*at, index))
    elif isinstance(value, dict):
        for key, each in value.items():
            if not path or path[0] in (key, "*"):
                yield from _numbers(each, path[1:], (*at, key))
    elif not path:
        try:
            if (number := Decimal(str(value))).is_finite():
                yield at, number
        except InvalidOperation:
            return


def _each(names: str, plausible: Range) -> dict[str, Range]:
    return dict.fromkeys(names.split(), plausible)


MONTH = Range(1, 12, "(a month's number)")
SHARE = Range(0, 1, "(a share, so 15% is 0.15)")
_PENCE = Range(0, 300, "p/kWh", "0.1")
_VOLTAGES = ("275", "110", "33", "11", "6_6", "0_4")
_FACTORS = "may_to_september april_and_october summer_weekends winter_weekdays winter_weekends"

TARIFF_RANGES = ranges_part(
    "tariffs.toml",
    _each("unit_rates.pence_per_kwh unit_rates.bands.pence_per_kwh", _PENCE)
    | _each("unit_rates.bands.months peak_periods.months", MONTH),
)
RULE_RANGES = rule_ranges(
    {
        **{
            f"adjustment_factor_{kv}_kv": Range("0.8", "1.5", "kWh per kWh read")
            for kv in _VOLTAGES
        },
        **_each("spill_summer_months makeup_summer_months makeup_shoulder_months", MONTH),
        **_each("spill_summer_within spill_winter_within", _PENCE),
        **_each("spill_summer_outside spill_winter_outside", _PENCE),
        **_each("supplier_spill_share unit_spill_share makeup_tolerance", SHARE),
        **_each(
            "supplier_spill_most unit_spill_least unit_spill_most", Range(0, 10**6, "kWh", 100)
        ),
        **{
            f"makeup_factors_{e}": Range("0.5", 10, "times the Unit Rate") for e in _FACTORS.split()
        },
        **_each("christmas_from christmas_to", Range(1, 31, "(a month, and then a day)")),
        "gas_factor": Range("0.05", "0.2", "£/GJ for each p/therm"),
        **_each("coal_long_weight coal_short_weight", Range(0, 100, "parts")),
        "coal_index_calorific_value": Range(15, 40, "GJ/tonne"),
        **{f"{e}_calorific_value": Range(30, 55, "GJ/tonne") for e in ("oil_1", "oil_3", "gasoil")},
        "oil_month_ends": Range(1, 28, "(a day of the month)"),
        "oil_days_unpublished": Range(0, 23, "Business Days"),
        "estimate_weeks": Range(0, 260, "weeks"),
        **_each("unusual_despatch_times unusual_gas_times", Range("1.01", 10**6, "times")),
        **_each("unusual_fuel_times unusual_dollar_times", Range("1.01", 10**6, "times")),
        "unusual_despatch_kwh": Range(1000, 10**9, "kWh"),
    }
)
