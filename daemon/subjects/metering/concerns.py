"""Whose bills a meter file's warning still bears on, now that later files may have come."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import takewhile
from pathlib import Path

import numpy as np
import polars as pl

from daemon.core.kinds import Concern
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.subjects.metering.register import NOWHERE
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.summaries import MOST_BATCHES, folders_with, list_for
from daemon.subjects.metering.topics import day_folder
from formats.metering.batches import ended_by, meters_of, readings_on_line, whole_day
from market.calendar.words import day_words

_PERIODS = pl.col("periods")


def concerns(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    """The days and parties for which a reading that was warned of on a line still counts.

    A warning with no line is of the whole file.
    """
    warned = {each.code for each in receipt.warnings if line and each.line == line}
    said = " ".join(
        e.message for e in receipt.warnings if (e.code, e.line) == ("unusual_value", line)
    )
    for place in view.brought_by(receipt.number):
        day = date.fromisoformat(place.scope)
        folder = day_folder(view.site, day) / place.key
        doubted = []
        if not line or "future_reading" in warned:
            past = ended_by(day, receipt.received_at) if line else 0
            doubted.append(meters_of(folder).with_columns(_PERIODS & whole_day(day) - past))
        if line and f" {day_words(day)}," in said:
            doubted.append(_named(folder, day, line, said))
        for listed in doubted:
            ids = _still_counting(view, day, folder, listed.filter(_PERIODS != 0))
            yield from (Concern(day, party) for party in _parties(view, day, ids))


def _named(folder: Path, day: date, line: int, said: str) -> pl.DataFrame:
    """The meters of a line, with the periods that its warnings name."""
    when = re.escape(day_words(day))
    lists = re.findall(rf" in periods? (\d[\d, -]*) o[fn] {when},", said)
    runs = [[*map(int, run.split("-"))] for listed in lists for run in listed.split(",")]
    named = sum({1 << number for run in runs for number in range(run[0], run[-1] + 1)})
    numbers = readings_on_line(folder, line)["meter"].implode()
    return meters_of(folder).filter(pl.col("meter").is_in(numbers)).with_columns(_PERIODS & named)


def _still_counting(view: View, day: date, folder: Path, listed: pl.DataFrame) -> pl.Series:
    """The ids of the listed meters that have a listed period which no later batch has."""
    folders = folders_with(view, day, listed["meter_id"]) if listed.height else []
    if folder not in folders:
        return listed["meter_id"].clear()
    for later in takewhile(lambda each: each != folder, folders[:MOST_BATCHES]):
        if listed.height:
            newer = list_for(later, listed["meter_id"]).select("meter_id", newer="periods")
            both = listed.select("meter_id", "periods").join(
                newer, on="meter_id", how="left", maintain_order="left"
            )
            listed = both.with_columns(_PERIODS & ~pl.col("newer").fill_null(0)).filter(
                _PERIODS != 0
            )
    return listed["meter_id"]


def _parties(view: View, day: date, ids: pl.Series) -> list[str]:
    meters, units = view.config[METERS], view.config.register.units
    if ids.is_empty():
        return []
    places = meters.places(ids)
    groups = np.unique(meters.groups_on(day)[places[places != NOWHERE]])
    owners = {meters.groups[group].owner for group in groups[groups != NOWHERE]}
    return sorted({units[owner].owner if owner in units else owner for owner in owners})
