"""Which stored reading stands for each registered meter and period of a day.

Periods are bits, so the choice is made from the batches' lists of meters, without the readings.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from daemon.config.site import Site
from daemon.subjects.metering.coverage import Coverage
from daemon.subjects.metering.register import NOWHERE, MeterRegister
from daemon.subjects.metering.topics import Stored
from formats.metering.batches import meters_of
from formats.metering.sums import Bits
from market.settlement.estimates import has_stand_ins, same_times, stand_in_days
from market.settlement.rules import SettlementRules

BatchesOf: TypeAlias = Callable[[date], list[Stored]]


class Holding(NamedTuple):
    """Some registered meters' readings in one batch."""

    # Each meter's place in the register, and its number in the batch.
    places: NDArray[np.int32]
    numbers: NDArray[np.uint32]
    periods: Bits
    estimated: Bits
    # In the whole batch, whoever's they are.
    readings: int

    def only(self, rows: NDArray[np.bool_]) -> "Holding":
        if rows.all():
            return self
        places, numbers, periods, estimated, readings = self
        return Holding(places[rows], numbers[rows], periods[rows], estimated[rows], readings)


class Source(NamedTuple):
    """Readings that count. Period `p` of the batch's day stands for period `p - shift`."""

    batch: Stored
    shift: int
    taken: Holding


@dataclass(frozen=True)
class Choice:
    """The readings that count for a day, and the periods that lack one of their own."""

    # Each meter's group on the day, and the periods for which it has no reading of that day.
    groups: NDArray[np.int32]
    missing: Bits
    sources: list[Source]


class Chooser:
    """Chooses the readings for one day under one register, and remembers the lists it uses."""

    def __init__(
        self,
        site: Site,
        register: MeterRegister,
        day: date,
        stand_ins: tuple[date, ...] | None = None,
    ) -> None:
        self.register, self.day = register, day
        self.groups = register.groups_on(day)
        self._site = site
        self._stand_ins = stand_in_days(day, SettlementRules()) if stand_ins is None else stand_ins
        self._holdings: dict[Path, Holding] = {}

    def choose(self, batches_of: BatchesOf) -> Choice:
        whole_day = np.uint64(same_times(self.day, self.day)[0])
        wanted = np.where(self.groups == NOWHERE, np.uint64(0), whole_day)
        own = batches_of(self.day)
        sources = list(self._take(own, wanted))
        missing = wanted.copy()
        estimable = np.array([*map(has_stand_ins, self.register.groups), False])
        wanted[~estimable[self.groups]] = 0
        for batches in self._earlier(batches_of, wanted):
            sources += self._take(batches, wanted)
        return Choice(self.groups, missing, sources)

    def _earlier(self, batches_of: BatchesOf, wanted: Bits) -> Iterator[list[Stored]]:
        """The batches of each stand-in day, for as long as `wanted` has any bit left."""
        latest, before = self._stand_ins[:1], self._stand_ins[1:]
        if wanted.any():
            yield from map(batches_of, latest)
        if not wanted.any():
            return
        stored = {day: batches for day in before if (batches := batches_of(day))}
        if stored:
            places = np.flatnonzero(wanted)
            ever = Coverage(self._site, stored).of(self.register.ids.gather(places))
            for day, batches in stored.items():
                if any(
                    (moved(wanted[places] & np.uint64(mask), shift) & ever.on(day)).any()
                    for shift, mask in same_times(self.day, day).items()
                ):
                    yield batches

    def _take(self, batches: list[Stored], wanted: Bits) -> Iterator[Source]:
        """Clears the bits of `wanted` that one day's batches can meet."""
        for shift, mask in same_times(self.day, batches[0].day).items() if batches else ():
            for batch in batches:
                held = self._holding(batch)
                taken = moved(wanted[held.places] & np.uint64(mask), shift) & held.periods
                if taken.any():
                    wanted[held.places] ^= moved(taken, -shift)
                    yield Source(batch, shift, held._replace(periods=taken).only(taken != 0))

    def _holding(self, batch: Stored) -> Holding:
        if (held := self._holdings.get(batch.folder)) is None:
            listed = meters_of(batch.folder)
            places = self.register.places(listed["meter_id"])
            numbers, read, estimated = (
                listed[name].to_numpy() for name in ("meter", "periods", "estimated_periods")
            )
            readings = int(np.bitwise_count(read).sum())
            held = Holding(places, numbers, read, estimated, readings).only(places != NOWHERE)
            if self.day - batch.day <= timedelta(weeks=1):
                self._holdings[batch.folder] = held
        return held


def moved(bits: Bits, shift: int) -> Bits:
    """Bits of periods, moved later by so many periods, or earlier if that is negative."""
    return bits << np.uint64(shift) if shift > 0 else bits >> np.uint64(-shift) if shift else bits
