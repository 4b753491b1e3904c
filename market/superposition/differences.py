"""What AP06 7.1 would set to zero, found while there is still time to mend it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Literal, NamedTuple

from market.superposition.nominations import FLOWS, Flow, Nomination, TradeKey
from market.superposition.validation import Sides, side_by_side


class Difference(NamedTuple):
    """One amount that the two parties to a trade or match state differently."""

    period: int
    northern: str
    southern: str
    record: Literal["trade", "match"]
    # Empty for a match, which is the same amount in both directions.
    flow: Flow | Literal[""]
    by_northern: int
    by_southern: int


def differences(nominations: Collection[Nomination]) -> list[Difference]:
    """Every difference between parties that have both filed."""
    filed, found = {each.party for each in nominations}, []
    for period, stated in sorted(side_by_side(nominations).items()):
        for pair, sides in stated.trades.items():
            if not sides.trade_agreed and filed.issuperset(pair):
                found += [Difference(period, *pair, "trade", f, n, s) for f, n, s in _unlike(sides)]
        for pair, sides in stated.matches.items():
            if not sides.match_agreed and filed.issuperset(pair):
                flow, north, south = _unlike_match(sides)
                found.append(Difference(period, *pair, "match", flow, north, south))
    return found


def _unlike(sides: Sides) -> Iterator[tuple[Flow, int, int]]:
    north, south = sides
    if north.north_south != south.north_south:
        yield "NS", north.north_south, south.north_south
    if north.south_north != south.south_north:
        yield "SN", north.south_north, south.south_north


def _unlike_match(sides: Sides) -> tuple[Flow | Literal[""], int, int]:
    """The two exports if they differ, or else the stray amount in another column."""
    north, south = sides
    if north.north_south != south.south_north:
        return "", north.north_south, south.south_north
    if north.south_north not in (0, north.north_south):
        return "SN", north.south_north, south.south_north
    return "NS", north.north_south, south.north_south


def awaited(nominations: Collection[Nomination]) -> dict[str, dict[str, set[int]]]:
    """For each party, the counterparties that have not filed, with the periods at stake."""
    filed = {each.party for each in nominations}
    waiting: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for each in nominations:
        for row in (*each.trades, *each.matches):
            other = row.southern if each.party == row.northern else row.northern
            if other not in filed and (row.north_south or row.south_north):
                waiting[each.party][other].add(row.period)
    return dict(waiting)


def most_agreed(versions: Iterable[Nomination]) -> dict[tuple[int, TradeKey], int]:
    """For each period and trade, the most that both sides have stated in any of their files."""
    said: dict[tuple[int, TradeKey, int], set[str]] = defaultdict(set)
    for each in versions:
        for row in each.trades:
            for flow in FLOWS:
                if kwh := row.kwh(flow):
                    said[row.period, (row.northern, row.southern, flow), kwh].add(each.party)
    agreed = sorted(stated for stated, parties in said.items() if len(parties) == 2)
    return {(period, key): kwh for period, key, kwh in agreed}
