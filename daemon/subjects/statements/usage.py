"""The Interconnector Usage Charge, invoiced once the month has ended (AP06 9.1)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial

from daemon.core.duties import Bill, Duty, Outcome, Owed, Stage
from daemon.core.view import View
from daemon.subjects.interconnectors.topics import ALLOCATION, NOMINATIONS
from daemon.subjects.statements.invoices import Issuer, by_charge
from daemon.subjects.statements.monthly import month_of
from daemon.subjects.statements.topics import USAGE
from market.calendar.months import Month
from market.calendar.periods import day_end
from market.controls import Account
from market.statements.invoices import Item
from market.statements.moves import moves
from market.statements.rules import StatementRules
from market.statements.usage import USAGE_TERMS, usage_charges
from market.superposition.allocation import Trade
from market.superposition.nominations import Flow
from market.working import Source


def _invoice_usage(view: View, scope: str) -> Outcome:
    month = Month.named(scope)
    outcome = Outcome(again_at=[day_end(month.last)], owed=partial(_owed, view, month))
    if view.now >= day_end(month.last):
        for flow in USAGE_TERMS:
            charges = _charges(view, month, flow)
            for party in sorted(view.config.register.parties):
                outcome.bills += _bill(view, month, flow, party, charges.get(party, []))
    return outcome


def _owed(view: View, month: Month) -> Iterator[Owed]:
    billed = view.keys(USAGE, str(month))
    for flow in USAGE_TERMS:
        for party, items in _charges(view, month, flow).items():
            amounts = by_charge(item.line for item in items)
            yield Owed(Account(party, str(month), "EUR"), amounts, f"{flow}/{party}" in billed)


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


def _bill(view: View, month: Month, flow: Flow, party: str, charges: list[Item]) -> Iterator[Bill]:
    """After the first invoice, a later one has only what has changed."""
    config, scope, key = view.config, str(month), f"{flow}/{party}"
    lines, items = tuple(item.line for item in charges), charges
    if (earlier := view.value(USAGE, scope, key)) is not None:
        moved = moves(earlier, lines)
        items = [Item(move.line, partial(move.figure, "€")) for move in moved if move.difference]

    def issue(outcome: Outcome) -> None:
        issuer, rules = Issuer(view, month, outcome), config.rules(StatementRules(), month.first)
        due = config.calendars.ireland.after(issuer.today, rules.usage_invoice_days)
        issuer.invoice(f"USAGE-{flow}", party, USAGE_TERMS[flow], due, items)
        outcome.records.append(USAGE.record(scope, key, lines))

    if items:
        yield Bill(
            account=Account(party, scope, "EUR"),
            name=f"{flow} usage invoice",
            figures=USAGE.encode(lines),
            before=None if earlier is None else by_charge(earlier),
            after=by_charge(lines),
            issue=issue,
        )


DUTY = Duty(
    name="usage_charge",
    stage=Stage.STATEMENTS,
    run=_invoice_usage,
    started_by=[ALLOCATION],
    scope_for=month_of,
)
