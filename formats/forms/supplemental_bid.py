"""The Supplemental Energy Bid (ISC 8.2; Schedule 4 Part 3)."""

import re
from decimal import Decimal

from formats.forms import labels
from formats.tables.cells import read_pounds
from formats.tables.sheet import Sheet, on_line
from market.faults import FaultError, Findings, quoted
from market.trading.forms import SupplementalEnergyBid

# Each price's label, and the ways to write its unit.
PRICES = {
    "start_up_price": ("Start Up Price (£)", "(start|startup)?"),
    "fixed_price": ("Fixed Price (£/hour)", "(h|hr|hour)?"),
    "incremental_price": ("Incremental Price (£/MWh)", "(mwh)?"),
}


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of a Supplemental Energy Bid."""
    return labels.title_of(sheet) == labels.SUPPLEMENTAL_BID


def read(sheet: Sheet, findings: Findings) -> SupplementalEnergyBid:
    """Read a Supplemental Energy Bid, with its names as they are written."""
    page = labels.Page(sheet, findings)
    return SupplementalEnergyBid(
        party=page.party(labels.GENERATOR),
        unit=page.name(labels.UNIT),
        day=page.day(),
        start_up_price=_price(page, "start_up_price"),
        fixed_price=_price(page, "fixed_price"),
        incremental_price=_price(page, "incremental_price"),
        named_at=page.named_at,
    )


def _price(page: labels.Page, name: str) -> Decimal:
    label, per = PRICES[name]
    with page.findings.at(None):
        found = page.require(label)
        page.named_at[name] = found.line
        with on_line(found.line):
            unit = "".join(re.findall(r"[(£€$].*", found.label)).casefold()
            if not re.fullmatch(per, re.sub(r"gbp|per|[^a-z0€$]", "", unit)):
                raise FaultError("bad_unit", f"{quoted(found.label)} must be {label} (ISC 8.2).")
            price = read_pounds(found.value, label, decimal_comma=page.sheet.decimal_comma)
            if price < 0:
                raise FaultError("negative", f"{label} is {price:f}, and cannot be negative.")
            return price
    return Decimal(0)
