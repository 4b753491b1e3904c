"""Readings whose run through a day shows that they are not each a half hour's energy."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from formats.metering.batches import Batch, parts_of
from formats.metering.columns import Integers
from formats.metering.readings import kwh_words
from market.calendar.words import day_words
from market.faults import Findings, quoted

# So many readings, each an hour after the last, are not half-hourly ones with gaps.
_HOURS_THAT_TELL = 8
_DAYS_THAT_TELL = 3
# A register is nearly always a whole file's fault, so so many of each day's readings are looked at.
_MOST_LOOKED_AT = 100_000
# Demand may climb for twelve hours, but not for fifteen.
_LONG_CLIMB = 30
# A shorter climb tells only if it is all there is, and is a small part of the first value.
_SHORT_CLIMBS = ((23, 5), (11, 100))
_FEWEST_RISES = 8
_KEY = 64


def check_not_hourly(batch: Batch, findings: Findings) -> None:
    """Refuse a batch in which some meter has a run of readings an hour apart."""
    periods = batch.summary["periods"].to_numpy()
    alone = run = periods & ~(periods >> np.uint64(1))
    for step in range(1, _HOURS_THAT_TELL):
        run = run & (alone >> np.uint64(2 * step))
    if run.any():
        findings.fault(
            "not_half_hourly",
            f"Meter {quoted(batch.ids[int(np.flatnonzero(run)[0])])} has hourly readings in "
            f"Trading Day {day_words(batch.day)}. Send half-hourly ones.",
        )


def check_not_daily(batches: Sequence[Batch], findings: Findings) -> None:
    """Warn of a meter that has one reading a day, at the same time, among half-hourly ones."""
    if len(batches) < _DAYS_THAT_TELL:
        return
    lists = pl.concat(batch.summary.select("meter_id", "periods") for batch in batches)
    single = lists.filter(pl.col("periods").bitwise_count_ones() == 1)
    daily = single.group_by("meter_id", "periods").len().filter(pl.col("len") >= _DAYS_THAT_TELL)
    if not daily.is_empty():
        findings.warn(
            "not_half_hourly",
            f"Meter {quoted(daily['meter_id'].sort()[0])} has one reading a day. Each is taken as "
            "a half hour's energy. If it is the day's, send half-hourly readings in its place.",
        )


def check_not_rising(batch: Batch, findings: Findings, *, is_ours: bool) -> None:
    """Refuse a batch in which some meter's values only rise. In our own layout, only warn."""
    part = pl.read_parquet(parts_of(batch.folder)[0], n_rows=_MOST_LOOKED_AT, glob=False)
    keys = part["meter"].to_numpy().astype(np.int64) * _KEY + part["period"].to_numpy()
    order = np.arange(len(keys)) if (keys[1:] > keys[:-1]).all() else keys.argsort(kind="stable")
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
            if is_ours:
                findings.warn("unusual_value", f"The values of meter {quoted(meter)} only rise.")
            return


def _is_register(values: Integers, *, is_all: bool, is_ours: bool) -> bool:
    steps, climb = np.diff(values), int(values[-1] - values[0])
    rises, is_even = np.count_nonzero(steps), (steps == steps[0]).all()
    if is_even and is_ours:
        return False  # A plan or a trial, since no meter counts so evenly.
    # A unit's output may be stepped up all day, and comes in our own layout.
    often = 5 * rises >= 4 * len(steps) if is_ours else rises >= _FEWEST_RISES + 4
    if len(steps) >= _LONG_CLIMB and often and not is_even:
        return True
    return (is_all or len(steps) >= _LONG_CLIMB) and any(
        len(steps) >= least and rises >= _FEWEST_RISES and values[0] > times * climb
        for least, times in _SHORT_CLIMBS
    )
