"""The Nominated Trade Notification (ISC 6.5.2), for which the Code prints no layout."""

from formats.forms import labels
from formats.forms.amounts import Amounts
from formats.forms.headings import TOTAL, Roles
from formats.tables.cells import heading_key
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import Direction, TradeNotification

DIRECTION = "Direction"
KINDS_OF_UNIT = ("long_term", "short_term", "superposition")
ROLES = Roles(
    {
        TOTAL: "requested transfer",
        "long_term": "long[- ]term( units?)?",
        "short_term": "short[- ]term( units?)?",
        "superposition": "superposition( units?)?",
        "transit": "transit( allocations?)?",
    },
    {"match": "matched with", "split": "allocated to"},
    default="split",
)


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of a Nominated Trade Notification."""
    return labels.title_of(sheet) == labels.TRADE_NOTIFICATION


def read(sheet: Sheet, findings: Findings) -> TradeNotification:
    """Read a Nominated Trade Notification, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party, user = page.party(labels.HOLDER), page.name(labels.USER)
    direction = _direction(page)
    amounts = Amounts.of(page, page.day(), ROLES)
    amounts.check_total(
        KINDS_OF_UNIT, "the Units add up to {}, but the Requested Transfer is {} (ISC 6.5.2(c))."
    )
    if any(allocated := amounts.sum_of("split", "transit")):
        amounts.check_equal(
            allocated,
            amounts.sum_of(*KINDS_OF_UNIT),
            "the allocations add up to {}, but the transfer is {} (ISC 6.5.9).",
        )
    return TradeNotification(
        party=party,
        user=user,
        direction=direction,
        long_term=amounts.sum_of("long_term"),
        short_term=amounts.sum_of("short_term"),
        superposition=amounts.sum_of("superposition"),
        matches=amounts.named("match"),
        split=amounts.named("split"),
        transit=amounts.sum_of("transit"),
        **amounts.common(),
    )


def _direction(page: labels.Page) -> Direction:
    """From the title, as the Schedules have it, or from a labelled line."""
    _, title = labels.title_row(page.sheet) or ("", page.rows[0])
    line = page.find(DIRECTION)
    said = heading_key("".join(title.cells) + (line.value if line else ""))
    if ("import" in said) == ("export" in said):
        message = (
            f"End the title with either Import or Export: {labels.TRADE_NOTIFICATION} - Import."
        )
        page.findings.fault("bad_direction", message, title.line)
    return "import" if "import" in said else "export"
