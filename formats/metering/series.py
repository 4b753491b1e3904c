"""Readings whose run through a day shows that they are not each a half hour's energy."""

import numpy as np
import polars as pl

from formats.metering.batches import Batch, parts_of
from formats.metering.columns import Integers
from formats.metering.readings import kwh_words
from market.calendar.words import day_words
from market.faults import Findings, quoted

# So many readings, each an hour after the last, are not half-hourly ones with gaps.
HOURS_THAT_TELL = 12
# A register is nearly always a whole file's fault, so so many of each day's readings are looked at.
_MOST_LOOKED_AT = 100_000
# Demand may climb for twelve hours, but not for fifteen.
_LONG_CLIMB = 30
# A shorter climb tells only if it is all there is, and is a small part of the first value.
_SHORT_CLIMBS = ((23, 5), (11, 100))
_KEY = 64


def check_not_hourly(batch: Batch, findings: Findings) -> None:
    """Refuse a batch in which some meter has a run of readings an hour apart."""
    periods = batch.summary["periods"].to_numpy()
    alone = run = periods & ~(periods >> np.uint64(1))
    for step in range(1, HOURS_THAT_TELL):
        run = run & (alone >> np.uint64(2 * step))
    if run.any():
        findings.fault(
            "not_half_hourly",
            f"Meter {quoted(batch.ids[int(np.flatnonzero(run)[0])])} has hourly readings in "
            f"Trading Day {day_words(batch.day)}. Send half-hourly ones.",
        )


def check_not_rising(batch: Batch, findings: Findings, *, is_ours: bool) -> None:
    """Refuse a batch in which some meter's values only rise. In our own layout, only warn."""
    part = pl.read_parquet(parts_of(batch.folder)[0], n_rows=_MOST_LOOKED_AT, glob=False)
    keys = part["meter"].to_numpy().astype(np.int64) * _KEY + part["period"].to_numpy()
    order = np.argsort(keys, kind="stable")
    meters, values = keys[order] // _KEY, part["micro_kwh"].to_numpy()[order]
    # Each stretch in which a meter's values never fall.
    opens = np.concatenate(([True], meters[1:] != meters[:-1], [True]))
    bounds = np.flatnonzero(opens | np.concatenate(([False], values[1:] < values[:-1], [False])))
    firsts, ends = bounds[:-1], bounds[1:]
    long = ends - firsts > _SHORT_CLIMBS[-1][0]
    firsts, ends = firsts[long], ends[long]
    climbs = values[ends - 1] > values[firsts]
    for first, end in zip(firsts[climbs], ends[climbs], strict=True):
        if _is_register(values[first:end], is_all=opens[first] and opens[end], is_ours=is_ours):
            row = part.row(int(order[first]), named=True)
            meter = batch.summary.filter(pl.col("meter") == row["meter"])["meter_id"][0]
            (findings.warn if is_ours else findings.fault)(
                "cumulative",
                f"The values of meter {quoted(meter)} only rise in Trading Day "
                f"{day_words(batch.day)}, from {kwh_words(int(values[first]))} to "
                f"{kwh_words(int(values[end - 1]))}, as a register's running total does. Send each "
                "half hour's energy or, if these are that, set `cumulative = false` in a layout.",
                row["line_less_period"] + row["period"],
            )
            return


def _is_register(values: Integers, *, is_all: bool, is_ours: bool) -> bool:
    steps, climb = np.diff(values), int(values[-1] - values[0])
    rises, is_even = np.count_nonzero(steps), (steps == steps[0]).all()
    if is_even and is_ours:
        return False  # A plan or a trial, since no meter counts so evenly.
    if len(steps) >= _LONG_CLIMB and 5 * rises >= 4 * len(steps) and not is_even:
        return True
    return (is_all or len(steps) >= _LONG_CLIMB) and any(
        len(steps) >= least and rises >= 8 and values[0] > times * climb
        for least, times in _SHORT_CLIMBS
    )
