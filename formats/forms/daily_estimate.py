"""The Daily Estimate (ISC 5.1; Schedule 3 Part 1)."""

from formats.forms import labels
from formats.forms.amounts import Amounts
from formats.forms.headings import Roles
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import DailyEstimate

ROLES = Roles({"demand": "demand estimate|daily estimate"}, default="demand")


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of a Daily Estimate."""
    return labels.title_of(sheet) == labels.DAILY_ESTIMATE


def read(sheet: Sheet, findings: Findings) -> DailyEstimate:
    """Read a Daily Estimate, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party = page.party(labels.SUPPLIER)
    amounts = Amounts.of(page, page.day(), ROLES)
    return DailyEstimate(party=party, kwh=amounts.sum_of("demand"), **amounts.common())
