"""Find the readings of a new file that are far from what they replace, or from their neighbours.

The batches' summaries give a short list of each day's meters, in bulk. Only those meters' readings
are then read, and judged by the market's bounds.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

import polars as pl

from daemon.core.view import View
from daemon.subjects.metering.summaries import MOST_BATCHES, folders_with, rows_for, summary_for
from daemon.subjects.metering.topics import READINGS
from formats.metering.batches import Batch, readings_of
from formats.metering.readings import kwh_words
from market.calendar.words import day_words, period_words
from market.faults import Fault, quoted
from market.settlement.reading_bounds import Oddity, ReadingRules, oddity

# Of each day's meters, for each reason, so many of the most suspect are judged.
SHORT_LIST = 50
# History is looked for so many days either side.
_FURTHEST = 35
# A peak that can stand out from its day is more than so many times that day's mean.
_PEAK_TO_MEAN = 4
_AGAINST = {
    "replaced": "it replaces {}",
    "day": "the rest of that day is at most {}",
    "above history": "the most on the days around it is {}",
    "below history": "on the days around it that period has {} or so",
}
_PEAK, _LEAST, _TOTAL = pl.col("peak"), pl.col("least"), pl.col("total")
_COUNT = pl.col("periods").bitwise_count_ones()


class Search:
    """One file's batches beside those that are stored. With no view, there are none of those."""

    def __init__(self, batches: Mapping[date, Batch], view: View | None) -> None:
        self._batches, self._view = batches, view
        self._own = {batch.folder: batch.summary for batch in batches.values()}
        self._ids = pl.concat(batch.ids[[0, -1]] for batch in batches.values()).sort()
        self._stored_days = {*map(date.fromisoformat, view.scopes(READINGS) if view else ())}
        self._stored: dict[date, list[Path]] = {}
        # The stored batches that `warnings` has found to have some of the same readings.
        self.overlapped: list[tuple[date, str]] = []

    def warnings(self, day: date, rules: ReadingRules) -> Iterator[Fault]:
        """A warning for each meter that has an unusual reading on one of the file's days."""
        batch = self._batches[day]
        stored = self._nearby(day, rules, stored=True)
        own = self._nearby(day, rules, stored=False)
        suspects = [
            _peaky(batch.summary, rules),
            *self._changed(batch, rules),
            *self._out_of_line(batch.summary, [*stored, *own], rules),
        ]
        ids = pl.concat(suspects).unique().sort()
        if ids.is_empty():
            return
        new, lines = self._readings([batch.folder], ids)
        versions = [self._readings([folder], ids)[0] for folder in self._folders(day)]
        histories = [[self._readings(each, ids)[0] for each in days] for days in (stored, own)]
        for meter in ids:
            earlier = [version[meter] for version in versions if meter in version]
            # The file's other days may all share its slip, so they count only for a new meter.
            known, beside = ([each[meter] for each in days if meter in each] for days in histories)
            if found := oddity(new[meter], earlier, known or beside, rules):
                yield _warning(meter, day, new[meter], found, lines[meter, found.periods[0]])

    def _folders(self, day: date) -> list[Path]:
        if self._view and day in self._stored_days and day not in self._stored:
            self._stored[day] = folders_with(self._view, day, self._ids)[:MOST_BATCHES]
        return self._stored.get(day, [])

    def _nearby(self, day: date, rules: ReadingRules, *, stored: bool) -> list[list[Path]]:
        """The batches of the nearest days that have any, whether stored ones or the file's own."""
        days = (day + timedelta(way * far) for far in range(1, _FURTHEST + 1) for way in (-1, 1))
        own = ([self._batches[each].folder] for each in days if each in self._batches)
        found = filter(None, map(self._folders, days)) if stored else own
        return list(islice(found, rules.unusual_reading_days))

    def _summary(self, folder: Path, ids: pl.Series) -> pl.DataFrame:
        if folder in self._own or self._view is None:
            return rows_for(self._own[folder], ids)
        return summary_for(self._view.site, folder, ids)

    def _beside(self, summary: pl.DataFrame, folder: Path) -> pl.DataFrame:
        """The meters that another batch has too, with its figures under names that end in `_0`."""
        other = self._summary(folder, summary["meter_id"])
        if other.is_empty():
            return summary.clear().hstack(other.rename(lambda name: f"{name}_0"))
        return rows_for(summary, other["meter_id"]).hstack(other.rename(lambda name: f"{name}_0"))

    def _changed(self, batch: Batch, rules: ReadingRules) -> Iterator[pl.Series]:
        """Meters whose figures differ enough from an earlier batch's of the same day."""
        peak, least, times = pl.col("peak_0"), pl.col("least_0"), rules.unusual_reading_times
        overlaps = (pl.col("periods") & pl.col("periods_0")) != 0
        is_far = (_PEAK // times >= least) | (peak // times >= _LEAST)
        differs = overlaps & is_far & (pl.col("total_0") != _TOTAL)
        towers = _PEAK // rules.unusual_peak_times >= peak
        for folder in self._folders(batch.day):
            pairs = self._beside(batch.summary, folder)
            if pairs.height and (pairs["periods"] & pairs["periods_0"]).max():
                self.overlapped.append((batch.day, folder.name))
            pairs = pairs.filter(pl.max_horizontal(_PEAK, peak) >= rules.least, differs | towers)
            yield _worst(pairs, pl.max_horizontal(_apart(_PEAK, peak), _apart(_LEAST, least)))

    def _out_of_line(
        self, summary: pl.DataFrame, days: list[list[Path]], rules: ReadingRules
    ) -> Iterator[pl.Series]:
        """Meters whose figures are far from those of the nearest batch with the same periods."""
        peak, times = pl.col("peak_0"), min(rules.unusual_peak_times, rules.unusual_reading_times)
        high = (rules.least <= _PEAK) & (peak > 0) & (_PEAK // times >= peak)
        low = (peak >= rules.least) & (_PEAK > 0) & (peak // times >= _PEAK)
        for folder in (folder for day in days for folder in day):
            pairs = self._beside(summary, folder)
            yield _worst(pairs.filter(high | low), _apart(_PEAK, peak))
            met = pairs.filter(pl.col("periods") & pl.col("periods_0") != 0)
            if met.height == summary.height:
                return
            summary = summary.filter(~pl.col("meter_id").is_in(met["meter_id"].implode()))

    def _readings(
        self, folders: list[Path], ids: pl.Series
    ) -> tuple[dict[str, dict[int, int]], dict[tuple[str, int], int]]:
        """Some meters' readings in a day's batches, of which the first prevails, and lines."""
        days: dict[str, dict[int, int]] = defaultdict(dict)
        lines = {}
        for folder in reversed(folders):
            held = self._summary(folder, ids)
            if named := dict(zip(held["meter"], held["meter_id"], strict=True)):
                rows = readings_of(folder, held["meter"].to_numpy()).collect()
                for number, period, kwh, line in rows[
                    "meter", "period", "micro_kwh", "line"
                ].rows():
                    days[named[number]][period], lines[named[number], period] = kwh, line
        return dict(days), lines


def _peaky(summary: pl.DataFrame, rules: ReadingRules) -> pl.Series:
    """Meters whose peak is far above their mean, and is not their only reading above zero."""
    is_peaky = (_PEAK * _COUNT > _PEAK_TO_MEAN * _TOTAL) & (_TOTAL > _PEAK)
    return _worst(summary.filter(rules.least <= _PEAK).filter(is_peaky), 100 * _PEAK // _TOTAL)


def _apart(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    return pl.max_horizontal(one, other) // (pl.min_horizontal(one, other) + 1)


def _worst(rows: pl.DataFrame, score: pl.Expr) -> pl.Series:
    if rows.height > SHORT_LIST:
        rows = rows.sort(score, descending=True, maintain_order=True).head(SHORT_LIST)
    return rows["meter_id"]


def _warning(meter: str, day: date, new: Mapping[int, int], found: Oddity, line: int) -> Fault:
    """A receipt keeps only this, so `concerns` finds the periods and the day again in its words."""
    worst, *others = found.periods
    kwh, usual = kwh_words(new[worst]), _AGAINST[found.against].format(kwh_words(found.usual))
    said = f"has {kwh} in period {worst} of {day_words(day)}, but {usual}"
    if others:
        listed = f"unusual readings in {period_words(found.periods)} on {day_words(day)}"
        said = f"has {listed}, such as {kwh} in period {worst}, where {usual}"
    remedy = "It is taken as given."
    return Fault("unusual_value", f"Meter {quoted(meter)} {said}. {remedy}", line)
