"""The VIPP Demand Nomination (ISC 5.3; Schedule 3 Part 3)."""

from formats.forms import labels
from formats.forms.amounts import Amounts
from formats.forms.headings import Roles
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import VippDemandNomination

ROLES = Roles({"demand": "vipp demand( nomination)?"}, default="demand")


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of a VIPP Demand Nomination."""
    return labels.title_of(sheet) == labels.VIPP_DEMAND


def read(sheet: Sheet, findings: Findings) -> VippDemandNomination:
    """Read a VIPP Demand Nomination, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party = page.party(labels.SUPPLIER)
    amounts = Amounts.of(page, page.day(), ROLES)
    return VippDemandNomination(party=party, kwh=amounts.sum_of("demand"), **amounts.common())
