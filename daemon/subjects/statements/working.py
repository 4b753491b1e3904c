"""A charge's full working, back to its input lines. Only `tieline explain` asks for it."""

from datetime import date

from daemon.core.view import View
from daemon.subjects.settlement.inputs import settlement_day
from daemon.subjects.statements.inputs import system_charges
from market.exact import pennies
from market.settlement.daily import settle
from market.settlement.quantities import SettlementDay
from market.statements.lines import Key, Line
from market.statements.statement import Draft
from market.working import Figure, total


def working_of(view: View, draft: Draft, line: Line) -> Figure:
    """How one charge of a statement was reached."""
    if line.key in draft.kept:
        return line.figure().because("it is too late to amend this line (ISC 19.5)")
    if line.day is None or line.period is None:
        return draft.working[line.charge]
    working = _settled_again(view, draft.party, line.day, line.period, line.key)
    if working is None or pennies(working.value) != line.amount:
        return line.figure().because("its day was settled by a rule that has since been corrected")
    return working


def _settled_again(view: View, party: str, day: date, period: int, key: Key) -> Figure | None:
    inputs = settlement_day(view, day)
    if key.charge == "SSC":
        return system_charges(view.config, day).charge(_actual_demand(inputs, party, period))
    settled = settle(inputs, party)
    charges = zip(settled.result.lines, settled.charges, strict=True)
    return next((charge.owed_to_nie for line, charge in charges if line[:3] == key[1:]), None)


def _actual_demand(day: SettlementDay, supplier: str, period: int) -> dict[str, Figure]:
    groups = day.meters("supply", supplier)
    return {
        name: total(
            day.adjusted(each, period) for each in groups if each.group.customer_class == name
        ).named(f"Actual Demand, {name or 'unclassed'}", "kWh", "ISC Schedule 1")
        for name in sorted({each.group.customer_class for each in groups})
    }
