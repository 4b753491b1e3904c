"""Both interconnectors for one day: from the forms and the allocation to each account's energy."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from market.calendar.periods import Period, periods
from market.moyle.capacity import MoyleDay
from market.moyle.energy import energy_limits
from market.moyle.firm import MoyleShare
from market.superposition.allocation import Stages
from market.superposition.rationing import Trades
from market.trading.forms import Direction
from market.trading.register import Register
from market.transfers.accounts import (
    TRANSIT,
    UNASSIGNED,
    Leg,
    Parts,
    Transfer,
    TransferForm,
    by_leg,
    leg_of,
    summed,
)
from market.transfers.losses import Losses
from market.transfers.moyle import MoyleLeg, allocate_legs
from market.transfers.moyle import MoyleLine as MoyleLine
from market.transfers.north_south import (
    Deemed,
    Transit,
    as_trades,
    curtailed_in,
    deemed_parts,
    transit_from,
)
from market.transfers.transits import carried, north_south_leg, reconcile
from market.working import Figure, Filed, Source


class PeriodTransfers(NamedTuple):
    """One period's energy on both interconnectors, by holder and account."""

    # The final North–South trades, if the day has any.
    trades: Trades | None
    moyle: list[MoyleLine]
    parts: dict[Leg, Parts]
    sources: dict[Leg, tuple[Source, ...]]
    shares: Sequence[MoyleShare] = ()


@dataclass(frozen=True)
class TransferDay:
    """Works out whose energy crosses each interconnector in each period of a day."""

    register: Register
    losses: Losses
    forms: Sequence[Filed[TransferForm]]
    # Yesterday, today and tomorrow, since a ramp may cross 06:00.
    moyle: Sequence[MoyleDay]
    # Empty if nobody nominated a North–South trade.
    stages: Sequence[Stages]
    # The receipt of each Northern party's IANS.
    receipts: Mapping[str, int]
    # Moyle's nominations, and so transits, count from Gate Closure.
    gate_closed: bool
    # What Moyle's holders were last told, and the register when they were first told.
    issued: Sequence[MoyleShare] = ()
    at_closure: Register | None = None
    # The periods that nothing but a fall in capacity can still change.
    begun: Collection[int] = ()
    # All that they were told before, oldest first, if a decision may have been taken back.
    earlier: Callable[[], Iterable[MoyleShare]] = tuple

    @cached_property
    def _north_south_forms(self) -> dict[Leg, list[TransferForm]]:
        return by_leg((each.value for each in self.forms), "north_south")

    @cached_property
    def _forms(self) -> dict[Leg, list[Filed[TransferForm]]]:
        forms = defaultdict(list)
        for each in self.forms:
            forms[leg_of(each.value)].append(each)
        return forms

    @cached_property
    def _issued(self) -> dict[tuple[int, Leg], MoyleShare]:
        return {(s.period, Leg("moyle", s.direction, s.holder)): s for s in self.issued}

    @cached_property
    def _earlier(self) -> dict[tuple[int, Leg], list[MoyleShare]]:
        found: dict[tuple[int, Leg], list[MoyleShare]] = defaultdict(list)
        for each in self.earlier():
            found[each.period, Leg("moyle", each.direction, each.holder)].insert(0, each)
        return found

    def _told(self, period: int, leg: Leg) -> list[MoyleShare]:
        return self._earlier[period, leg]

    @cached_property
    def _moyle_legs(self) -> list[Leg]:
        legs = {leg for leg in self._forms if leg.interconnector == "moyle"}
        legs |= {leg for _, leg in self._issued}
        numbers = range(1, len(periods(self.moyle[1].day)) + 1)
        for leg, own in self._north_south_forms.items():
            # ISC 6.6: the Import Nomination of a transit nominates its way out too.
            has_transit = any(any(getattr(form, "transit", ())) for form in own)
            if leg.direction == "import" and (
                has_transit or any(curtailed_in(own, n) for n in numbers)
            ):
                legs.add(Leg("moyle", "export", leg.holder))
        return sorted(legs) if self.gate_closed else []

    @cached_property
    def _limits(self) -> dict[Direction, list[Figure]]:
        directions = sorted({leg.direction for leg in self._moyle_legs}, reverse=True)
        return {direction: energy_limits(self.moyle, direction) for direction in directions}

    def period(self, period: Period) -> PeriodTransfers:
        number = period.number
        has_begun = number in self.begun and bool(self.issued)
        legs = [
            MoyleLeg(
                number,
                leg,
                self._forms[leg],
                self._issued.get((number, leg)),
                has_begun,
                partial(self._told, number, leg),
            )
            for direction in self._limits
            for leg in self._moyle_legs
            if leg.direction == direction
        ]
        stages = self.stages[number - 1] if self.stages else None
        southbound, deemed = self._southbound(legs), {}
        if stages:
            forms = self._north_south_forms
            deemed = deemed_parts(stages, forms, southbound, self.register, self.at_closure)
        self._allocate_moyle(period, legs, deemed)
        parts = {each.leg: dict(each.parts) for each in legs}
        if self.gate_closed and (self._north_south_forms or southbound):
            reconcile(parts, deemed, stages.ntc.lowest if stages else None, self.losses)
        results = [each.results(parts[each.leg]) for each in legs]
        lines, shares = [line for line, _ in results], [share for _, share in results]
        sources = {line.leg: _sources(line.allocated_kwh) for line in lines}
        if stages is None:
            return PeriodTransfers(None, lines, parts, sources, shares)
        for leg, parts_by_southern in deemed.items():
            parts[leg] = summed(parts_by_southern.values())
            sources[leg] = self._deemed_sources(leg, stages, parts_by_southern)
        return PeriodTransfers(as_trades(deemed), lines, parts, sources, shares)

    def _southbound(self, legs: Sequence[MoyleLeg]) -> dict[str, Transit]:
        return {
            each.leg.holder: transit_from(
                [filed.value for filed in each.forms],
                each.period,
                each.stated.get(TRANSIT, 0),
                each.curtailed,
                self.losses.through("moyle"),
            )
            for each in legs
            if TRANSIT in each.stated or each.curtailed
        }

    def _allocate_moyle(self, period: Period, legs: Sequence[MoyleLeg], deemed: Deemed) -> None:
        for each in legs:
            each.meet(carried(deemed.get(north_south_leg(each.leg), {})), self.losses)
        for direction, limits in self._limits.items():
            own = [each for each in legs if each.leg.direction == direction]
            allocate_legs(own, self.moyle[1].holdings(period, direction), limits[period.number - 1])

    def _deemed_sources(
        self, leg: Leg, stages: Stages, southerns: Mapping[str, Parts]
    ) -> tuple[Source, ...]:
        sources = [_line(f, stages.period) for f in self._forms.get(leg, ())]
        if receipt := self.receipts.get(leg.holder):
            stated = (stages.stated.trades.get((leg.holder, each)) for each in southerns)
            sources += [Source(receipt, sides.northern.line) for sides in stated if sides]
        postings = (stages.ntc.at_gate, *stages.ntc.changes)
        return (*sources, *(each.source(each.value.line) for each in postings))

    def every_period(self) -> list[PeriodTransfers]:
        return [self.period(period) for period in periods(self.moyle[1].day)]


def transfers_of(day: Sequence[PeriodTransfers], accounts: Collection[str]) -> tuple[Transfer, ...]:
    """Gather a day's periods into one transfer for each leg and account.

    Energy for an account that the day does not have is unassigned.
    """
    profiles: dict[tuple[Leg, str], list[int]] = defaultdict(lambda: [0] * len(day))
    for index, period in enumerate(day):
        for leg, parts in period.parts.items():
            for account, kwh in parts.items():
                if kwh:
                    known = account in accounts or account == TRANSIT
                    profiles[leg, account if known else UNASSIGNED][index] += kwh
    return tuple(
        Transfer(leg, account, tuple(kwh), tuple(period.sources.get(leg, ()) for period in day))
        for (leg, account), kwh in sorted(profiles.items())
    )


def _line(form: Filed[TransferForm], period: int) -> Source:
    return form.source(form.value.lines[period - 1])


def _sources(figure: Figure) -> tuple[Source, ...]:
    return tuple(dict.fromkeys(source for part in figure.walk() for source in part.sources))
