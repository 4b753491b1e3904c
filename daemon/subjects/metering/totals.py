"""What settlement is given: a day's metering, added up by group."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import lru_cache, partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from daemon.config.site import Site
from daemon.core.lock import holds_lock
from daemon.core.view import View
from daemon.subjects.metering.register import NOWHERE, MeterRegister
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.sources import BatchesOf, Choice, Chooser
from daemon.subjects.metering.tally import WIDTH, Tally
from daemon.subjects.metering.topics import batches_of
from formats.metering.seal import SEAL, DamagedBatchError
from formats.metering.sums import Bits
from market.calendar.periods import periods
from market.settlement.estimates import stand_in_days
from market.settlement.metered import Metered
from market.settlement.rules import SettlementRules

# A correction to one of these costs only the readings that it changes.
DAYS_REMEMBERED = 2
# Fewer meters are added up in a moment.
_MANY_METERS = 20_000


def metered(view: View, day: date) -> list[Metered]:
    """A day's energy for every group that has a meter registered, whether or not any was read."""
    register = view.config[METERS]
    choice, tally = _added_up(
        view.site, register, day, stand_ins(view, day), partial(batches_of, view)
    )
    count, last = len(register.groups), len(periods(day)) + 1
    meters = np.bincount(choice.groups[choice.groups != NOWHERE], minlength=count)
    missing = _count_bits(choice.groups, choice.missing, count)
    estimated = missing + _marked(choice, day, count) > 0
    receipts = _receipts(choice)
    groups = [
        Metered(
            group=register.groups[group],
            meters=int(meters[group]),
            micro_kwh=tuple(tally.micro_kwh(group)[1:last]),
            read=tuple((meters[group] - missing[group, 1:last]).tolist()),
            estimated=tuple(estimated[group, 1:last].tolist()),
            receipts=tuple(sorted(receipts[group])),
        )
        for group in np.flatnonzero(meters).tolist()
    ]
    return sorted(groups, key=lambda each: [*map(str, each.group)])


def preparation(view: View, day: date) -> Callable[[], object] | None:
    """The long part of `metered`, to be done beforehand on a thread that has no ledger."""
    register = view.config[METERS]
    if len(register.spans) < _MANY_METERS:
        return None
    earlier = stand_ins(view, day)
    known = {each: batches_of(view, each) for each in (day, *earlier[:1])}
    return partial(_added_up, view.site, register, day, earlier, lambda each: known.get(each, []))


def stand_ins(view: View, day: date) -> tuple[date, ...]:
    """The days from which the site's rules let a missing reading of the day be estimated."""
    return stand_in_days(day, view.config.rules(SettlementRules(), day))


def forget() -> None:
    """Drop the days that are remembered, since a batch has been rebuilt."""
    _remembered.cache_clear()


def _added_up(
    site: Site, register: MeterRegister, day: date, earlier: tuple[date, ...], batches: BatchesOf
) -> tuple[Choice, Tally]:
    chooser, tally = _remembered(site, register, day, earlier)
    choice = chooser.choose(batches)
    if holds_lock(site):
        # The daemon bills, so it first has a batch of format 1 compared with its file and sealed.
        for batch in (*batches(day), *(source.batch for source in choice.sources)):
            if not (batch.folder / SEAL).exists():
                raise DamagedBatchError(batch.folder, "have no seal")
    tally.update(choice.sources)
    return choice, tally


@lru_cache(DAYS_REMEMBERED)
def _remembered(
    site: Site, register: MeterRegister, day: date, earlier: tuple[date, ...]
) -> tuple[Chooser, Tally]:
    chooser = Chooser(site, register, day, earlier)
    return chooser, Tally(chooser.groups, len(register.groups))


def _marked(choice: Choice, day: date, count: int) -> NDArray[np.int64]:
    """How many of the day's readings their collectors marked as estimated."""
    marked = np.zeros_like(choice.missing)
    for batch, _, taken in choice.sources:
        if batch.day == day and taken.estimated.any():
            marked[taken.places] |= taken.periods & taken.estimated
    return _count_bits(choice.groups, marked, count)


def _count_bits(groups: NDArray[np.int32], periods: Bits, count: int) -> NDArray[np.int64]:
    """For each group and period, how many meters have its bit."""
    some = np.flatnonzero(periods)
    rows = pl.DataFrame({"group": groups[some], "periods": periods[some]})
    group, pattern, meters = (column.to_numpy() for column in rows.group_by(rows.columns).len())
    counts = np.zeros((count, WIDTH), np.int64)
    for period in range(int(pattern.max(initial=0)).bit_length()):
        having = pattern >> np.uint64(period) & np.uint64(1) != 0
        np.add.at(counts[:, period], group[having], meters[having].astype(np.int64))
    return counts


def _receipts(choice: Choice) -> dict[int, set[int]]:
    receipts = defaultdict(set)
    for source in choice.sources:
        for group in np.flatnonzero(np.bincount(choice.groups[source.taken.places])).tolist():
            receipts[group].add(source.batch.receipt)
    return receipts
