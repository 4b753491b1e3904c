"""Whether a meter file stops where a whole one seldom does, and so may be cut short."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from io import SEEK_END

import numpy as np
import polars as pl

from formats.metering.batches import Batch, whole_day
from formats.metering.readings import Readings
from formats.metering.stamps import moment_of, slot_at
from formats.tables.sheet import TextFile
from market.calendar.periods import BELFAST, ONE_DAY, day_start, trading_day_at
from market.calendar.words import day_words
from market.faults import Findings, quoted

_TAIL_BYTES = 4096
# No more than this is a correction that somebody typed, and often has no line ending.
_FEW_READINGS = 12
_LINES_OF_EVIDENCE = 8


def before_midnight(day: date) -> list[int]:
    """The bits of a Trading Day's periods up to midnight, on our clocks and in UTC."""
    ends = (datetime.combine(day + ONE_DAY, time(0), zone) for zone in (BELFAST, UTC))
    return [(2 << slot_at(end) - slot_at(day_start(day))) - 2 for end in ends]


def is_cut_at_midnight(batches: Mapping[date, Batch], day: date) -> pl.Series:
    """For each meter of a day's batch, whether it has all that a file of calendar days would.

    That is one side of midnight, where the file also has the rest of that calendar day.
    """
    summary, periods = batches[day].summary, pl.col("periods")
    found = pl.lit(False)
    for evening in before_midnight(day):
        for has, other in ((evening, day - ONE_DAY), (whole_day(day) - evening, day + ONE_DAY)):
            if other in batches:
                # Gaps within it are another matter.
                is_side = (periods == has) & pl.col("meter_id").is_in(batches[other].ids.implode())
                found = found | is_side
    return summary.with_columns(found=found)["found"]


def check_ending(
    last: Readings, batches: Mapping[date, Batch], text: TextFile, findings: Findings
) -> None:
    """Ask for the long wait if the last meter's day is unfinished, and warn if its line is too.

    `last` are the file's last two readings.
    """
    day = trading_day_at(moment_of(int(last.slot[-1])))
    if day not in batches:
        return
    own = batches[day].summary.filter(pl.col("meter") == int(last.meter[-1]))
    if own.is_empty():
        return
    periods, period = own["periods"][0], int(last.slot[-1]) - slot_at(day_start(day)) + 1
    findings.may_be_cut |= (stops := _stops_short(periods, period, day, batches))
    lines = _last_lines(text)
    is_long = sum(batch.readings for batch in batches.values()) > _FEW_READINGS
    if lines[-1].strip() and ((stops and is_long) or _loses_decimals(lines, text.delimiter)):
        findings.may_be_cut = True
        findings.warn(
            "may_be_cut",
            "The file may be cut short, and its last reading with it. It stops with no line "
            f"ending, at period {period} of {day_words(day)} for meter "
            f"{quoted(own['meter_id'][0])}. If there was more, send it again.",
            int(last.line[-1]),
        )
    elif last.meter[0] != last.meter[-1] and periods.bit_count() > 1:
        # In order of time, it may stop part of the way through the meters of the last half hour.
        held = batches[day].summary["periods"].to_numpy()
        findings.may_be_cut |= not (held & np.uint64(1 << period)).all()


def _stops_short(periods: int, period: int, day: date, batches: Mapping[date, Batch]) -> bool:
    """Whether a meter's day lacks periods beyond the last to be read, in either order of time."""
    whole, evenings = whole_day(day), before_midnight(day)
    closing = {whole.bit_length() - 1}
    closing |= {each.bit_length() - 1 for each in evenings if day - ONE_DAY in batches}
    opening = {1} | {each.bit_length() for each in evenings if day + ONE_DAY in batches}
    is_latest, is_earliest = periods >> period == 1, periods % (1 << period) == 0
    if is_latest or is_earliest:
        return not ((is_latest and period in closing) or (period in opening and not is_latest))
    return periods != whole and periods not in evenings


def _last_lines(text: TextFile) -> list[str]:
    """The last is empty if the file ends a line."""
    with text.path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, SEEK_END) - _TAIL_BYTES))
        return re.split(r"\r\n|[\r\n\x1a]", stream.read().replace(b"\0", b"").decode("latin-1"))


def _loses_decimals(lines: list[str], delimiter: str) -> bool:
    """Whether the last number is shorter than those above it, which all have the same decimals."""
    cells = [line.rpartition(delimiter)[2] for line in lines[-_LINES_OF_EVIDENCE - 1 :]]
    found = [re.fullmatch(r"\d+(?:[.,](\d*))?", cell.strip()) for cell in cells]
    if len(cells) <= _LINES_OF_EVIDENCE or not all(found):
        return False
    *above, last = (len(match[1] or "") for match in found if match)
    return len(set(above)) == 1 and above[0] > max(last, 1) and cells[-1] != "0"
