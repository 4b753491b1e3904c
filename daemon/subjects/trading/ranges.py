"""The plausible range of each number in parties.toml, and of each provision for trading.

A configuration is held to these only when it is about to be adopted, so an archived one loads.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from daemon.config.config import Config, Part
from daemon.config.tables import Location


class Range(NamedTuple):
    """The least and the most that a number may be, and what it measures."""

    least: str
    most: str
    unit: str
    # Whether 0 is allowed too, for "none".
    or_zero: bool = False

    def fault(self, value: Decimal | int) -> str:
        """What is wrong with a value, or nothing."""
        if Decimal(self.least) <= value <= Decimal(self.most) or (self.or_zero and not value):
            return ""
        return f"{value} is not plausible. Give {self.unit}, from {self.least} to {self.most}"


_PLANT_MW, _ROUTE_MW = Range("0", "4000", "MW"), Range("0", "2000", "MW")
_LOSSES = Range("0", "0.2", "a share of the energy (0.02 for 2%)")
_ALLOWANCE = Range("0", "0.1", "£/kWh")

STANDING_DATA = {
    "works_adjustment": Range("0.5", "1", "sent-out kWh for each kWh generated (0.97 for 97%)"),
    # No unit makes a kWh from less than 0.0036 GJ.
    "heat_rate": Range("0.0036", "0.036", "GJ/kWh (0.0072 for 7.2 GJ/MWh)", or_zero=True),
    "fuel_delivery_allowance": _ALLOWANCE,
    "excise_duty_allowance": _ALLOWANCE,
    "minimum_generation_mw": Range("0", "2000", "MW"),
    "capacity_mw": _PLANT_MW,
    "substitute_fixed_price": Range("0", "100000", "£/hour"),
}
RIGHTS = {"entitlements": _ROUTE_MW, "vipp_contracts": _PLANT_MW}
PROVISIONS = {
    "ntc_posting_days": Range("0", "30", "days"),
    "ians_gate_days": Range("0", "30", "days"),
    "reminder_minutes": Range("0", "2880", "minutes"),
    "metering_days": Range("0", "90", "Business Days"),
    "statement_days": Range("0", "90", "Business Days"),
    "north_south_losses": _LOSSES,
    "moyle_losses": _LOSSES,
    "moyle_full_mw": _ROUTE_MW,
    "moyle_priority_mw": _ROUTE_MW,
    "moyle_export_mw": _ROUTE_MW,
    "moyle_summer_profile": _ROUTE_MW,
    "moyle_summer_months": Range("1", "12", "the numbers of months"),
    "moyle_ramp_mw_per_minute": Range("0", "1000", "MW a minute"),
    "moyle_assignment_notice_days": Range("0", "60", "Business Days"),
    "greatest_unit_mw": Range("1", "100000", "MW"),
    "far_ahead_days": Range("1", "3660", "days"),
    "greatest_ns_mw": _ROUTE_MW,
    "greatest_sn_mw": _ROUTE_MW,
    "greatest_moyle_import_mw": _ROUTE_MW,
    "greatest_moyle_export_mw": _ROUTE_MW,
    "unusual_ntc_factor": Range("2", "1000", "how many times more or less than usual"),
    "ntc_history_days": Range("0", "60", "days"),
}


def _check(config: Config) -> None:
    for location, message in _register_faults(config):
        raise config.toml("parties.toml").error(location, message)
    for index, amendment in enumerate(config.amendments):
        for location, message in _faults(("rules", index), amendment.values, PROVISIONS):
            raise config.toml("tieline.toml").error(location, message)


def _register_faults(config: Config) -> Iterator[tuple[Location, str]]:
    for id_, unit in config.register.units.items():
        yield from _faults(("units", id_), vars(unit), STANDING_DATA)
        for index, change in enumerate(unit.changes):
            yield from _faults(("units", id_, "changes", index), change.values, STANDING_DATA)
        for since in (unit.since, *(change.since for change in unit.changes)):
            then = unit.on(since, unit.changes)
            if then.capacity_mw and then.minimum_generation_mw > then.capacity_mw:
                yield ("units", id_), "`minimum_generation_mw` is above `capacity_mw`. Both are MW"
    for section, bounds in RIGHTS.items():
        for index, right in enumerate(getattr(config.register, section)):
            yield from _faults((section, index), {"mw": right.mw}, {"mw": bounds})


def _faults(
    at: Location, values: Mapping[str, Any], ranges: Mapping[str, Range]
) -> Iterator[tuple[Location, str]]:
    for name, value in values.items():
        if name in ranges and value is not None:
            listed = value.values() if isinstance(value, dict) else value
            for number in [value] if isinstance(value, int | Decimal) else listed:
                if fault := ranges[name].fault(number):
                    yield (*at, name), fault


RANGES = Part(_check)
