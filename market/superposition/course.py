"""The course of one period's allocation: the trades as issued, and then each change in turn.

This is what makes an allocation firm (AP06 5.3, 8). A fall in the NTC cuts pro rata. A rejection
cuts its own trade, and others only if they needed it as a counterflow. A late trade gets the room
that is left, and gives it back first if the consent that made that room is withdrawn. Nothing else
is a change, and no change shares the room afresh.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import dropwhile

from market.exact import share
from market.superposition.allocation import Change, Move, Trade, cut_reason
from market.superposition.nominations import NtcPosting, Pair, TradeKey
from market.superposition.rationing import (
    Trades,
    dominant_flow,
    into_room_left,
    plus,
    ration_within_day,
    room,
)


def by_flow(amounts: Iterable[tuple[Trade, int]]) -> Trades:
    """An amount for each of some trades, by direction and pair. Zeros are left out."""
    found: Trades = {"NS": {}, "SN": {}}
    for trade, kwh in amounts:
        if kwh:
            found[trade.flow][trade[:2]] = kwh
    return found


class Course:
    """One period's trades, from their first allocation through the changes applied so far."""

    def __init__(self, issued: Sequence[Trade], at_gate: NtcPosting) -> None:
        # Each trade as it was first allocated, whether at 16:00 or late.
        self.lines = {trade[:3]: trade for trade in issued}
        # What each trade still asks for.
        self.asked = {trade[:3]: trade.validated for trade in issued}
        self.lowest = at_gate
        self.changes: list[Change] = []
        self.moves: list[Move] = []
        self._first = by_flow((trade, trade.first_allocated) for trade in issued)
        # For a trade that began again, how many moves had gone before.
        self._since: dict[TradeKey, int] = {}

    @property
    def held(self) -> Trades:
        """What each trade has now."""
        return self.moves[-1].after if self.moves else self._first

    def apply(self, change: Change) -> None:
        self.changes.append(change)
        if change.ntc:
            self._fall(change.ntc)
        elif change.cause == "late":
            self._admit(change.trades)
        else:
            self._remove(change)

    def final(self, trades: Trades) -> tuple[Trade, ...]:
        """Each trade's line, given what is left of `held` once transits have been cut."""
        return tuple(
            self._line(line, trades[line.flow].get(line[:2], 0))
            for _, line in sorted(self.lines.items())
        )

    def _fall(self, ntc: NtcPosting) -> None:
        """Falls in a row are one cut, so that rounding does not pile up."""
        self.lowest = self.lowest.lowered_by(ntc)
        if self.moves and self.moves[-1].reason in ("within_day", "outage"):
            self.moves.pop()
        self._move(cut_reason(self.lowest), ration_within_day(self.held, self.lowest))

    def _remove(self, change: Change) -> None:
        after = {flow: dict(own) for flow, own in self.held.items()}
        for trade in change.trades:
            self.asked[trade.key] = min(self.asked.get(trade.key, 0), trade.validated)
            own = after[trade.flow]
            own[trade.pair] = min(own.get(trade.pair, 0), trade.validated)
        if change.cause == "withdrawn":
            self._give_back(after, change.trades)
        self._move(change.cause, after, change.receipt)
        self._move("counterflow", ration_within_day(after, self.lowest))

    def _give_back(self, after: Trades, withdrawn: Sequence[Trade]) -> None:
        """Take from `after` what no longer fits, as far as it was granted with or since these."""

        def is_earlier(move: Move) -> bool:
            return move.reason != "late" or all(
                move.after[t.flow].get(t.pair, 0) == move.before[t.flow].get(t.pair, 0)
                for t in withdrawn
            )

        flow, granted = dominant_flow(after), Counter[Pair]()
        for move in dropwhile(is_earlier, self.moves):
            if move.reason in ("late", "withdrawn"):
                granted.update(move.after[flow])
                granted.subtract(move.before[flow])
        excess = sum(after[flow].values()) - room(after, flow, self.lowest)
        for pair, kwh in share(max(excess, 0), granted & Counter(after[flow])).items():
            after[flow][pair] -= kwh

    def _admit(self, trades: Sequence[Trade]) -> None:
        more = {each: each.validated - self.asked.get(each.key, 0) for each in trades}
        claims = by_flow((each, min(each.allocated, kwh)) for each, kwh in more.items() if kwh > 0)
        granted = into_room_left(self.held, claims, self.lowest)
        for trade, kwh in more.items():
            old = self.lines.get(trade.key)
            if kwh > 0:
                self._restate(trade, old, granted[trade.flow].get(trade.pair, 0))
            elif not (old and old.validated):
                self.lines[trade.key] = trade
        self._move("late", plus(self.held, granted))

    def _restate(self, trade: Trade, old: Trade | None, granted: int) -> None:
        if old and old.validated == self.asked.get(trade.key):
            first = old.first_allocated + granted
            reason = old.reason if granted == trade.validated - old.validated else "late"
        else:
            first, reason = self.held[trade.flow].get(trade.pair, 0) + granted, "late"
            self._since[trade.key] = len(self.moves)
        reason = reason if first < trade.validated else ""
        self.lines[trade.key] = trade._replace(
            first_allocated=first, allocated=first, reason=reason
        )
        self.asked[trade.key] = trade.validated

    def _move(self, reason: str, after: Trades, receipt: int = 0) -> None:
        self.moves.append(Move(reason, self.held, after, self.lowest, receipt))

    def _line(self, line: Trade, kwh: int) -> Trade:
        if kwh == line.first_allocated:
            return line
        pair, flow, causes = line.pair, line.flow, [line.reason]
        for move in self.moves[self._since.get(line.key, 0) :]:
            if move.after[flow].get(pair, 0) < move.before[flow].get(pair, 0):
                causes.append(move.reason)
        if kwh < self.held[flow].get(pair, 0):
            causes.append("transit")
        return Trade(*line[:7], kwh, "+".join(dict.fromkeys(filter(None, causes))), line.flag)
