"""A day's System Actions: from a published stack, or else from Acceptances by T3."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from daemon.core.view import View
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.topics import key
from formats.balancing.levels import AcceptanceRow, series
from formats.balancing.stack import StackRow, highest_scarcity_price
from market.balancing.actions import Action, Side
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import period_start
from market.balancing.volumes.accepted import accepted_actions, in_period
from market.balancing.volumes.notifications import Acceptance, BidOfferPair, Ramp
from market.balancing.volumes.profile import Notified, final_physical_notification
from market.calendar.periods import ONE_DAY
from market.working import Filed


class DayActions:
    """A day's stacks, notifications, pairs and Acceptances, and the actions that they give."""

    def __init__(self, view: View, day: date, rules: BalancingRules) -> None:
        self._view, self._day, self._rules = view, day, rules
        self._stacks = view.records(topics.STACKS, day)
        self._notifications = view.records(topics.NOTIFICATIONS, day)
        self._adjustments = view.records(topics.ADJUSTMENT_ACTIONS, day)
        self._acceptances = _acceptances(view, day)
        self._notifying = {filed.value[0].bm_unit for filed in self._notifications.values()}

    def stack_sides(self, period: int) -> list[Side]:
        return [side for side in Side if key(period, side) in self._stacks]

    def published(self, period: int) -> list[Action]:
        return _in_order(
            replace(row.action, sources=(filed.source(row.line),))
            for filed in self._sides(period)
            for row in filed.value
        )

    def published_scarcity_price(self, period: int) -> Decimal | None:
        return highest_scarcity_price(row for filed in self._sides(period) for row in filed.value)

    def derived(self, period: int) -> list[Action]:
        start = period_start(self._day, period)
        accepted = (
            action
            for unit in self.instructed(period)
            for action in accepted_actions(
                unit,
                start,
                self.fpn(period, unit),
                self.pairs(period, unit),
                self._acceptances[unit],
                self._rules,
            )
        )
        return _in_order([*accepted, *self._adjustment_actions(period)])

    def instructed(self, period: int) -> list[str]:
        """The BM Units that have an Acceptance in the period."""
        start = period_start(self._day, period)
        return [unit for unit, issued in self._acceptances.items() if in_period(issued, start)]

    def is_notified(self, period: int, unit: str) -> bool:
        return key(period, unit) in self._notifications

    def fpn(self, period: int, unit: str) -> Notified:
        """From the period's own notification, and the last one before it."""
        earlier = range(period - 1, 0, -1) if unit in self._notifying else ()
        last = next((each for each in earlier if self.is_notified(each, unit)), 0)
        found = (self._notifications.get(key(each, unit)) for each in (last, period))
        ramps = [ramp for filed in found if filed for ramp in _ramps(filed, filed.value)]
        return final_physical_notification(ramps, period_start(self._day, period))

    def pairs(self, period: int, unit: str) -> list[BidOfferPair]:
        if (filed := self._view.record(topics.PAIRS, self._day, key(period, unit))) is None:
            return []
        return [
            BidOfferPair(number, rows[0].offer_price, rows[0].bid_price, _ramps(filed, rows))
            for number, rows in series(filed.value, lambda row: row.pair).items()
        ]

    def _sides(self, period: int) -> list[Filed[list[StackRow]]]:
        return [self._stacks[key(period, side)] for side in self.stack_sides(period)]

    def _adjustment_actions(self, period: int) -> Iterator[Action]:
        if filed := self._adjustments.get(key(period)):
            for row in filter(lambda row: row.volume, filed.value):
                yield Action(
                    side=Side.OFFER if row.volume > 0 else Side.BID,
                    id=row.id,
                    volume=Fraction(row.volume),
                    price=row.price,
                    so_flag=row.so_flag,
                    stor_flag=row.stor_flag,
                    sources=(filed.source(row.line),),
                )


def _in_order(actions: Iterable[Action]) -> list[Action]:
    """So that a file with its rows in another order issues nothing new."""
    return sorted(
        actions,
        key=lambda a: (a.side, a.id, a.acceptance or 0, a.pair or 0, a.volume, a.price or 0),
    )


def _ramps(filed: Filed[Any], rows: list[Any]) -> tuple[Ramp, ...]:
    return tuple(
        Ramp(start, end, from_mw, to_mw, filed.source(line))
        for start, end, from_mw, to_mw, line in sorted(row.level for row in rows)
    )


def _acceptances(view: View, day: date) -> dict[str, list[Acceptance]]:
    """By BM Unit. One that crosses midnight is filed in parts, under each of its days.

    Parts belong together only if they were issued together, since a number may be used again.
    """
    parts: dict[tuple[str, datetime], list[Filed[list[AcceptanceRow]]]] = defaultdict(list)
    for each in (day - ONE_DAY, day, day + ONE_DAY):
        for name, filed in view.records(topics.ACCEPTANCES, each).items():
            parts[name, filed.value[0].time].append(filed)
    found = defaultdict(list)
    for filings in parts.values():
        latest = max(filings, key=lambda filed: filed.receipt).value[0]
        if not latest.withdrawn:
            standing = [filed for filed in filings if _stands(filed, filings)]
            ramps = tuple(ramp for filed in standing for ramp in _ramps(filed, filed.value))
            flags = latest.so_flag, latest.emergency_flag, latest.stor_flag
            found[latest.bm_unit].append(Acceptance(latest.number, latest.time, ramps, *flags))
    return found


def _stands(part: Filed[list[AcceptanceRow]], parts: list[Filed[list[AcceptanceRow]]]) -> bool:
    """A part is replaced by a later one that overlaps it, and falls with any later withdrawal."""
    start, end = part.value[0].level.start, part.value[-1].level.end
    return not part.value[0].withdrawn and not any(
        rows[0].withdrawn or (rows[0].level.start < end and rows[-1].level.end > start)
        for rows in (other.value for other in parts if other.receipt > part.receipt)
    )
