"""The bounds beyond which a nomination or an NTC posting is taken for a slip."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from market.dated import RuleSet, provision


@dataclass(frozen=True, kw_only=True)
class SlipRules(RuleSet):
    """The provisions by which NIE's review of Trading Data (ISC 10.1) catches a slip."""

    since: date = date(2003, 4, 1)
    # The largest power station on these islands is a little smaller.
    greatest_unit_mw: Decimal = provision(Decimal(4000), "Greatest unit", "ISC 10.1", "MW")
    far_ahead_days: int = provision(60, "A form is early beyond", "ISC 9.2", "days")
    near_days: int = provision(14, "A date is likelier within", "AP06 5.1", "days")
    greatest_ns_mw: Decimal | None = provision(None, "Greatest NTC", "AP06 5.1", "MW")
    greatest_sn_mw: Decimal | None = provision(None, "Greatest NTC", "AP06 5.1", "MW")
    greatest_moyle_import_mw: Decimal | None = provision(None, "Greatest NTC", "ISC 11.1.3", "MW")
    greatest_moyle_export_mw: Decimal | None = provision(None, "Greatest NTC", "ISC 11.1.3", "MW")
    unusual_ntc_factor: Decimal = provision(Decimal(8), "An NTC is unusual at", "AP06 5.1", "times")
    ntc_history_days: int = provision(7, "An NTC is compared with the last", "AP06 5.1", "days")
