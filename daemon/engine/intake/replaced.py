"""Say in a file's answer which earlier files it replaces."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from daemon.config.site import OPERATOR
from daemon.core.view import View
from daemon.ledger.topics import Record
from formats.words import some

MOST_NAMED = 5


def replaced_by(records: Iterable[Record], sender: str, view: View) -> str:
    """The receipts that some new records will stand in front of, in words. Empty if none."""
    keys: dict[tuple[str, str], set[str]] = defaultdict(set)
    for record in records:
        keys[record.topic.name, record.scope].add(record.key)
    counts: Counter[int] = Counter()
    for (topic, scope), own in keys.items():
        counts.update(view.ledger.records.receipts_under(topic, scope, own, view.step))
    numbers = sorted(filter(None, counts), reverse=True)
    named = [_named(number, counts[number], sender, view) for number in numbers[:MOST_NAMED]]
    return some(named + [""] * len(numbers[MOST_NAMED:]), MOST_NAMED)


def _named(number: int, count: int, sender: str, view: View) -> str:
    """A party is told the name of no file but its own."""
    receipt = view.receipt(number)
    name = f" ({receipt.file})" if receipt and sender in (OPERATOR, receipt.sender) else ""
    part = "part of " if count < len(view.brought_by(number)) else ""
    return f"{part}receipt {number}{name}"
