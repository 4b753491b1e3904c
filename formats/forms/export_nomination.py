"""The Export Nomination (ISC 6.7; Schedule 4 Part 2), whose second table is by Generating Unit."""

from dataclasses import replace
from itertools import pairwise

from formats.forms import headings, labels
from formats.forms.amounts import Amounts
from formats.forms.headings import REMARKS, TOTAL, Block, Roles
from formats.tables.sheet import Sheet
from market.faults import Findings
from market.trading.forms import ExportNomination

_UNITS = (
    r"allocations? to generating units(?: \(export unit allocations?\))?|export unit allocations?"
)
ROLES = Roles(
    {TOTAL: "export nominations?"},
    {
        "generator": r"export allocations?(?: \(generators?\))?",
        "vipp": "vipp export allocations?|vipp(?= ?:)",
        "unit": _UNITS,
    },
    default="generator",
)
UNIT_ROLES = Roles({REMARKS: r"totals?"}, {"unit": _UNITS}, default="unit")


def recognise(sheet: Sheet) -> bool:
    """Whether a sheet has the title of an Export Nomination."""
    return labels.title_of(sheet) == labels.EXPORT_NOMINATION


def read(sheet: Sheet, findings: Findings) -> ExportNomination:
    """Read an Export Nomination, with its names as they are written."""
    page = labels.Page(sheet, findings)
    party, user = page.party(labels.HOLDER), page.name(labels.USER)
    interconnector = page.interconnector()
    amounts = Amounts(page, page.day())
    tables = list(headings.blocks(page.rows))
    first = [table for table in tables if _texts(table) == _texts(tables[0])]
    amounts.read(first, ROLES)
    if second := [table for table in tables if table not in first]:
        amounts.read(second, UNIT_ROLES)
    elif not amounts.has("unit") and (beside := _sheet_of_units(sheet)):
        amounts.read(list(headings.blocks(replace(page, sheet=beside).rows)), UNIT_ROLES)
    amounts.check_total(
        ["generator", "vipp"],
        "the Export and VIPP Export Allocations add up to {}, but the Export Nomination is {} "
        "(ISC 6.7.3(a)).",
    )
    _check_units(amounts, is_marked=any(map(_marks_vipp, first)))
    return ExportNomination(
        party=party,
        user=user,
        interconnector=interconnector,
        generators=amounts.named("generator"),
        vipp_holders=amounts.named("vipp"),
        units=amounts.named("unit"),
        **amounts.common(),
    )


def _texts(table: Block) -> list[tuple[str, ...]]:
    return [row.cells for row in table.headings]


def _marks_vipp(table: Block) -> bool:
    return any(column.role == "vipp" for column in headings.columns(table, ROLES))


def _sheet_of_units(sheet: Sheet) -> Sheet | None:
    """The second table may have a sheet to itself, straight after the form's."""
    following = next((s for p, s in pairwise(sheet.siblings) if p is sheet), None)
    if following is None or labels.title_of(following) or not any(headings.blocks(following.head)):
        return None
    return following


def _check_units(amounts: Amounts, *, is_marked: bool) -> None:
    """ISC 6.7.3(b) for all generators together, as only the register knows who owns each unit.

    Where no column is marked as VIPP, any of them may be, so the units may add up to less.
    """
    units, generators = amounts.sum_of("unit"), amounts.sum_of("generator")
    short = [n for n, (u, g) in enumerate(zip(units, generators, strict=True), 1) if u < g]
    amounts.check_equal(
        units,
        generators,
        "the Export Unit Allocations add up to {}, but the Export Allocations to {} "
        "(ISC 6.7.3(b)).",
        skip=() if is_marked else short,
    )
