"""The shares, terms and time limits of ISC 17 and 19, and the rates of AP06 9."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from market.dated import Positive, RuleSet, provision

BUSINESS_DAYS = "Business Days"


@dataclass(frozen=True, kw_only=True)
class StatementRules(RuleSet):
    """The provisions that a month's statements and invoices go by."""

    since: date = date(2003, 3, 26)
    winter_instalment_months: tuple[int, ...] = provision((11, 12, 1, 2), "Winter", "ISC 17.4")
    winter_instalment: Decimal = provision(Decimal("0.19"), "Winter instalment", "ISC 17.4")
    other_instalment: Decimal = provision(Decimal("0.03"), "Instalment", "ISC 17.4")

    amendment_months: int = provision(12, "Errors are corrected within", "ISC 19.5", "months")
    dispute_months: int = provision(3, "Disputes are raised within", "ISC 19.5", "months")
    dispute_outcome_months: int = provision(
        3, "A closed dispute's outcome is filed within", "ISC 19.5", "months"
    )
    invoice_days: int = provision(10, "Invoices are paid within", "ISC 19.9", BUSINESS_DAYS)
    default_margin: Decimal = provision(Decimal(3), "Default margin", "ISC 19.10", "%")

    interest_year_days: Positive = provision(Decimal(365), "Days in a year", "ISC 19.6, 19.10")
    usage_rate_north_south: Decimal = provision(
        Decimal("0.66"), "North–South usage rate", "AP06 9.2(i)", "€/MWh"
    )
    usage_rate_south_north: Decimal = provision(
        Decimal("0.66"), "South–North usage rate", "AP06 9.2(ii)", "€/MWh"
    )
    usage_invoice_days: int = provision(10, "Usage is paid within", "AP06 9.1", BUSINESS_DAYS)
    moyle_invoice_days: int = provision(10, "Moyle is paid within", "Moyle 4.2", BUSINESS_DAYS)
