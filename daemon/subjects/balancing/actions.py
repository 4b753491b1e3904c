"""A day's System Actions: from a published stack, or else from Acceptances by T3."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from daemon.subjects.balancing import topics
from daemon.subjects.balancing.acceptances import acceptances_by_unit, ramp
from daemon.subjects.balancing.scarcity import DayScarcity
from daemon.subjects.balancing.topics import Filings, key
from formats.balancing.levels import NotificationRow, series
from formats.balancing.stack import StackRow, highest_scarcity_price
from market.balancing.actions import Action, Side
from market.balancing.rules import BalancingRules
from market.balancing.settlement_day import period_numbers, period_start, periods_between
from market.balancing.volumes.accepted import accepted_actions
from market.balancing.volumes.demand_control import demand_control_actions
from market.balancing.volumes.duration import nearby
from market.balancing.volumes.notifications import Acceptance, BidOfferPair, Ramp
from market.balancing.volumes.profile import (
    Notified,
    final_physical_notification,
    period_fpn,
    straight_mwh,
)
from market.balancing.volumes.replacement_reserve import reserve_actions
from market.calendar.periods import HALF_HOUR
from market.working import Filed


class DayActions:
    """A day's stacks, notifications, pairs and Acceptances, and the actions that they give."""

    def __init__(self, view: Filings, day: date, rules: BalancingRules) -> None:
        self._view, self._day, self._rules = view, day, rules
        self._stacks = view.records(topics.STACKS, day)
        self._adjustments = view.records(topics.ADJUSTMENT_ACTIONS, day)
        self._acceptances = acceptances_by_unit(view, day)
        self.scarcity = DayScarcity(view, day, rules)
        self._instructed: dict[int, dict[str, list[Acceptance]]] = defaultdict(dict)
        for unit, issued in self._acceptances.items():
            for acceptance in issued:
                for period in periods_between(day, acceptance.start, acceptance.end):
                    self._instructed[period].setdefault(unit, []).append(acceptance)
        self.pairs = cache(self._pairs)

    @cached_property
    def _notifications(self) -> dict[str, dict[int, Filed[list[NotificationRow]]]]:
        """By BM Unit and period. They are many, and a day that waits has no need of them."""
        found: dict[str, dict[int, Filed[list[NotificationRow]]]] = defaultdict(dict)
        for filed in self._view.records(topics.NOTIFICATIONS, self._day).values():
            found[filed.value[0].bm_unit][filed.value[0].period] = filed
        return dict(found)

    def stack_sides(self, period: int) -> list[Side]:
        return [side for side in Side if key(period, side) in self._stacks]

    def published(self, period: int) -> list[Action]:
        return _in_order(
            replace(row.action, sources=(filed.source(row.line),))
            for filed in self.sides(period)
            for row in filed.value
        )

    def published_scarcity_price(self, period: int) -> Decimal | None:
        return highest_scarcity_price(row for filed in self.sides(period) for row in filed.value)

    def derived(self, period: int) -> list[Action]:
        """What a period's Acceptances give, and the actions that were taken in other ways."""
        start, rules = period_start(self._day, period), self._rules
        accepted = [
            action
            for unit in self.instructed(period)
            for action in accepted_actions(
                unit,
                start,
                self.fpn(period, unit),
                self.pairs(period, unit),
                nearby(self._instructed[period][unit], self._acceptances[unit], rules),
                rules,
            )
        ]
        return _in_order(
            [
                *accepted,
                *self._adjustment_actions(period),
                *demand_control_actions(self.scarcity.stages, start, rules),
                *reserve_actions(accepted, self.scarcity.auction(period), rules),
            ]
        )

    def derivable(self) -> list[int]:
        """The periods that have an Acceptance, and notifications against which to measure it."""
        notified = {period for own in self._notifications.values() for period in own}
        return [p for p in period_numbers(self._day) if p in notified and self.instructed(p)]

    def has_adjustments(self, period: int) -> bool:
        return key(period) in self._adjustments

    def is_notified(self, period: int, unit: str) -> bool:
        return period in self._notifications.get(unit, ())

    def fpn(self, period: int, unit: str) -> Notified:
        """From the period's own notification, and the last one before it."""
        own = self._notifications.get(unit, {})
        last = next((each for each in range(period - 1, 0, -1) if each in own), 0)
        found = (own.get(each) for each in (last, period))
        ramps = [each for filed in found if filed for each in _ramps(filed, filed.value)]
        return final_physical_notification(ramps, period_start(self._day, period))

    def notified_mwh(self, period: int) -> dict[str, Fraction]:
        """The Period FPN, without its working, of each BM Unit that has notified on the day."""
        found = {}
        for unit, own in self._notifications.items():
            level = own[period].value[0].level if period in own else None
            if level and level.end - level.start == HALF_HOUR:
                found[unit] = straight_mwh(level.from_mw, level.to_mw)
            else:
                found[unit] = period_fpn(self.fpn(period, unit), unit).value
        return found

    def sides(self, period: int) -> list[Filed[list[StackRow]]]:
        return [self._stacks[key(period, side)] for side in self.stack_sides(period)]

    def instructed(self, period: int) -> list[str]:
        """The BM Units that have an Acceptance in the period."""
        return list(self._instructed[period])

    def _pairs(self, period: int, unit: str) -> list[BidOfferPair]:
        if (filed := self._view.record(topics.PAIRS, self._day, key(period, unit))) is None:
            return []
        return [
            BidOfferPair(number, rows[0].offer_price, rows[0].bid_price, _ramps(filed, rows))
            for number, rows in series(filed.value, lambda row: row.pair).items()
        ]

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
    return tuple(ramp(level, filed.receipt) for level in sorted(row.level for row in rows))
