"""The operator's GB files, and what a later one replaces."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from daemon.core.kinds import Admission, Kind, format_reader, table_kind
from daemon.ledger.topics import Record, Topic
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.registered import Registered, is_nothing
from daemon.subjects.balancing.settings import has_gb
from daemon.subjects.balancing.topics import key
from formats.balancing import levels, price_data, stack, volumes
from formats.balancing.cells import require_p217, require_period
from formats.balancing.levels import AcceptanceRow
from formats.balancing.stack import StackRow
from formats.tables.cells import read_date
from formats.tables.sheet import Sheet
from formats.tables.table import Table
from market.faults import FaultError, Findings
from market.working import Filed

T = TypeVar("T")

_DATED_NAME = re.compile(r"(\d{4}-\d\d-\d\d)_(\d\d?)(?!\d)")


def _kind(
    topic: Topic[Any],
    table: Table,
    read: Callable[[Sheet, Findings], T],
    admit: Callable[[T, Admission], Iterable[Record]],
) -> Kind[T]:
    return table_kind(topic.name, table, read, admit, enabled=has_gb)


def _check(rows: list[Any], admission: Admission, check: Callable[[Registered, Any], None]) -> None:
    registered = cache(partial(Registered, admission.view.config))
    for row in rows:
        with admission.findings.at(row.line):
            check(registered(row.day), row)


def _each_row(
    topic: Topic[Any],
    *names: str,
    check: Callable[[Registered, Any], None] | None = None,
) -> Callable[[list[Any], Admission], list[Record]]:
    """A row replaces the earlier one for its period and the same `names`."""

    def admit(rows: list[Any], admission: Admission) -> list[Record]:
        keyed = [(row, key(row.period, *(getattr(row, name) for name in names))) for row in rows]
        if check:
            # A zero may withdraw an earlier row whose unit or party is no longer registered.
            checked = [
                row
                for row, under in keyed
                if not (is_nothing(row) and admission.view.record(topic, row.day, under))
            ]
            _check(checked, admission, check)
        return [topic.record(row.day, under, row) for row, under in keyed]

    return admit


def _each_set(topic: Topic[Any], *names: str) -> Callable[[list[Any], Admission], Iterator[Record]]:
    """The rows for a period and the same `names` replace all the earlier ones."""

    def admit(rows: list[Any], _: Admission) -> Iterator[Record]:
        sets = defaultdict(list)
        for row in rows:
            sets[row.day, key(row.period, *(getattr(row, name) for name in names))].append(row)
        return (topic.record(*under, alike) for under, alike in sets.items())

    return admit


def _volumes(
    topic: Topic[Any], file: volumes.VolumeFile, check: Callable[[Registered, Any], None]
) -> Kind[Any]:
    return _kind(topic, file.table, file.read, _each_row(topic, "name", check=check))


def _admit_acceptances(rows: list[AcceptanceRow], admission: Admission) -> Iterator[Record]:
    _check([row for row in rows if not row.withdrawn], admission, Registered.accepted_unit)
    parts = levels.series(rows, lambda row: (row.day, key(row.bm_unit, row.number)))
    for (day, name), part in parts.items():
        earlier = admission.view.record(topics.ACCEPTANCES, day, name)
        if earlier and not (part[0].withdrawn or earlier.value[0].withdrawn):
            _warn_of_loss(part, earlier, admission.findings)
        yield topics.ACCEPTANCES.record(day, name, part)


def _warn_of_loss(
    rows: list[AcceptanceRow], earlier: Filed[list[AcceptanceRow]], findings: Findings
) -> None:
    """What looks like a correction may have been meant as an addition."""
    first, old = rows[0], earlier.value
    said = (
        f"Acceptance {first.number} of {first.bm_unit} replaces that of receipt {earlier.receipt}"
    )
    if first.time != old[0].time:
        message = f"{said}, which has another acceptance_time. If both stand, give each a number."
        findings.warn("reissued", message, first.line)
    elif first.level.start > old[0].level.start or rows[-1].level.end < old[-1].level.end:
        message = f"{said}, which is longer. If this is only part of it, send all its rows."
        findings.warn("shortened", message, first.line)


class Stacks(NamedTuple):
    """What a file of stacks says. Its name may be all that dates it."""

    rows: list[StackRow]
    by_side: bool
    file_name: str


def _read_stacks(sheet: Sheet, findings: Findings) -> Stacks:
    return Stacks(stack.read(sheet, findings), stack.comes_by_side(sheet), sheet.file_name)


def _admit_stacks(stacks: Stacks, _: Admission) -> Iterator[Record]:
    periods = defaultdict(list)
    for row in stacks.rows:
        when = row.when or _named_period(stacks.file_name)
        periods[when].append(row._replace(when=when))
    for (day, period), rows in periods.items():
        for side in stack.sides_given(rows, by_side=stacks.by_side):
            own = [row for row in rows if row.action.side is side]
            yield topics.STACKS.record(day, key(period, side), own)


def _named_period(file_name: str) -> tuple[date, int]:
    if (named := _DATED_NAME.search(file_name)) is None:
        raise FaultError(
            "undated",
            "The stack does not say which period it is for. Add the columns settlement_date and "
            "settlement_period, or name it like stack_2021-04-01_14.csv.",
        )
    day = require_p217(read_date(named[1], "The date in the file's name"))
    return day, require_period(day, int(named[2]))


KINDS: tuple[Kind[Any], ...] = (
    Kind(
        name=topics.STACKS.name,
        recognise=stack.recognise,
        read=format_reader(_read_stacks),
        admit=_admit_stacks,
        enabled=has_gb,
    ),
    _kind(topics.ACCEPTANCES, levels.ACCEPTANCES, levels.read_acceptances, _admit_acceptances),
    _kind(
        topics.PAIRS, levels.BID_OFFER_DATA, levels.read_pairs, _each_set(topics.PAIRS, "bm_unit")
    ),
    _kind(
        topics.NOTIFICATIONS,
        levels.NOTIFICATIONS,
        levels.read_notifications,
        _each_set(topics.NOTIFICATIONS, "bm_unit"),
    ),
    _kind(
        topics.ADJUSTMENT_ACTIONS,
        price_data.ADJUSTMENT_ACTIONS,
        price_data.read_adjustment_actions,
        _each_set(topics.ADJUSTMENT_ACTIONS),
    ),
    _kind(
        topics.PRICE_ADJUSTMENTS,
        price_data.PRICE_ADJUSTMENTS,
        price_data.read_price_adjustments,
        _each_row(topics.PRICE_ADJUSTMENTS),
    ),
    _kind(
        topics.MARKET_INDEX,
        price_data.MARKET_INDEX,
        price_data.read_market_index,
        _each_row(topics.MARKET_INDEX, "provider"),
    ),
    _volumes(topics.METERED_VOLUMES, volumes.METERED_VOLUMES, Registered.metered_unit),
    _volumes(topics.ALLOCATED_DEMAND, volumes.ALLOCATED_DEMAND, Registered.supplier_unit),
    _volumes(topics.BALANCING_SERVICES, volumes.BALANCING_SERVICES, Registered.any_unit),
    _volumes(
        topics.INTERCONNECTOR_VOLUMES, volumes.INTERCONNECTOR_VOLUMES, Registered.interconnector
    ),
    _volumes(topics.GROUP_TAKE, volumes.GROUP_TAKE, Registered.gsp_group),
    _kind(
        topics.CONTRACTS,
        volumes.CONTRACTS,
        volumes.read_contracts,
        _each_row(topics.CONTRACTS, "party", "account", check=Registered.contract),
    ),
    _kind(
        topics.REALLOCATIONS,
        volumes.REALLOCATIONS,
        volumes.read_reallocations,
        _each_row(
            topics.REALLOCATIONS, "bm_unit", "subsidiary_party", check=Registered.reallocation
        ),
    ),
)
