"""The steps that may have changed a day's settlement, and how to name them to a party."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import takewhile

from daemon.config.config import Config
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.ledger.steps import Step
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.interconnectors import allocation
from daemon.subjects.metering.topics import READINGS
from market.calendar.months import Month
from market.calendar.periods import ONE_DAY, month_end
from market.calendar.words import day_words, time_words
from market.statements.moves import Cause


@dataclass(frozen=True)
class Event:
    """A receipt, a change of configuration, or a new allocation."""

    step: Step
    receipts: Sequence[Receipt] = ()
    # Of the records that it brought.
    scopes: frozenset[str] = frozenset()
    topics: frozenset[str] = frozenset()

    def bears_on(self, day: date, *, estimated: bool) -> bool:
        """Whether it could change the day. An estimate is made from earlier days."""
        if self.step.what == "config" or {str(day), str(Month.of(day))} & self.scopes:
            return True
        prices = (scope.partition("/")[2] for scope in self.scopes if "/" in scope)
        if any(dated <= str(month_end(day) + ONE_DAY) for dated in prices):
            return True
        is_metering = READINGS.name in self.topics
        return estimated and is_metering and any(scope < str(day) for scope in self.scopes)


def events_since(view: View, step: int) -> Iterator[Event]:
    """Each later step that may have changed some day's settlement, in order."""
    view = view.untracked()
    for each in view.steps_since(step):
        if each.what == "config":
            yield Event(each)
        elif each.what == "duty" and each.detail["duty"] == allocation.DUTY.name:
            yield Event(each, scopes=frozenset({each.detail["scope"]}))
        elif brought := [r for r in view.receipts_of(each.id) if r.status == "accepted"]:
            places = [place for receipt in brought for place in view.brought_by(receipt.number)]
            withdrawn = [int(p.key) for p in places if p.topic == WITHDRAWALS.name]
            places += [place for number in withdrawn for place in view.brought_by(number)]
            scopes, topics = {p.scope for p in places}, {p.topic for p in places}
            # A consent to a late file brings records that stay under the file's own receipt.
            scopes |= {str(receipt.day) for receipt in brought if receipt.day}
            yield Event(each, brought, frozenset(scopes), frozenset(topics))


def cause_of(event: Event, earlier: Sequence[Event], view: View, party: str) -> Cause:
    """An event in words that a party may be shown."""
    step = event.step
    if step.what == "config":
        return Cause(f"{_changed(view, step)} changed at {time_words(step.at)}")
    if step.what == "arrival":
        if WITHDRAWALS.name in event.topics:
            taken = [p.key for r in event.receipts for p in view.untracked().brought_by(r.number)]
            words = f"The operator withdrew receipt {' and '.join(taken)} at {time_words(step.at)}"
            return Cause(words, event.receipts[0].number)
        return _received(event.receipts, view.config, party)
    day = date.fromisoformat(step.detail["scope"])
    since_last = takewhile(lambda each: each.step.detail != step.detail, reversed(earlier))
    allocation.DUTY.run(then := view.before(step), str(day))
    read = {topic for topic, _ in then.reads}
    behind = [
        receipt
        for each in reversed([*since_last])
        if each.topics & read and each.bears_on(day, estimated=False)
        for receipt in each.receipts
    ]
    words = f"The allocation for {day_words(day)} changed"
    if not behind:
        return Cause(f"{words} at {time_words(step.at)}")
    cause = _received(behind, view.config, party)
    return cause._replace(words=f"{words}: {cause.words}")


def _received(receipts: Sequence[Receipt], config: Config, party: str) -> Cause:
    names = [each.file if _may_see_name(each, config, party) else "" for each in receipts]
    words = "; ".join(
        f"{name or 'A file'} ({each.kind}, receipt {each.number}) "
        f"arrived at {time_words(each.received_at)}"
        for name, each in zip(names, receipts, strict=True)
    )
    return Cause(words, receipts[0].number, names[0]) if len(receipts) == 1 else Cause(words)


def _may_see_name(receipt: Receipt, config: Config, party: str) -> bool:
    """Its own files, and those of the operator's that are not named after another party."""
    if receipt.party:
        return receipt.party == party
    register, name = config.register, receipt.file.casefold()
    others = [each for p in register.parties.values() if p.id != party for each in (p.id, p.name)]
    others += [unit.id for unit in register.units.values() if unit.owner != party]
    return not any(other.casefold() in name for other in others if other)


def _changed(view: View, step: Step) -> str:
    """The files and, in a TOML file, the sections."""
    before, after = view.config_at(step.id - 1), view.config_at(step.id)
    changed = []
    for name in sorted({*before.files, *after.files}):
        if name.endswith(".toml"):
            old, new = before.toml(name).values, after.toml(name).values
            if keys := [key for key in sorted({*old, *new}) if old.get(key) != new.get(key)]:
                changed.append(f"{name} ({', '.join(keys)})")
        elif len({c.digest(name) if name in c.files else None for c in (before, after)}) > 1:
            changed.append(name)
    return " and ".join(changed) or "The configuration"
