"""The single readings behind a group's total, for `tieline explain`."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from daemon.core.view import View
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.sources import Chooser
from daemon.subjects.metering.topics import batches_of
from daemon.subjects.metering.totals import stand_ins
from formats.metering.batches import readings_of
from market.settlement.metered import MeterGroup


class MeterReading(NamedTuple):
    """What counts for one meter. With nothing to go on it is zero, and has no receipt."""

    meter: str
    kwh: Decimal = Decimal(0)
    receipt: int | None = None
    line: int | None = None
    estimated: bool = True
    # The Trading Day of the reading, which is an earlier one if it stands in for a missing one.
    taken_from: date | None = None


class Traced(NamedTuple):
    """Some of the readings behind a total, and how many meters there are in all."""

    # The first of the group's meters, in order of id.
    readings: list[MeterReading]
    meters: int


def readings_behind(view: View, day: date, group: MeterGroup, period: int, limit: int) -> Traced:
    """The readings that count for the first `limit` meters of a group in one period."""
    register = view.config[METERS]
    if group not in register.groups:
        return Traced([], 0)
    chooser = Chooser(view.site, register, day, stand_ins(view, day))
    members = np.flatnonzero(chooser.groups == register.groups.index(group))
    shown = members[:limit]
    ids = dict(zip(shown.tolist(), register.ids.gather(shown), strict=True))
    readings = {place: MeterReading(meter) for place, meter in ids.items()}
    for batch, shift, taken in chooser.choose(partial(batches_of, view)).sources:
        own = max(period + shift, 0)
        some = taken.only(np.isin(taken.places, shown) & (taken.periods & np.uint64(1 << own) != 0))
        if places := dict(zip(some.numbers.tolist(), some.places.tolist(), strict=True)):
            rows = readings_of(batch.folder, some.numbers).filter(pl.col("period") == own).collect()
            for row in rows.iter_rows(named=True):
                place = places[row["meter"]]
                readings[place] = MeterReading(
                    meter=ids[place],
                    kwh=Decimal(row["micro_kwh"]).scaleb(-6),
                    receipt=batch.receipt,
                    line=row["line"],
                    estimated=row["estimated"] or batch.day != day,
                    taken_from=batch.day,
                )
    return Traced(list(readings.values()), len(members))
