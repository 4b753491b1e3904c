"""The plausible range of each number in moyle.toml."""

from daemon.config.ranges import Range, ranges_part
from daemon.subjects.moyle.settings import FILE
from market.moyle.auction.terms import PRICE

_MW = Range(0, 2_000, "MW")
_PRICE = Range(0, 100_000, PRICE, 10)
_UNITS = Range(0, 10_000, "Units")

RANGES = ranges_part(
    FILE,
    {
        "auctions.*.unit_mw": Range("0.1", 500, "MW"),
        "auctions.*.reserve_price": _PRICE,
        "auctions.*.most_units": _UNITS,
        "auctions.*.most_units_for": _UNITS,
        "auctions.*.iterations.offered_mw": _MW,
        "rpi": Range(50, 1_000, "index points"),
        "pass_through.amount_gbp": Range(-100_000_000, 100_000_000, "£"),
        "capacity_held.mw": _MW,
        "capacity_held.price": _PRICE,
    },
)
