"""Days of which a meter has only some periods: a warning for the file, and a standing alarm."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path

import polars as pl

from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.metering.settings import METERS
from daemon.subjects.metering.summaries import MOST_BATCHES, folders_with, list_for
from daemon.subjects.metering.topics import READINGS, day_folder
from formats.metering.batches import Batch, ended_by, meters_of, whole_day
from formats.metering.ending import before_midnight, is_cut_at_midnight
from market.calendar.periods import periods
from market.calendar.words import day_words, period_words
from market.faults import Findings, quoted

_MOST_NAMED = 3
_MOST_WARNED = 10
_GAPS = {"blank_readings", "error_code", "no_data"}
_PERIODS = pl.col("periods")


def warn_of_part_days(
    batches: Mapping[date, Batch], view: View, now: datetime, findings: Findings
) -> None:
    """Warn where a file leaves a registered meter without some periods that have ended.

    A file of whole calendar days leaves part of its first and last Trading Day to the next file.
    """
    warned = 0
    for day, batch in batches.items():
        is_whole = batch.readings == len(batch.ids) * len(periods(day))
        if is_whole or day < view.config.site.first_trading_day or warned >= _MOST_WARNED:
            continue
        ended = ended_by(day, now)
        listed = batch.summary.filter(~is_cut_at_midnight(batches, day))
        lacking = _registered(listed.filter(_PERIODS & ended != ended), view, day)
        if lacking.is_empty():
            continue
        folders = folders_with(view, day, lacking["meter_id"])
        lacking = _still_lacking(lacking, folders[:MOST_BATCHES], ended)
        if len(folders) <= MOST_BATCHES and not lacking.is_empty():
            warned += 1
            findings.warn("part_day", _described(lacking, day, ended))


def warn_of_gaps(batches: Sequence[Batch], findings: Findings) -> None:
    """With no site to ask, warn of half hours missing between a meter's first and last.

    Blank readings have a warning of their own.
    """
    if any(each.code in _GAPS for each in findings.warnings):
        return
    listed = pl.concat(
        each.summary.select("meter_id", "periods", day=pl.lit(each.day)) for each in batches
    ).with_columns(
        whole=pl.col("day").replace_strict(
            {each.day: whole_day(each.day) for each in batches}, return_dtype=pl.UInt64
        )
    )
    day, two = pl.col("day"), pl.lit(2, pl.UInt64)
    below = two.pow(_PERIODS.bitwise_trailing_zeros()) - 1
    through = two.pow(64 - _PERIODS.bitwise_leading_zeros()) - 1
    wanted = pl.when(day == day.max().over("meter_id")).then(through).otherwise("whole") & ~(
        pl.when(day == day.min().over("meter_id")).then(below).otherwise(0)
    )
    gaps = listed.with_columns(gaps=wanted & pl.col("whole") & ~_PERIODS).filter(pl.col("gaps") > 0)
    if gaps.height:
        meter, first, bits = gaps["meter_id", "day", "gaps"].row(0)
        missing = period_words(number for number in range(64) if bits >> number & 1)
        count = gaps["gaps"].bitwise_count_ones().sum()
        findings.warn(
            "part_day",
            f"Meter {quoted(meter)} has no reading for {missing} of {day_words(first)}. Half hours "
            f"missing between a meter's first and last are left as gaps: {count:,} in all.",
        )


def part_day_alarms(view: View, day: date, *, is_overdue: bool) -> list[Alarm]:
    """The alarm of an ended day, if a meter has some of its periods and lacks others.

    The hours after midnight come in the next calendar day's file, so they wait to be overdue.
    """
    parent, whole, count = day_folder(view.site, day), whole_day(day), len(periods(day))
    sizes = {parent / name: filed.value for name, filed in view.records(READINGS, day).items()}
    partial = [folder for folder, size in sizes.items() if size.readings < size.meters * count]
    if not partial:
        return []
    lacking = _merged(meters_of(folder) for folder in partial).filter(whole != _PERIODS)
    lacking = _still_lacking(_registered(lacking, view, day), sizes.keys() - set(partial), whole)
    if not is_overdue:
        lacking = lacking.filter(~_PERIODS.is_in(before_midnight(day)))
    return (
        [] if lacking.is_empty() else [Alarm("part_day", _described(lacking, day, whole), day=day)]
    )


def _registered(listed: pl.DataFrame, view: View, day: date) -> pl.DataFrame:
    if listed.is_empty():
        return listed
    return listed.filter(view.config[METERS].registered(listed["meter_id"], day))


def _merged(lists: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Each meter once, in order, with the periods that it has in any of the lists."""
    first, *others = (listed.select("meter_id", "periods") for listed in lists)
    if all(first["meter_id"].equals(other["meter_id"]) for other in others):
        for other in others:
            first = first.with_columns(_PERIODS | other["periods"])
        return first
    return (
        pl.concat([first, *others]).group_by("meter_id").agg(_PERIODS.bitwise_or()).sort("meter_id")
    )


def _still_lacking(lacking: pl.DataFrame, folders: Iterable[Path], wanted: int) -> pl.DataFrame:
    for folder in folders:
        if lacking.is_empty():
            break
        lacking = _merged([lacking, list_for(folder, lacking["meter_id"])])
        lacking = lacking.filter(_PERIODS & wanted != wanted)
    return lacking


def _described(lacking: pl.DataFrame, day: date, wanted: int) -> str:
    count, named = len(periods(day)), []
    for meter, has in lacking["meter_id", "periods"].head(_MOST_NAMED).iter_rows():
        missing = [number for number in range(1, count + 1) if (wanted & ~has) >> number & 1]
        named.append(f"{quoted(meter)} lacks {len(missing)} of {count} ({period_words(missing)})")
    if lacking.height > _MOST_NAMED:
        named.append(f"{lacking.height - _MOST_NAMED:,} more lack some")
    return (
        f"Periods are missing from Trading Day {day_words(day)}: meter {'; '.join(named)}. "
        "They are estimated until their readings are sent (ISC 19.4)."
    )
