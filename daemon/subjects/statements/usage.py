"""The Interconnector Usage Charge, invoiced once the month has ended (AP06 9.1)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial

from daemon.core.duties import Bill, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS
from daemon.subjects.statements.charging import Charging
from daemon.subjects.statements.gaps import gap_alarms
from daemon.subjects.statements.monthly import month_of
from daemon.subjects.statements.topics import USAGE
from market.calendar.months import Month
from market.calendar.periods import day_end
from market.statements.gaps import Gap
from market.statements.invoices import Item
from market.statements.moves import moves
from market.statements.rates import Supply
from market.statements.rules import StatementRules
from market.statements.usage import USAGE_TERMS, usage_charges
from market.superposition.allocation import Trade
from market.superposition.nominations import Flow
from market.working import Source

_SUPPLIES: dict[Flow, Supply] = {"NS": "usage_ns", "SN": "usage_sn"}


def _invoice_usage(view: View, scope: str) -> Outcome:
    month = Month.named(scope)
    outcome = Outcome(
        again_at=[day_end(month.last)],
        owed=lambda: (charging.owed for _, charging, _ in _chargings(view, month)),
    )
    if view.now >= day_end(month.last):
        gaps = defaultdict[str, list[Gap]](list)
        for flow, charging, items in _chargings(view, month):
            outcome.bills += filter(None, [_bill(flow, charging, items)])
            outcome.records += charging.records
            gaps[charging.party] += charging.gaps
        outcome.alarms += gap_alarms(month, gaps)
    return outcome


def _chargings(view: View, month: Month) -> Iterator[tuple[Flow, Charging, list[Item]]]:
    """Each party's usage in each direction, if it has any or has been invoiced for any."""
    for flow, terms in USAGE_TERMS.items():
        charges = _charges(view, month, flow)
        for party in sorted(view.config.register.parties):
            items, billed = charges.get(party, []), view.value(USAGE, str(month), f"{flow}/{party}")
            if items or billed is not None:
                lines = [(item.line, _SUPPLIES[flow]) for item in items]
                charging = Charging(
                    view=view, month=month, party=party, terms=terms, lines=lines, billed=billed
                )
                yield flow, charging, items


def _charges(view: View, month: Month, flow: Flow) -> dict[str, list[Item]]:
    config, by_party = view.config, defaultdict(list)
    for day in month.days:
        if day >= config.site.first_trading_day and (allocation := view.record(ALLOCATION, day)):
            rules = config.rules(StatementRules(), day)
            for item in usage_charges(
                day, allocation.value, flow, rules, partial(_nominated, view, day)
            ):
                by_party[item.line.account].append(item)
    return by_party


def _nominated(view: View, day: date, period: int, trade: Trade) -> list[Source]:
    """The trade's line in each side's IANS. Only `tieline explain` asks."""
    files = filter(None, (view.record(NOMINATIONS, day, party) for party in trade.pair))
    wanted = (period, *trade.pair)
    return [f.source(row.line) for f in files for row in f.value.trades if row[:3] == wanted]


def _bill(flow: Flow, charging: Charging, items: list[Item]) -> Bill | None:
    """After the first invoice, a later one has only what has changed."""
    config, month, lines = charging.view.config, charging.month, tuple(e.line for e in items)
    if charging.billed is not None:
        moved = moves(charging.billed, lines)
        items = [Item(move.line, partial(move.figure, "€")) for move in moved if move.difference]
    days = config.rules(StatementRules(), month.first).usage_invoice_days
    record = USAGE.record(str(month), f"{flow}/{charging.party}", lines)
    return charging.bill(
        f"{flow} usage invoice",
        f"USAGE-{flow}",
        items,
        due=lambda dated: config.calendars.ireland.after(dated, days),
        also=lambda outcome: outcome.records.append(record),
    )


DUTY = Duty(
    name="usage_charge",
    stage=Stage.STATEMENTS,
    run=_invoice_usage,
    started_by=[ALLOCATION],
    scope_for=month_of,
)
