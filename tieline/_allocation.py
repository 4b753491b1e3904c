"""One period's North–South allocation (AP06 7), with no site."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from daemon.config.site import SiteError
from market.calendar.periods import EARLIEST_DAY, day_start
from market.superposition.allocation import allocate_day
from market.superposition.capacity import PeriodNtc
from market.superposition.nominations import FLOWS, Flow, NominatedRow, Nomination, NtcPosting
from market.superposition.rules import AllocationRules
from market.working import Filed
from tieline._arguments import Number, as_number


class Trade(NamedTuple):
    """A trade that both sides have nominated alike, in whole kWh."""

    northern: str
    southern: str
    # "NS" for North to South, or "SN".
    direction: Flow
    kwh: int


class AllocatedTrade(NamedTuple):
    """A trade, and what it was allocated."""

    trade: Trade
    allocated_kwh: int
    # Why it got less than it asked for, as the TRADES file says. Otherwise empty.
    reason: str


def allocate(
    trades: Iterable[Trade],
    *,
    ntc_ns_mw: Number,
    ntc_sn_mw: Number,
    ltcce_mw: Mapping[str, Number] | None = None,
    matches: Iterable[Trade] = (),
) -> list[AllocatedTrade]:
    """Allocate one period's trades, and return them in the order given.

    `ltcce_mw` is each exporter's long-term capacity. `matches` are agreed matches (AP06 7.1).
    """
    listed = _checked(trades)
    rows, matched = _rows(listed), _rows(_checked(matches))
    day = EARLIEST_DAY
    nominations = [
        Nomination(p, day, 1, tuple(rows[p]), tuple(matched[p])) for p in {*rows, *matched}
    ]
    limits = as_number(ntc_ns_mw, "ntc_ns_mw", least=0), as_number(ntc_sn_mw, "ntc_sn_mw", least=0)
    ntc = PeriodNtc(Filed(NtcPosting(day, 1, *limits), 0, day_start(day)), [])
    held: dict[str, Decimal] = {
        p: as_number(mw, f"{p}'s LTCCE", least=0) for p, mw in (ltcce_mw or {}).items()
    }
    (stages,) = allocate_day(nominations, {1: ntc}, dict.fromkeys(FLOWS, held), AllocationRules())
    made = {each[:3]: (each.allocated, each.reason) for each in stages.result(stages.first).trades}
    return [AllocatedTrade(each, *made.get(each[:3], (0, ""))) for each in listed]


def _checked(given: Iterable[Trade]) -> list[Trade]:
    trades = [Trade(*each) for each in given]
    for each in trades:
        if each.direction not in FLOWS or not isinstance(each.kwh, int) or each.kwh < 0:
            raise SiteError(f'{each}: give "NS" or "SN", and a whole number of kWh from 0.')
    if len({each[:3] for each in trades}) < len(trades):
        raise SiteError("One pair of parties has two trades in one direction. Add them up.")
    if both := {each.northern for each in trades} & {each.southern for each in trades}:
        raise SiteError(f"{min(both)} is both a Northern and a Southern party.")
    return trades


def _rows(trades: list[Trade]) -> dict[str, list[NominatedRow]]:
    """Each party's rows, as its IANS would give them."""
    kwh, rows = {each[:3]: each.kwh for each in trades}, defaultdict(list)
    for north, south in sorted({each[:2] for each in trades}):
        row = NominatedRow(
            1, north, south, kwh.get((north, south, "NS"), 0), kwh.get((north, south, "SN"), 0)
        )
        rows[north].append(row)
        rows[south].append(row)
    return rows
