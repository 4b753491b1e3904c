"""Moyle's published capacity and notice (Invitation to Bid 5.4, Appendix 1)."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal

from market.dated import RuleSet, provision

_SUMMER_PROFILE = {
    time(0): Decimal(300),
    time(8): Decimal(320),
    time(8, 30): Decimal(360),
    time(9): Decimal(400),
    time(23): Decimal(360),
    time(23, 30): Decimal(320),
}
_NTC = "Moyle, Net Transfer Capacity"


@dataclass(frozen=True, kw_only=True)
class MoyleRules(RuleSet):
    """Moyle's published capacity, its ramp rate, and the notice of an assignment."""

    since: date = date(2005, 4, 1)
    moyle_full_mw: Decimal = provision(Decimal(400), "Full NTC", _NTC, "MW")
    moyle_priority_mw: Decimal = provision(Decimal(125), "Priority reservation", _NTC, "MW")
    moyle_export_mw: Decimal = provision(Decimal(80), "Export NTC if none is posted", _NTC, "MW")
    moyle_summer_months: tuple[int, ...] = provision((4, 5, 6, 7, 8, 9, 10), "Summer", _NTC)
    moyle_summer_profile: dict[time, Decimal] = provision(
        _SUMMER_PROFILE, "Summer NTC from each time of day", _NTC, "MW"
    )
    moyle_ramp_mw_per_minute: Decimal = provision(
        Decimal(0), "Ramp rate, or 0 for no limit", "Moyle, Energy Allocations", "MW/minute"
    )
    moyle_assignment_notice_days: int = provision(
        3, "Notice of an assignment", "Moyle 5.4", "Business Days"
    )
