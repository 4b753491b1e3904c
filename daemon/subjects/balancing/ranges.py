"""The plausible range of each number in `[gb]`, and of each provision of Section T."""

from daemon.config.ranges import SHARE, Range, each, ranges_part, rule_ranges

RANGES = (
    ranges_part(
        "tieline.toml",
        {
            "gb.bm_units.loss_factor": Range("-0.2", "0.2", "as a fraction, where 1% is 0.01"),
            "gb.liquidity_thresholds.mwh": Range(0, 10_000, "MWh"),
        },
    ),
    rule_ranges(
        {
            "dmat": Range(0, 100, "MWh"),
            "cadl": Range(0, 120, "minutes"),
            **each("par rpar gb_unusual_mwh", Range(0, 10_000, "MWh")),
            **each("value_of_lost_load winter_contingency_price", Range(100, 100_000, "£/MWh")),
            "alpha": SHARE,
            "information_imbalance_price": Range(0, 1000, "£/MWh"),
            "like_day_weeks": Range(0, 60, "weeks"),
            "related_periods": Range(0, 24, "periods"),
            "gb_unusual_factor": Range(2, 1000, "times"),
            "gb_unusual_price": Range(1, 100_000, "£/MWh"),
        }
    ),
)
