"""The plausible range of each Unit Rate, and of each provision of the daily settlement."""

from daemon.config.ranges import MONTH, SHARE, Range, each, ranges_part, rule_ranges

_PENCE = Range(0, 300, "p/kWh", "0.1")
_VOLTAGES = ("275", "110", "33", "11", "6_6", "0_4")
_FACTORS = "may_to_september april_and_october summer_weekends winter_weekdays winter_weekends"

TARIFF_RANGES = ranges_part(
    "tariffs.toml",
    each("unit_rates.pence_per_kwh unit_rates.bands.pence_per_kwh", _PENCE)
    | each("unit_rates.bands.months peak_periods.months", MONTH),
)
RULE_RANGES = rule_ranges(
    {
        **{
            f"adjustment_factor_{kv}_kv": Range("0.8", "1.5", "kWh per kWh read")
            for kv in _VOLTAGES
        },
        **each("spill_summer_months makeup_summer_months makeup_shoulder_months", MONTH),
        **each("spill_summer_within spill_winter_within", _PENCE),
        **each("spill_summer_outside spill_winter_outside", _PENCE),
        **each("supplier_spill_share unit_spill_share makeup_tolerance", SHARE),
        **each("supplier_spill_most unit_spill_least unit_spill_most", Range(0, 10**6, "kWh", 100)),
        **{
            f"makeup_factors_{e}": Range("0.5", 10, "times the Unit Rate") for e in _FACTORS.split()
        },
        **each("christmas_from christmas_to", Range(1, 31, "(a month, and then a day)")),
        "gas_factor": Range("0.05", "0.2", "£/GJ for each p/therm"),
        **each("coal_long_weight coal_short_weight", Range(0, 100, "parts")),
        "coal_index_calorific_value": Range(15, 40, "GJ/tonne"),
        **{f"{e}_calorific_value": Range(30, 55, "GJ/tonne") for e in ("oil_1", "oil_3", "gasoil")},
        "oil_month_ends": Range(1, 28, "(a day of the month)"),
        "oil_days_unpublished": Range(0, 23, "Business Days"),
        "estimate_weeks": Range(0, 260, "weeks"),
        **each("unusual_despatch_times unusual_gas_times", Range("1.01", 10**6, "times")),
        **each("unusual_fuel_times unusual_dollar_times", Range("1.01", 10**6, "times")),
        **each("least_gas_price greatest_gas_price", Range(0, 10**6, "p/therm")),
        **each("least_fuel_price greatest_fuel_price", Range(0, 10**6, "$/tonne")),
        **each("least_dollar_rate greatest_dollar_rate", Range(0, 1000, "$/£")),
        "unusual_despatch_kwh": Range(1000, 10**9, "kWh"),
    }
)
