"""The GB files: how each is known and read, and the records that it gives.

Nothing here needs a site, so `tieline price` takes its files just as the inbox does.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from operator import attrgetter
from typing import Any, NamedTuple

from daemon.ledger.topics import Record, Topic
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.topics import key
from formats.balancing import bmrs, levels, price_data, scarcity, stack, understood, volumes
from formats.balancing.bmrs import BmrsData
from formats.balancing.cells import named_period
from formats.balancing.levels import AcceptanceRow
from formats.balancing.stack import StackRow
from formats.balancing.understood import mwh_words
from formats.tables.sheet import Sheet
from formats.tables.table import Table
from market.balancing.actions import Side
from market.faults import FaultError, Findings

BMRS = "gb_bmrs_data"
_NOTIFIED, _PAIRED, _ACCEPTED = "notification row", "Bid-Offer row", "Acceptance row"


class FileKind(NamedTuple):
    """One kind of GB file."""

    name: str
    recognise: Callable[[Sheet], bool]
    # Checks the format, and notes what was understood.
    read: Callable[[Sheet, Findings], Any]
    records: Callable[[Any], Iterable[Record]]
    # The headings that it must have, if it is one table.
    columns: tuple[str, ...] = ()


class Stacks(NamedTuple):
    """What a file of stacks says. Its name may be all that dates it."""

    rows: list[StackRow]
    by_side: bool
    file_name: str


def _table(
    topic: Topic[Any],
    tables: list[Table],
    read: Callable[[Sheet, Findings], list[Any]],
    records: Callable[[Topic[Any], list[Any]], Iterable[Record]],
    noun: str,
    *,
    total: str = "",
) -> FileKind:
    """A table in one of some layouts. `total` is the field of its rows that holds MWh."""

    def noted(sheet: Sheet, findings: Findings) -> list[Any]:
        rows = read(sheet, findings)
        mwh = f"{mwh_words(sum(map(attrgetter(total), rows)))} net" if total else ""
        understood.note(findings, _whens(rows), (len(rows), noun), mwh=mwh)
        return rows

    def recognise(sheet: Sheet) -> bool:
        return any(table.recognise(sheet) for table in tables)

    return FileKind(
        topic.name, recognise, noted, lambda rows: records(topic, rows), tables[0].required
    )


def _whens(rows: Iterable[Any]) -> set[tuple[date, int | None]]:
    return {(row.day, getattr(row, "period", None)) for row in rows}


def _key_of(*names: str) -> Callable[[Any], str]:
    parts = attrgetter(*names)
    return (lambda row: key(*parts(row))) if len(names) > 1 else (lambda row: key(parts(row)))


def _each_row(*names: str) -> Callable[[Topic[Any], list[Any]], list[Record]]:
    """A row replaces the earlier one of its day with the same `names`."""
    key_of = _key_of(*names)
    return lambda topic, rows: [topic.record(row.day, key_of(row), row) for row in rows]


def _each_set(*names: str) -> Callable[[Topic[Any], list[Any]], list[Record]]:
    """The rows of a day with the same `names` replace all the earlier ones."""
    key_of = _key_of(*names)

    def records(topic: Topic[Any], rows: list[Any]) -> list[Record]:
        sets = defaultdict(list)
        for row in rows:
            sets[row.day, key_of(row)].append(row)
        return [topic.record(*under, alike) for under, alike in sets.items()]

    return records


_by_unit = _each_set("period", "bm_unit")


def _by_acceptance(topic: Topic[Any], rows: list[AcceptanceRow]) -> list[Record]:
    parts = levels.series(rows, lambda row: (row.day, key(row.bm_unit, row.number)))
    return [topic.record(*under, part) for under, part in parts.items()]


def _volumes(topic: Topic[Any], file: volumes.VolumeFile) -> FileKind:
    return _table(
        topic, [file.table], file.read, _each_row("period", "name"), "volume", total="mwh"
    )


def _read_bmrs(sheet: Sheet, findings: Findings) -> BmrsData:
    data = bmrs.read(sheet, findings)
    whens = _whens([*data.notifications, *data.pairs] or data.acceptances)
    counts = (len(data.notifications), _NOTIFIED), (len(data.pairs), _PAIRED)
    understood.note(findings, whens, *counts, (len(data.acceptances), _ACCEPTED))
    return data


def _bmrs_records(data: BmrsData) -> list[Record]:
    return [
        *_by_unit(topics.NOTIFICATIONS, data.notifications),
        *_by_unit(topics.PAIRS, data.pairs),
        *_by_acceptance(topics.ACCEPTANCES, data.acceptances),
    ]


def _read_stacks(sheet: Sheet, findings: Findings) -> Stacks:
    rows, named = stack.read(sheet, findings), None
    with suppress(FaultError):  # The name is checked only if it is needed.
        named = named_period(sheet.file_name)
    totals = {side: sum(r.action.volume for r in rows if r.action.side is side) for side in Side}
    mwh = " and ".join(f"{mwh_words(total)} of {side.title()}s" for side, total in totals.items())
    whens = filter(None, (row.when or named for row in rows))
    understood.note(findings, whens, (len(rows), "action"), mwh=mwh)
    if not (by_side := stack.comes_by_side(sheet)):
        tagging, periods = stack.read_tagging(sheet), defaultdict(list)
        for row in rows:
            periods[row.when].append(row.line)
        for lines in periods.values():
            for code, message, _ in stack.check_whole(map(tagging.get, lines)):
                findings.warn(code, message, lines[0])
    return Stacks(rows, by_side, sheet.file_name)


def _stack_records(stacks: Stacks) -> Iterator[Record]:
    periods = defaultdict(list)
    for row in stacks.rows:
        if (when := row.when or named_period(stacks.file_name)) is None:
            raise FaultError(
                "undated",
                "The stack does not say which period it is for. Add the columns settlement_date "
                "and settlement_period, or name it like stack_2021-04-01_14.csv.",
            )
        periods[when].append(row._replace(when=when))
    for (day, period), rows in periods.items():
        for side in stack.sides_given(rows, by_side=stacks.by_side):
            own = [row for row in rows if row.action.side is side]
            yield topics.STACKS.record(day, key(period, side), own)


# The first that recognises a sheet takes it.
FILES = (
    FileKind(topics.STACKS.name, stack.recognise, _read_stacks, _stack_records),
    FileKind(BMRS, bmrs.recognise, _read_bmrs, _bmrs_records),
    _table(
        topics.ACCEPTANCES, [levels.ACCEPTANCES], levels.read_acceptances, _by_acceptance, _ACCEPTED
    ),
    _table(topics.PAIRS, [levels.BID_OFFER_DATA], levels.read_pairs, _by_unit, _PAIRED),
    _table(
        topics.NOTIFICATIONS, [levels.NOTIFICATIONS], levels.read_notifications, _by_unit, _NOTIFIED
    ),
    _table(
        topics.ADJUSTMENT_ACTIONS,
        [price_data.ADJUSTMENT_ACTIONS, price_data.COSTED_ACTIONS],
        price_data.read_adjustment_actions,
        _each_set("period"),
        "adjustment action",
        total="volume",
    ),
    _table(
        topics.PRICE_ADJUSTMENTS,
        [price_data.PRICE_ADJUSTMENTS],
        price_data.read_price_adjustments,
        _each_row("period"),
        "period",
    ),
    _table(
        topics.MARKET_INDEX,
        [price_data.MARKET_INDEX],
        price_data.read_market_index,
        _each_row("period", "provider"),
        "index price",
    ),
    _table(
        topics.LOSS_OF_LOAD,
        [scarcity.LOSS_OF_LOAD],
        scarcity.read_loss_of_load,
        _each_row("period", "published", "hours_ahead"),
        "forecast",
    ),
    _table(
        topics.STOR_WINDOWS,
        [scarcity.STOR_WINDOWS],
        scarcity.read_stor_windows,
        _each_row("period"),
        "period",
    ),
    _table(
        topics.DEMAND_CONTROL,
        [scarcity.DEMAND_CONTROL],
        scarcity.read_demand_control,
        _each_row("instruction", "stage", "revision"),
        "stage",
    ),
    _table(
        topics.RESERVE_AUCTIONS,
        [scarcity.RESERVE_AUCTIONS],
        scarcity.read_reserve_auctions,
        _each_row("period", "quarter"),
        "quarter hour",
    ),
    _volumes(topics.METERED_VOLUMES, volumes.METERED_VOLUMES),
    _volumes(topics.ALLOCATED_DEMAND, volumes.ALLOCATED_DEMAND),
    _volumes(topics.BALANCING_SERVICES, volumes.BALANCING_SERVICES),
    _volumes(topics.INTERCONNECTOR_VOLUMES, volumes.INTERCONNECTOR_VOLUMES),
    _volumes(topics.GROUP_TAKE, volumes.GROUP_TAKE),
    _table(
        topics.CONTRACTS,
        [volumes.CONTRACTS],
        volumes.read_contracts,
        _each_row("period", "party", "account"),
        "contract volume",
        total="mwh",
    ),
    _table(
        topics.REALLOCATIONS,
        [volumes.REALLOCATIONS],
        volumes.read_reallocations,
        _each_row("period", "bm_unit", "subsidiary_party"),
        "reallocation",
    ),
)
