"""The plausible range of each rate and provision of the month end."""

from daemon.config.ranges import MONTH, SHARE, Range, ranges_part, rule_ranges

MOST_POUNDS = 1_000_000_000
_PER_KWH = Range(-20, 20, "p/kWh")
_MONTHS = Range(0, 120, "months")
_DAYS_TO_PAY = Range(0, 130, "Business Days")
_USAGE = Range(0, 100, "€/MWh", "0.01")

RATE_RANGES = ranges_part(
    "tariffs.toml",
    {
        **{f"system_charges.{each}_pence_per_kwh": _PER_KWH for each in ("sss", "pso", "new")},
        "capacity_rates.pounds_per_kw": Range(0, 500, "£/kW for a year", "0.1"),
        "capacity_estimates.pounds": Range(0, MOST_POUNDS, "£ for a year"),
        "instalments_paid.pounds": Range(0, MOST_POUNDS, "£"),
        "load_management_reductions.kw": Range(0, 2_000_000, "kW"),
        "administration_charges.pounds_per_month": Range(0, 1_000_000, "£ a month"),
        "shortfall_payments.pounds": Range(-MOST_POUNDS, MOST_POUNDS, "£"),
        "vat_rates.percent": Range(0, 50, "percent", 1),
        "base_rates.percent": Range(-5, 30, "percent a year", "0.1"),
    },
)
RULE_RANGES = rule_ranges(
    {
        "winter_instalment_months": MONTH,
        "winter_instalment": SHARE,
        "other_instalment": SHARE,
        "amendment_months": _MONTHS,
        "dispute_months": _MONTHS,
        "dispute_outcome_months": _MONTHS,
        "invoice_days": _DAYS_TO_PAY,
        "usage_invoice_days": _DAYS_TO_PAY,
        "moyle_invoice_days": _DAYS_TO_PAY,
        "default_margin": Range(0, 25, "percentage points", "0.1"),
        "interest_year_days": Range(360, 366, "days"),
        "usage_rate_north_south": _USAGE,
        "usage_rate_south_north": _USAGE,
    }
)
