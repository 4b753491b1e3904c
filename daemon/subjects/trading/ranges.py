"""The plausible range of each number in parties.toml, and of each provision for trading."""

from daemon.config.config import Config, Part
from daemon.config.ranges import MONTH, Range, each, ranges_part, rule_ranges

_PLANT_MW, _ROUTE_MW = Range(0, 4000, "MW"), Range(0, 2000, "MW")
_STANDING_DATA = {
    "works_adjustment": Range("0.5", 1, "sent-out kWh for each kWh generated (0.97 for 97%)"),
    # No unit makes a kWh from less than 0.0036 GJ.
    "heat_rate": Range(0, "0.036", "GJ/kWh (0.0072 for 7.2 GJ/MWh)", "0.0036"),
    **each("fuel_delivery_allowance excise_duty_allowance", Range(0, "0.1", "£/kWh")),
    "minimum_generation_mw": Range(0, 2000, "MW"),
    "capacity_mw": _PLANT_MW,
    "substitute_fixed_price": Range(0, 100_000, "£/hour"),
}
_REGISTER = {
    **{f"units.*.{at}{name}": r for at in ("", "changes.") for name, r in _STANDING_DATA.items()},
    "entitlements.mw": _ROUTE_MW,
    "vipp_contracts.mw": _PLANT_MW,
}
_PROVISIONS = {
    **each("ntc_posting_days ians_gate_days", Range(0, 30, "days")),
    "reminder_minutes": Range(0, 2880, "minutes"),
    **each("metering_days statement_days", Range(0, 90, "Business Days")),
    **each("north_south_losses moyle_losses", Range(0, "0.2", "of the energy (0.02 for 2%)")),
    **each("moyle_full_mw moyle_priority_mw moyle_export_mw moyle_summer_profile", _ROUTE_MW),
    **each("greatest_ns_mw greatest_sn_mw", _ROUTE_MW),
    **each("greatest_moyle_import_mw greatest_moyle_export_mw", _ROUTE_MW),
    "moyle_summer_months": MONTH,
    "moyle_ramp_mw_per_minute": Range(0, 1000, "MW a minute"),
    "moyle_assignment_notice_days": Range(0, 60, "Business Days"),
    "greatest_unit_mw": Range(1, 100_000, "MW"),
    "far_ahead_days": Range(1, 3660, "days"),
    "unusual_ntc_factor": Range(2, 1000, "times"),
    **each("near_days ntc_history_days", Range(0, 60, "days")),
}


def _check_minimums(config: Config) -> None:
    for id_, unit in config.register.units.items():
        for since in (unit.since, *(change.since for change in unit.changes)):
            then = unit.on(since, unit.changes)
            if then.capacity_mw and then.minimum_generation_mw > then.capacity_mw:
                message = "`minimum_generation_mw` is above `capacity_mw`. Both are MW"
                raise config.toml("parties.toml").error(("units", id_), message)


RANGES = (ranges_part("parties.toml", _REGISTER), rule_ranges(_PROVISIONS), Part(_check_minimums))
