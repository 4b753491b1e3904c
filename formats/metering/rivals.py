"""Meter files that come together and give one reading differently, with nothing to choose by."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from formats.envelopes.order import Placing
from formats.metering.batches import Batch, readings_of
from formats.metering.readings import kwh_words
from market.calendar.words import day_words
from market.faults import Findings, quoted

# Of a day's meters that several files have, so many are compared. Unequal totals come first.
_MOST_COMPARED = 200
_PERIODS = pl.col("periods")


class Rival(NamedTuple):
    """One meter file of a mail or a ZIP file."""

    placing: Placing
    batches: Sequence[Batch]
    findings: Findings


def warn_of_rivals(files: Sequence[Rival]) -> None:
    """Flag each file that changes an earlier one's reading, unless it is plainly a correction."""
    by_day: dict[date, dict[int, Batch]] = defaultdict(dict)
    for place, file in enumerate(files):
        for batch in file.batches:
            by_day[batch.day][place] = batch
    judged = set()
    for day, batches in sorted(by_day.items()):
        for place, before, meter, period, new, old in _changes(batches) if len(batches) > 1 else ():
            file, earlier = files[place], files[before].placing
            if place not in judged and not file.placing.corrects(earlier):
                judged.add(place)
                file.findings.warn(
                    "unusual_value",
                    f"{quoted(file.placing.path)} gives meter {quoted(meter)} {kwh_words(new)} in "
                    f"period {period} of {day_words(day)}, but {quoted(earlier.path)} came with it "
                    f"and gives {kwh_words(old)}. This file stands, only because it is taken "
                    "later. Check which is right, and that both are of that meter and direction.",
                )


def _changes(batches: dict[int, Batch]) -> Iterator[tuple[int, int, str, int, int, int]]:
    """The first reading in which each of a day's batches differs from each that it replaces."""
    listed = pl.concat(e.summary.select("meter_id", "periods", "total") for e in batches.values())
    shared = (
        listed.filter(pl.col("meter_id").is_duplicated())
        .group_by("meter_id")
        .agg(
            overlap=_PERIODS.bitwise_count_ones().sum()
            > _PERIODS.bitwise_or().bitwise_count_ones(),
            alike=pl.col("total").n_unique() == 1,
        )
        .filter("overlap")
    )
    if shared.is_empty():
        return
    ids = shared.sort("alike", "meter_id")["meter_id"].head(_MOST_COMPARED).implode()
    rows = []
    for place, batch in batches.items():
        own = batch.summary.filter(pl.col("meter_id").is_in(ids)).select("meter", "meter_id")
        if own.height:
            read = readings_of(batch.folder, own["meter"].to_numpy()).collect().join(own, "meter")
            rows.append(read.select("meter_id", "period", new="micro_kwh", place=pl.lit(place)))
    yield from (
        pl.concat(rows)
        .sort("place", "meter_id", "period")
        .with_columns(
            old=pl.col("new").shift().over("meter_id", "period"),
            before=pl.col("place").shift().over("meter_id", "period"),
        )
        .filter(pl.col("new") != pl.col("old"))
        .unique(["place", "before"], keep="first", maintain_order=True)
        .select("place", "before", "meter_id", "period", "new", "old")
        .iter_rows()
    )
