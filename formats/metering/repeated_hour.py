"""The hour that the clocks show twice, when only the order of the rows tells its passes apart."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from formats.metering.columns import MOST_WARNED, Flags
from formats.metering.meter_ids import MeterNumbers
from formats.metering.readings import Readings, kwh_words, together
from formats.metering.stamps import AFTER_REPEATED, REPEATED, moment_of
from market.calendar.periods import local, trading_day_at
from market.calendar.words import day_words
from market.faults import Findings, quoted

_SORTED = (
    "Where the clocks go back, both passes of a half hour stand side by side, as if sorted by the "
    "clock. They are taken to run the same way in time as the rest of the file."
)


@dataclass
class RepeatedHour:
    """Holds that hour's readings back until the whole sheet has shown which way it runs."""

    # A row for each day has one column for both passes, whatever the order of the rows.
    row_per_reading: bool
    _held: list[Readings] = field(default_factory=list)
    _forwards: int = 0
    _backwards: int = 0

    def hold_back(self, readings: Readings) -> Readings:
        """The readings that can be placed at once. The others are kept for `release`."""
        if (repeated := readings.slot >= REPEATED).any():
            self._held.append(readings.only(repeated))
            readings = readings.only(~repeated)
        steps = np.diff(readings.slot)
        self._forwards += int(np.count_nonzero(steps == 1))
        self._backwards += int(np.count_nonzero(steps == -1))
        return readings

    def release(self, meters: MeterNumbers, findings: Findings) -> Readings | None:
        """The readings that can be placed. The others are left out, with a warning."""
        if not self._held:
            return None
        held, certain = _by_habit(together(self._held))
        rows = pl.DataFrame({"meter": held.meter, "slot": held.slot})
        seen, count = rows.select(
            seen=pl.int_range(pl.len()).over("meter", "slot"), count=pl.len().over("meter", "slot")
        )
        ordered = max(self._forwards, self._backwards) > 9 * min(self._forwards, self._backwards)
        placed = (count.to_numpy() > 1) & (ordered and self.row_per_reading)
        second = (seen.to_numpy() + (self._backwards > self._forwards)) % 2
        held = held._replace(slot=held.slot - REPEATED)
        if (tied := placed & _follows_its_twin(rows)).any():
            findings.warn("repeated_hour_order", _SORTED, int(held.line[tied][0]))
        cause = "gives that time only once" if ordered else "has its rows in no order of time"
        _warn(held.only(~placed & (held.micro_kwh >= 0)), cause, meters, findings)
        return together([held._replace(slot=held.slot + 2 * second).only(placed), certain])


def _by_habit(held: Readings) -> tuple[Readings, Readings]:
    """Those that are of either pass, and those that are certain.

    The half hour before the clocks go back is said to end at 01:00 or, on the old clock, at 02:00.
    A meter that has 02:00 more often than 01:00 has the second habit, and then 01:00 is certain.
    """
    at_two = held.slot >= AFTER_REPEATED
    if not at_two.any():
        return held, held.only(at_two)
    slot = held.slot % REPEATED
    night = (slot + 24) // 48
    at_one = ~at_two & np.isin(slot + 4, slot[at_two])
    rows = pl.DataFrame({"meter": held.meter, "night": night, "one": at_one, "two": at_two})
    ones, twos = (pl.col(name).sum().over("meter", "night") for name in ("one", "two"))
    old_clock = rows.select((twos > ones) & (twos > 1)).to_series().to_numpy()
    is_certain = np.where(old_clock, at_one, at_two)
    either = held._replace(slot=REPEATED + slot - 2 * at_two)
    return either.only(~is_certain), held._replace(slot=slot).only(is_certain)


def _follows_its_twin(rows: pl.DataFrame) -> Flags:
    slot = pl.col("slot")
    return rows.select(slot.eq_missing(slot.shift()).over("meter")).to_series().to_numpy()


def _warn(left: Readings, cause: str, meters: MeterNumbers, findings: Findings) -> None:
    ids = meters.ids(left.meter[:MOST_WARNED])
    for meter, slot, micro_kwh, line in zip(
        ids, left.slot, left.micro_kwh, left.line, strict=False
    ):
        start = moment_of(int(slot))
        findings.warn(
            "repeated_hour",
            f"The clocks went back in Trading Day {day_words(trading_day_at(start))}, and the file "
            f"{cause}. Meter {quoted(meter)} has {kwh_words(int(micro_kwh))} for the half hour "
            f"from {local(start):%H:%M} or for the one an hour later, so both are left as gaps. "
            "Send both passes, with offsets or period numbers.",
            int(line),
        )
    if (more := len(left.slot) - MOST_WARNED) > 0:
        findings.warn("repeated_hour", f"{more:,} more readings of a repeated hour are left out.")
