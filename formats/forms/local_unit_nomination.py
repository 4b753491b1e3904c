"""The Local Unit Nomination (ISC 7.2; Schedule 4 Part 1)."""

from formats.forms import labels
from formats.forms.amounts import Amounts
from formats.forms.headings import TOTAL, Roles
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import LocalUnitNomination

ROLES = Roles(
    {TOTAL: "local unit nominations?"}, {"supplier": "supplier allocations?"}, default="supplier"
)


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of a Local Unit Nomination."""
    return labels.title_of(sheet) == labels.LOCAL_UNIT_NOMINATION


def read(sheet: Sheet, findings: Findings) -> LocalUnitNomination:
    """Read a Local Unit Nomination, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party, unit = page.party(labels.GENERATOR), page.name(labels.UNIT)
    amounts = Amounts.of(page, page.day(), ROLES)
    amounts.check_total(
        ["supplier"],
        "the Supplier Allocations add up to {}, but the Local Unit Nomination is {} (ISC 7.2).",
    )
    return LocalUnitNomination(
        party=party, unit=unit, suppliers=amounts.named("supplier"), **amounts.common()
    )
