"""Warn of a price or a volume that is far from the one that it replaces."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from daemon.core.view import View
from daemon.ledger.topics import Record, Topic
from daemon.subjects.balancing import topics
from formats.balancing.levels import PairRow
from formats.balancing.price_data import AdjustmentRow
from formats.balancing.stack import StackRow
from market.balancing.rules import BalancingRules
from market.balancing.unusual import is_far
from market.exact import Exact, plain
from market.faults import Findings
from market.working import Filed

PRICE, VOLUME = "£/MWh", "MWh"
# Each is followed until it is put right, so a file that is wrong throughout names only a few.
MOST_WARNED = 10
# Up to so many of a day's records are read one by one. Beyond it, all are read at once.
FEW = 500


class Value(NamedTuple):
    """One number of a record. Two that are `about` the same thing can be compared."""

    about: Hashable
    name: str
    number: Exact | None
    unit: str
    line: int


def _fields(**named: tuple[str, str]) -> Callable[[Any], Iterator[Value]]:
    return lambda row: (
        Value(field, name, getattr(row, field), unit, row.line)
        for field, (name, unit) in named.items()
    )


def _of_action(
    name: str, about: Hashable, price: Exact | None, volume: Exact, line: int
) -> Iterator[Value]:
    """A later run may give an id to another action. One figure unchanged shows that it has not."""
    yield Value((about, "price", volume), f"The price of {name}", price, PRICE, line)
    yield Value((about, "volume", price), f"The volume of {name}", volume, VOLUME, line)


def _of_stack(rows: list[StackRow]) -> Iterator[Value]:
    for _, action, _, _, line in rows:
        if action.is_adjustment:
            yield from _of_action(action.label, action.id, action.price, action.volume, line)
        else:
            for name, number, unit in (
                ("price", action.price, PRICE),
                ("volume", action.volume, VOLUME),
            ):
                yield Value(
                    (action.label, name), f"The {name} of {action.label}", number, unit, line
                )


def _of_adjustments(rows: list[AdjustmentRow]) -> Iterator[Value]:
    for row in rows:
        yield from _of_action(f"action {row.id}", row.id, row.price, row.volume, row.line)


def _of_pairs(rows: list[PairRow]) -> Iterator[Value]:
    for row in rows:
        yield Value((row.pair, "offer"), "The Offer Price", row.offer_price, PRICE, row.level.line)
        yield Value((row.pair, "bid"), "The Bid Price", row.bid_price, PRICE, row.level.line)


_VALUES: dict[Topic[Any], Callable[[Any], Iterator[Value]]] = {
    topics.STACKS: _of_stack,
    topics.ADJUSTMENT_ACTIONS: _of_adjustments,
    topics.PAIRS: _of_pairs,
    topics.MARKET_INDEX: _fields(price=("The price", PRICE), volume=("The volume", VOLUME)),
    topics.PRICE_ADJUSTMENTS: _fields(
        buy=("The buy price adjustment", PRICE),
        sell=("The sell price adjustment", PRICE),
        contingency_price=("The contingency price", PRICE),
    ),
    topics.RESERVE_AUCTIONS: _fields(price=("The activation price", PRICE)),
    topics.REALLOCATIONS: _fields(fixed_mwh=("The fixed volume", VOLUME)),
    **dict.fromkeys(
        (
            *(topics.METERED_VOLUMES, topics.ALLOCATED_DEMAND, topics.INTERCONNECTOR_VOLUMES),
            *(topics.GROUP_TAKE, topics.BALANCING_SERVICES, topics.CONTRACTS),
        ),
        _fields(mwh=("The volume", VOLUME)),
    ),
}


def warn_of_unusual(records: list[Record], view: View, findings: Findings) -> None:
    """Warn of each value that is far from the one that it replaces, and from the one before that.

    So the file that puts a slip right draws no warning of its own.
    """
    days: dict[tuple[Topic[Any], str], dict[str, Any]] = defaultdict(dict)
    for record in records:
        if record.topic in _VALUES:
            days[record.topic, record.scope][record.key] = record.value
    found = (each for (topic, day), new in days.items() for each in _far(view, topic, day, new))
    for _, (new, old, receipt) in zip(range(MOST_WARNED), found, strict=False):
        message = (
            f"{new.name} is {plain(new.number or 0, 5)} {new.unit}, and replaces "
            f"{plain(old.number or 0, 5)} from receipt {receipt}. Check its size and its sign."
        )
        findings.warn("unusual_value", message, new.line)


def _far(
    view: View, topic: Topic[Any], day: str, records: Mapping[str, Any]
) -> Iterator[tuple[Value, Value, int]]:
    rules, values = view.config.rules(BalancingRules(), date.fromisoformat(day)), _VALUES[topic]

    def far(old: Value, new: Value) -> bool:
        if old.number is None or new.number is None or old.number == new.number:
            return False
        return is_far(old.number, new.number, rules, is_price=new.unit == PRICE)

    for key, filed in _replaced(view, topic, day, records):
        if filed.value == records[key]:
            continue
        olds = {each.about: each for each in values(filed.value)}
        for new in values(records[key]):
            if (old := olds.get(new.about)) and far(old, new):
                before = _before(view, topic, day, key, filed)
                earlier = (
                    [v for v in values(before.value) if v.about == new.about] if before else []
                )
                if all(far(each, new) or not each.number for each in earlier):
                    yield new, old, filed.receipt


def _replaced(
    view: View, topic: Topic[Any], day: str, records: Mapping[str, Any]
) -> Iterator[tuple[str, Filed[Any]]]:
    standing = view.records(topic, day) if len(records) > FEW else None
    for key in records:
        if filed := view.record(topic, day, key) if standing is None else standing.get(key):
            yield key, filed


def _before(
    view: View, topic: Topic[Any], day: str, key: str, filed: Filed[Any]
) -> Filed[Any] | None:
    """The record that an earlier one itself replaced."""
    step = view.counted_from(filed.receipt)
    return replace(view, step=step - 1).record(topic, day, key) if step else None
