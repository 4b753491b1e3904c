"""GBPRICES and GBSTACK: each period's prices, and what became of each action."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from daemon.config.site import OPERATOR
from daemon.core.duties import Document
from daemon.ledger.alarms import Alarm
from daemon.subjects.balancing.day import Day
from daemon.subjects.balancing.gaps import alarm
from formats.balancing.cells import when
from formats.balancing.columns import PRICES, STACK
from formats.balancing.tagged_stack import action_cells, price_cell, volume_cell
from formats.worked import Row, WorkedTable
from market.balancing.charges.totals import brought_forward
from market.balancing.price.system_prices import needs_market_price
from market.calendar.words import period_words
from market.working import Figure

TERMS = {"sbp": "buy", "ssp": "sell", "niv": "niv"}


class PriceFiles:
    """A day's GBPRICES and GBSTACK, filled a period at a time."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self._operators, self._parties = WorkedTable(PRICES.headings), WorkedTable(PRICES.headings)
        self._stack = WorkedTable(STACK.headings)
        self._without_index: list[int] = []
        self.warnings: list[Alarm] = []

    def __len__(self) -> int:
        """How many periods have been priced."""
        return len(self._operators.rows)

    def add(self, period: int) -> None:
        day = self._day
        prices, inputs, published, warnings, _ = day.priced(period)
        stack = prices.stack
        optional = (inputs.market_price, stack.replacement_price)
        cells = (
            *(day.date, period, price_cell(prices.buy.value), price_cell(prices.sell.value)),
            volume_cell(prices.niv.value),
            *(None if each is None else price_cell(each.value) for each in optional),
            "stack" if published else "acceptances",
            prices.buy.estimated or prices.sell.estimated,
            " ".join(each.code for each in warnings),
        )
        named = dict(zip(PRICES.headings, cells, strict=True))
        for table, figure in ((self._operators, self._figure), (self._parties, self._bare_figure)):
            figures = {word: partial(figure, period, term) for word, term in TERMS.items()}
            table.rows.append(Row(named, period=period, others=figures))
        for tagged in stack.tagged():
            row = when(day.date, period) | action_cells(tagged, stack, inputs)
            self._stack.add(row, tagged.action.volume_figure, tagged.action.id)
        is_defaulted = not day.indices[period] and inputs.contingency_price is None
        if is_defaulted and needs_market_price(stack, day.rules):
            self._without_index.append(period)
        self.warnings += [alarm(day, w.code, f"period {period}. {w.message}") for w in warnings]

    def documents(self, parties: Iterable[str]) -> Iterator[Document]:
        day = self._day.date
        yield Document.of("GBPRICES", OPERATOR, day, self._operators)
        yield Document.of("GBSTACK", OPERATOR, day, self._stack)
        alike = Document.of("GBPRICES", "", day, self._parties)
        yield from (replace(alike, party=party) for party in parties)

    def alarms(self) -> Iterator[Alarm]:
        if self._without_index:
            message = (
                f"prices are defaults in {period_words(self._without_index)}, for want of Market "
                "Index Data (BSC T4.4.4). Send it, with a volume of zero if there was none."
            )
            yield alarm(self._day, "no_market_index", message)

    def _figure(self, period: int, term: str) -> Figure:
        figure: Figure = getattr(self._day.priced(period).prices, term)
        return figure

    def _bare_figure(self, period: int, term: str) -> Figure:
        """A price's working is made of other parties' actions."""
        return brought_forward(self._figure(period, term))
