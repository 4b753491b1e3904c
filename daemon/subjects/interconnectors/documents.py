"""The files that an allocation issues, each with the working of its lines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from daemon.config.site import OPERATOR
from daemon.core.duties import Document
from daemon.core.view import View
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.topics import ASSIGNMENTS, NOMINATIONS
from formats.ap06.allocated import atisa, ieno_header, ieno_records
from formats.ap06.trades import trades_files, transfers_table
from formats.moyle.allocated import moyle_table
from formats.worked import Working
from market.superposition.allocation import Allocation, Stages, Trade
from market.superposition.nominations import FLOWS, Flow, Nomination
from market.superposition.positions import Position, positions
from market.superposition.validation import exporter
from market.superposition.working import TradeWorking
from market.trading.forms import TradeNotification
from market.transfers.accounts import Transfer
from market.transfers.day import MoyleLine
from market.transfers.north_south import DIRECTIONS
from market.working import Figure, given, total


def north_south_files(
    view: View,
    day: date,
    filed: Sequence[Nomination],
    stages: Sequence[Stages],
    allocation: Allocation,
    transfers: Sequence[Transfer],
) -> Iterator[Document]:
    """Each party's ATISA or IENO, TRADES and ITS, and the operator's TRADES."""
    held, trades = positions(allocation), trades_files(day, allocation, OPERATOR)
    workings = _Workings(view, day, stages, allocation)
    notifiers = {each.value.party for each in view.records(FORMS[TradeNotification], day).values()}
    notifiers |= view.issued_to("ITS", day)
    parties = view.config.register.on(day).parties
    told = {each.party for each in filed} | view.issued_to("TRADES", day)
    for id_ in sorted(told & parties.keys()):
        party, own = parties[id_], held[id_]
        if party.side == "north":
            yield Document("ATISA", id_, day, atisa(day, own), working=partial(workings.net, own))
        else:
            records = ieno_records(party, own)
            content = ieno_header(party, day, own, view.now) + records
            yield Document("IENO", id_, day, content, records, working=partial(workings.gross, own))
        yield Document("TRADES", id_, day, trades[id_], working=partial(workings.trades, own))
        if id_ in notifiers:
            yield _transfer_schedule(day, id_, transfers)
    everyone = [Position(period.trades) for period in allocation.periods]
    working = partial(workings.trades, everyone)
    yield Document("TRADES", OPERATOR, day, trades[OPERATOR], working=working)


def _transfer_schedule(day: date, holder: str, transfers: Sequence[Transfer]) -> Document:
    own = [t for t in transfers if (t.leg.holder, t.leg.interconnector) == (holder, "north_south")]
    return Document.of("ITS", holder, day, transfers_table(day, own))


def moyle_files(day: date, lines: Sequence[MoyleLine]) -> Iterator[Document]:
    """The MOYLE file of each holder that has a line."""
    by_holder = defaultdict(list)
    for line in lines:
        by_holder[line.leg.holder].append(line)
    for holder, own in sorted(by_holder.items()):
        yield Document.of("MOYLE", holder, day, moyle_table(day, own))


@dataclass(frozen=True)
class _Workings:
    """Made only when asked for, since a large market has a hundred thousand trades."""

    view: View
    day: date
    stages: Sequence[Stages]
    allocation: Allocation

    def trades(self, positions: Sequence[Position]) -> Iterator[Working]:
        every = ((n, trade) for n, held in enumerate(positions, 1) for trade in held.trades)
        for line, (period, trade) in enumerate(every, start=2):
            yield Working(line, partial(self._trade, period, trade), period, trade[:3])

    def net(self, positions: Sequence[Position]) -> Iterator[Working]:
        def figure(period: int) -> Figure:
            north_south, south_north = (self._sum(period, positions, f) for f in FLOWS)
            return (north_south - south_north).named("Net trade", "kWh", "AP06 Appendix 4")

        return (Working(n + 1, partial(figure, n), n) for n in range(1, len(positions) + 1))

    def gross(self, positions: Sequence[Position]) -> Iterator[Working]:
        for period in range(1, len(positions) + 1):
            for flow in FLOWS:
                figure = partial(self._sum, period, positions, flow)
                yield Working(period + 1, figure, period, (flow,))

    def _sum(self, period: int, positions: Sequence[Position], flow: Flow) -> Figure:
        own = (trade for trade in positions[period - 1].trades if trade.flow == flow)
        allocated = total(self._trade(period, trade) for trade in own)
        return allocated.named(f"Allocated trades ({flow})", "kWh", "AP06 5.3")

    def _trade(self, period: int, trade: Trade) -> Figure:
        party = exporter(trade.pair, trade.flow)
        assigned = (
            filed.source(filed.value.line)
            for filed in self.view.records(ASSIGNMENTS, self.day).values()
            if filed.value.flow == trade.flow
            and party in (filed.value.holder, *filed.value.mw_by_assignee)
        )
        mw = self.allocation.allocated_on_mw[trade.flow].get(party, 0)
        long_term = given(f"{party}'s LTCCE", mw, "MW", *assigned)
        key = f"{trade.northern}/{DIRECTIONS[trade.flow]}/{trade.southern}"
        notified = self.view.record(FORMS[TradeNotification], self.day, key)
        receipts = ({trade.northern: notified.receipt} if notified else {}) | self._receipts
        return TradeWorking(self.stages[period - 1], trade, receipts, long_term).allocated()

    @cached_property
    def _receipts(self) -> dict[str, int]:
        return {p: f.receipt for p, f in self.view.records(NOMINATIONS, self.day).items()}
