"""The Import Nomination (ISC 6.6; Schedule 3 Part 2)."""

from formats.forms import labels
from formats.forms.amounts import Amounts
from formats.forms.headings import TOTAL, Roles
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import ImportNomination

ROLES = Roles(
    {TOTAL: "import nominations?", "transit": "transit( allocations?)?"},
    {"supplier": "import allocations?"},
    default="supplier",
)


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of an Import Nomination."""
    return labels.title_of(sheet) == labels.IMPORT_NOMINATION


def read(sheet: Sheet, findings: Findings) -> ImportNomination:
    """Read an Import Nomination, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party, user = page.party(labels.HOLDER), page.name(labels.USER)
    interconnector = page.interconnector()
    amounts = Amounts.of(page, page.day(), ROLES)
    amounts.check_total(
        ["supplier", "transit"],
        "the Import and Transit Allocations add up to {}, but the Import Nomination is {} "
        "(ISC 6.6.4).",
    )
    return ImportNomination(
        party=party,
        user=user,
        interconnector=interconnector,
        suppliers=amounts.named("supplier"),
        transit=amounts.sum_of("transit"),
        **amounts.common(),
    )
