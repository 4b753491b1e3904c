"""A charge's full working, back to its input lines. Only `tieline explain` asks for it."""

from daemon.core.view import View
from daemon.subjects.settlement.inputs import settlement_day
from daemon.subjects.statements.inputs import system_charges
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
    day = settlement_day(view, line.day)
    if line.charge == "SSC":
        demand = _actual_demand(day, draft.party, line.period)
        return system_charges(view.config, line.day).charge(demand)
    settled = settle(day, draft.party)
    keys = [Key(line.day, *each[:3]) for each in settled.result.lines]
    return settled.charges[keys.index(line.key)].owed_to_nie


def _actual_demand(day: SettlementDay, supplier: str, period: int) -> dict[str, Figure]:
    groups = day.meters("supply", supplier)
    return {
        name: total(
            day.adjusted(each, period) for each in groups if each.group.customer_class == name
        ).named(f"Actual Demand, {name or 'unclassed'}", "kWh", "ISC Schedule 1")
        for name in sorted({each.group.customer_class for each in groups})
    }
