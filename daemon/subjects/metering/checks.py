"""What is asked of a meter file once it has been read. Nothing here refuses one."""

from collections.abc import Sequence
from datetime import date, datetime

import polars as pl

from daemon.config.config import Config
from daemon.core.view import View
from daemon.subjects.metering.part_days import warn_of_part_days
from daemon.subjects.metering.topics import READINGS
from daemon.subjects.metering.unusual import Search
from formats.metering.batches import Batch, readings_of
from market.calendar.periods import EARLIEST_DAY, HALF_HOUR, day_end, day_start, periods
from market.calendar.words import day_words, numbered_words, time_words
from market.faults import Findings, quoted
from market.settlement.reading_bounds import ReadingRules

_MOST_FLAGGED = 40


def check_in_site(batches: Sequence[Batch], view: View, now: datetime, findings: Findings) -> None:
    """Warn of times that have not come, unusual readings and part days."""
    _warn_of_future(batches, now, findings)
    search = _warn_of_unusual(batches, view, view.config, findings)
    _note_replaced(search.overlapped, view, now, findings)
    warn_of_part_days({batch.day: batch for batch in batches}, view, now, findings)


def check_alone(
    batches: Sequence[Batch], config: Config | None, now: datetime, findings: Findings
) -> None:
    """Warn of what a file shows by itself, with no stored readings to compare it with."""
    _warn_of_future(batches, now, findings)
    _warn_of_unusual(batches, None, config, findings)


def _warn_of_unusual(
    batches: Sequence[Batch], view: View | None, config: Config | None, findings: Findings
) -> Search:
    search, flagged = Search({batch.day: batch for batch in batches}, view), 0
    for batch in batches:
        rules = config.rules(ReadingRules(), batch.day) if config else ReadingRules()
        for warning in search.warnings(batch.day, rules):
            if (flagged := flagged + 1) > _MOST_FLAGGED:
                findings.warn("unusual_value", "More readings than these are unusual.")
                return search
            findings.warn(*warning)
    return search


def _note_replaced(
    overlapped: list[tuple[date, str]], view: View, now: datetime, findings: Findings
) -> None:
    """A mail that is fetched late replaces nothing that was received after it."""
    receipts = set()
    for day, name in overlapped:
        if (filed := view.record(READINGS, day, name)) and filed.received_at <= now:
            receipts.add(filed.receipt)
    if receipts:
        earlier = numbered_words("receipt", receipts)
        findings.understood["replaces"] = f"the readings that it shares with {earlier}"


def _warn_of_future(batches: Sequence[Batch], now: datetime, findings: Findings) -> None:
    """A download of the week so far may have zeros for the rest, which would pass for readings."""
    if now <= day_start(EARLIEST_DAY):
        return  # A simulation that has not begun has no time.
    for batch in (each for each in batches if day_end(each.day) > now):
        for period in (each for each in periods(batch.day) if each.start + HALF_HOUR > now):
            having = batch.summary.filter(pl.col("periods") & (1 << period.number) != 0)
            if having.is_empty():
                continue
            rows = readings_of(batch.folder, having["meter"][:1].to_numpy())
            line = rows.filter(pl.col("period") == period.number).collect()["line"][0]
            said = (
                f"Meter {quoted(having['meter_id'][0])} has a reading for the half hour from "
                f"{time_words(period.start)} (period {period.number} of {day_words(batch.day)}), "
                "which had not ended when the file came."
            )
            remedy = "It and all later ones will be settled as actual readings unless replaced."
            findings.warn("future_reading", f"{said} {remedy}", line)
            findings.warn("unusual_value", f"{said} Send those days again once they end.", line)
            return
