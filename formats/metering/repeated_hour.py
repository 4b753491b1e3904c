"""The hour that the clocks show twice, when only the order of the rows tells its passes apart."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from formats.metering.columns import Flags
from formats.metering.meter_ids import MeterNumbers
from formats.metering.readings import Readings, kwh_words, together
from formats.metering.stamps import REPEATED, moment_of
from market.calendar.periods import local, trading_day_at
from market.calendar.words import day_words
from market.faults import Findings, quoted

# So that they leave room for other warnings.
_MOST_NAMED = 20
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
        held = together(self._held)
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
        return held._replace(slot=held.slot + 2 * second).only(placed)


def _follows_its_twin(rows: pl.DataFrame) -> Flags:
    slot = pl.col("slot")
    return rows.select(slot.eq_missing(slot.shift()).over("meter")).to_series().to_numpy()


def _warn(left: Readings, cause: str, meters: MeterNumbers, findings: Findings) -> None:
    ids = meters.ids(left.meter[:_MOST_NAMED])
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
    if (more := len(left.slot) - _MOST_NAMED) > 0:
        findings.warn("repeated_hour", f"{more:,} more readings of a repeated hour are left out.")
