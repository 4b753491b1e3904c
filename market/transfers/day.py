"""Both interconnectors for one day: from the forms and the allocation to each account's energy."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from market.calendar.periods import Period, periods
from market.exact import share
from market.moyle.capacity import NO_HOLDING, MoyleDay
from market.moyle.energy import allocate_energy, energy_limits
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
    parts_of,
    summed,
)
from market.transfers.losses import Losses
from market.transfers.north_south import Deemed, Transit, as_trades, deemed_parts
from market.transfers.transits import carried, consistent, leaving, north_south_leg, reconcile
from market.working import Figure, Filed, Source, given, total


class MoyleLine(NamedTuple):
    """One holder's capacity, nomination and energy on Moyle in one period and direction."""

    period: int
    leg: Leg
    capacity_mw: Figure
    nominated_kwh: int
    allocated_kwh: Figure


class PeriodTransfers(NamedTuple):
    """One period's energy on both interconnectors, by holder and account."""

    # The final North–South trades, if the day has any.
    trades: Trades | None
    moyle: list[MoyleLine]
    parts: dict[Leg, Parts]
    sources: dict[Leg, tuple[Source, ...]]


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

    @cached_property
    def _north_south_forms(self) -> dict[Leg, list[TransferForm]]:
        return by_leg((each.value for each in self.forms), "north_south")

    @cached_property
    def _moyle_forms(self) -> dict[Leg, list[TransferForm]]:
        forms = by_leg((each.value for each in self.forms), "moyle")
        for leg, own in self._north_south_forms.items():
            # ISC 6.6: the Import Nomination of a transit nominates its way out too.
            if leg.direction == "import" and any(any(getattr(f, "transit", ())) for f in own):
                forms.setdefault(Leg("moyle", "export", leg.holder), [])
        return dict(sorted(forms.items())) if self.gate_closed else {}

    @cached_property
    def _limits(self) -> dict[Direction, list[Figure]]:
        directions = {leg.direction for leg in self._moyle_forms}
        return {direction: energy_limits(self.moyle, direction) for direction in directions}

    def period(self, period: Period) -> PeriodTransfers:
        number = period.number
        asked = {leg: parts_of(forms, number) for leg, forms in self._moyle_forms.items()}
        stages = self.stages[number - 1] if self.stages else None
        through = self.losses.through("moyle") if asked else None
        southbound = {
            leg.holder: leaving(parts[TRANSIT], through)
            for leg, parts in asked.items()
            if through and TRANSIT in parts
        }
        deemed: Deemed = {}
        if stages:
            going = {h: Transit(kwh, self._sinks(h, number)) for h, kwh in southbound.items()}
            deemed = deemed_parts(stages, self._north_south_forms, going, self.register)
        nominated = {
            leg: self._nominated(leg, parts, deemed, number) for leg, parts in asked.items()
        }
        lines = list(self._moyle_lines(period, asked, nominated))
        parts = {line.leg: share(int(line.allocated_kwh.value), asked[line.leg]) for line in lines}
        if self.gate_closed and (self._north_south_forms or southbound):
            reconcile(parts, deemed, stages.ntc.lowest if stages else None, self.losses)
            lines = [_after_transits(line, sum(parts[line.leg].values())) for line in lines]
        sources = {line.leg: _sources(line.allocated_kwh) for line in lines}
        if stages is None:
            return PeriodTransfers(None, lines, parts, sources)
        for leg, parts_by_southern in deemed.items():
            parts[leg] = summed(parts_by_southern.values())
            sources[leg] = self._deemed_sources(leg, stages, parts_by_southern)
        return PeriodTransfers(as_trades(deemed), lines, parts, sources)

    def _sinks(self, holder: str, period: int) -> set[str]:
        """The Interconnector Users of the holder's Moyle imports that carry a transit."""
        forms = self._moyle_forms[Leg("moyle", "import", holder)]
        return {form.user for form in forms if TRANSIT in parts_of([form], period)}

    def _nominated(self, leg: Leg, parts: Parts, deemed: Deemed, period: int) -> tuple[int, Figure]:
        """What was filed, and that less any transit that the other leg cannot carry.

        It leaves the latter in `parts`.
        """
        filed = total(
            given("Nomination", sum(parts_of([f.value], period).values()), "kWh", _line(f, period))
            for f in self.forms
            if leg_of(f.value) == leg
        )
        other = carried(deemed.get(north_south_leg(leg), {}))
        if leg.direction == "export" and other:
            parts[TRANSIT] = leaving(other, self.losses.through("north_south"))
            figure = filed + given("Transit from the South", parts[TRANSIT], "kWh")
            return int(figure.value), figure
        if transit := parts.get(TRANSIT):
            parts[TRANSIT], _ = consistent(transit, other, self.losses.through("moyle"))
            lost = given("Transit with no North–South trade", transit - parts[TRANSIT], "kWh")
            return int(filed.value), filed - lost if lost else filed
        return int(filed.value), filed

    def _moyle_lines(
        self,
        period: Period,
        asked: Mapping[Leg, Parts],
        nominated: Mapping[Leg, tuple[int, Figure]],
    ) -> Iterator[MoyleLine]:
        for direction, limits in sorted(self._limits.items(), reverse=True):
            legs = [leg for leg in asked if leg.direction == direction]
            holdings = self.moyle[1].holdings(period, direction)
            wanted = {leg.holder: nominated[leg][1] for leg in legs}
            energy = allocate_energy(wanted, holdings, limits[period.number - 1])
            for leg in legs:
                capacity = holdings.get(leg.holder, NO_HOLDING).mw
                yield MoyleLine(period.number, leg, capacity, nominated[leg][0], energy[leg.holder])

    def _deemed_sources(
        self, leg: Leg, stages: Stages, southerns: Mapping[str, Parts]
    ) -> tuple[Source, ...]:
        sources = [_line(f, stages.period) for f in self.forms if leg_of(f.value) == leg]
        if receipt := self.receipts.get(leg.holder):
            rows = (stages.stated.trades[leg.holder, each].northern for each in southerns)
            sources += [Source(receipt, row.line) for row in rows]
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


def _after_transits(line: MoyleLine, kwh: int) -> MoyleLine:
    cut = given("Cut to match a transit's other leg", line.allocated_kwh.value - kwh, "kWh")
    return line._replace(allocated_kwh=line.allocated_kwh - cut) if cut else line
