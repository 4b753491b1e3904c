"""Which meters are registered on a day, and in which group (ISC 3)."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.limits import Limits
from formats.metering.meter_ids import printed_among
from formats.metering.register import SPANS, read_register
from formats.tables.opener import open_sheets
from market.faults import Findings
from market.settlement.metered import MeterGroup

NOWHERE = -1


@dataclass(frozen=True, eq=False)
class MeterRegister:
    """The meters of config/meters.csv. Each is known by its place in `ids`."""

    # In order of meter id, then first day.
    spans: pl.DataFrame
    groups: list[MeterGroup]

    @cached_property
    def _starts_a_meter(self) -> pl.Series:
        return self.spans["meter_id"].ne_missing(self.spans["meter_id"].shift())

    @cached_property
    def ids(self) -> pl.Series:
        return self.spans["meter_id"].filter(self._starts_a_meter).rechunk()

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Each MPAN that is registered only as it is printed, by its bare digits."""
        printed = {core: text for text, core in printed_among(self.ids).items()}
        bare = pl.Series(list(printed), dtype=pl.String)
        return {core: printed[core] for core in bare.filter(self.places(bare) == NOWHERE)}

    @cached_property
    def loose_ids(self) -> pl.Series:
        """The ids as `loosely` gives them."""
        return loosely(self.ids)

    def groups_on(self, day: date) -> NDArray[np.int32]:
        """Each meter's place in `groups`, or `NOWHERE`."""
        meters = np.cumsum(self._starts_a_meter.to_numpy(), dtype=np.int32) - 1
        ordinal = day.toordinal()
        current = ((self.spans["first"] <= ordinal) & (self.spans["last"] >= ordinal)).to_numpy()
        groups = np.full(len(self.ids), NOWHERE, np.int32)
        groups[meters[current]] = self.spans["group"].to_numpy()[current]
        return groups

    def places(self, ids: pl.Series) -> NDArray[np.int32]:
        """Where each id is in `ids`, or `NOWHERE`."""
        return places_in(self.ids, ids)

    def registered(self, ids: pl.Series, day: date) -> NDArray[np.bool_]:
        """Which of some ids, in order, are registered. The cost goes by their range alone."""
        every = self.spans["meter_id"]
        first, end = every.search_sorted(ids[0], "left"), every.search_sorted(ids[-1], "right")
        near, ordinal = self.spans[first:end], day.toordinal()
        current = near["meter_id"].filter((near["first"] <= ordinal) & (near["last"] >= ordinal))
        return places_in(current, ids) > NOWHERE


def loosely(ids: pl.Series) -> pl.Series:
    """Ids without what is easily lost from one: case, spaces, punctuation and leading zeros."""
    return ids.str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0")


def places_in(known: pl.Series, ids: pl.Series) -> NDArray[np.int32]:
    """Where each id is in a sorted series, or `NOWHERE`."""
    if known.is_empty() or ids.is_empty():
        return np.full(len(ids), NOWHERE, np.int32)
    first = known.search_sorted(ids[0], "left")
    if known.slice(first, len(ids)).equals(ids):
        return np.arange(first, first + len(ids), dtype=np.int32)
    places = known.search_sorted(ids, "left").clip(upper_bound=len(known) - 1)
    found = (known.gather(places) == ids).to_numpy()
    return np.where(found, places.to_numpy().astype(np.int32), NOWHERE)


def load_register(
    path: Path | None,
    suppliers: Collection[str],
    units: Collection[str],
    limits: Limits,
    findings: Findings,
) -> MeterRegister:
    """Read the register, which is empty if there is no file. After a fault it is of no use."""
    if path:
        with findings.at(None):
            sheet = open_sheets(path, "meters.csv", limits, findings)[0]
            return MeterRegister(*read_register(sheet, suppliers, units, limits, findings))
    return MeterRegister(SPANS.to_frame(), [])
