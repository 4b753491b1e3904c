"""What one table type, one call for a day's rules and the intake's pipeline have replaced."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date
from functools import partial
from typing import NamedTuple

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.channels import Arrival
from daemon.core.duties import Document
from daemon.engine.intake import archive as stage
from daemon.engine.intake.head_start import HeadStart
from daemon.engine.intake.parse import Item, opened
from daemon.ledger.archive import Archive
from daemon.ledger.receipts import Origin
from formats.ap06.trades import transfers_table
from formats.moyle.allocated import capacity_table, moyle_table
from formats.output import Cell, csv_bytes
from formats.settlement.daily import daily_table
from formats.trading.schedule import schedule_table
from formats.worked import Working
from market.balancing.rules import BalancingRules
from market.dated import Amendment
from market.moyle.capacity import Holding
from market.settlement.daily import DailyResult
from market.settlement.rules import SettlementRules
from market.trading.forms import Direction
from market.trading.schedule import ScheduleLine
from market.transfers.accounts import Transfer
from market.transfers.day import MoyleLine
from market.working import Figure, as_figure

DAYS_IN_A_YEAR, RELATED_PERIODS, WEEKS_LOOKED_BACK, LIKE_DAY_WEEKS = 365, 3, 52, 8


def settlement_rules(day: date, amendments: Sequence[Amendment] = ()) -> SettlementRules:
    """The Code's rules on a day."""
    return SettlementRules().in_force(day, amendments)


def rules_on(day: date, amendments: Iterable[Amendment] = ()) -> BalancingRules:
    """Section T's parameters on a day."""
    return BalancingRules().in_force(day, tuple(amendments))


def daily_statement(result: DailyResult) -> bytes:
    """The DAILY file."""
    return daily_table(result, [None] * len(result.lines)).content()


def schedule_file(day: date, lines: Iterable[ScheduleLine]) -> bytes:
    """The SCHEDULE file."""
    return schedule_table(day, lines).content()


def moyle_file(day: date, lines: Iterable[MoyleLine]) -> bytes:
    """The MOYLE file."""
    return moyle_table(day, lines).content()


def capacity_notice(day: date, holdings: Iterable[tuple[int, Direction, Holding]]) -> bytes:
    """The ICE file."""
    return capacity_table(day, holdings).content()


def transfer_schedule(day: date, transfers: Iterable[Transfer]) -> bytes:
    """The ITS file."""
    return transfers_table(day, transfers).content()


def line_workings(rows: Iterable[tuple[Figure, int | None, tuple[str, ...]]]) -> Iterator[Working]:
    """The workings of a table's lines, given each row's figure, period and words."""
    for line, (figure, period, words) in enumerate(rows, start=2):
        yield Working(line, partial(as_figure, figure), period, words)


class Explained(NamedTuple):
    """A row's cells in order, and its working."""

    cells: Sequence[Cell]
    working: Callable[[], Figure]
    period: int | None = None
    words: tuple[str, ...] = ()


class ExplainedTable(NamedTuple):
    """Rows under headings that are joined by commas."""

    headings: str
    rows: list[Explained]

    def content(self) -> bytes:
        return csv_bytes([self.headings.split(","), *(row.cells for row in self.rows)])


class Draft:
    """A document that is built a row at a time."""

    def __init__(self, *headings: str) -> None:
        self._rows: list[tuple[Cell, ...]] = [headings]
        self._working: list[Working] = []

    def add(self, *cells: Cell) -> None:
        self._rows.append(cells)

    def explain(self, figure: Callable[[], Figure], period: int | None, *words: str) -> None:
        self._working.append(Working(len(self._rows), figure, period, words))

    def document(self, kind: str, party: str, day: date) -> Document:
        return Document(kind, party, day, csv_bytes(self._rows), working=lambda: self._working)


class Taken(NamedTuple):
    """An arrival that has been read and archived."""

    origin: Origin
    sha256: str | None
    items: list[Item]


def take(arrival: Arrival, config: Config, site: Site, archive: Archive) -> Taken | None:
    """Copy, read and archive an arrival. Returns None if its writer may not have finished."""
    with ExitStack() as in_hand:
        if held := stage.hold(arrival, config, site, HeadStart(site), in_hand):
            items = in_hand.enter_context(opened(held.origin, held.copy, config, site))
            if stage.keep(arrival, held, items, archive):
                return Taken(held.origin, held.copy.sha256 if held.copy else None, items)
    return None
