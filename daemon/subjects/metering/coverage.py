"""A cache of when each meter was ever read on one weekday, so that estimates need not search.

It may overstate, which only costs a look at a batch, but it never understates. So it serves a
view of any step, and can be deleted at any time.
"""

import hashlib
import json
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from daemon.config.site import Site
from daemon.subjects.metering import cache
from daemon.subjects.metering.register import NOWHERE, places_in
from daemon.subjects.metering.topics import Stored
from formats.metering.batches import meters_of
from formats.metering.sums import Bits

_SCHEMA = pl.Schema(
    {"meter_id": pl.String, "periods": pl.UInt64, "first": pl.Int32, "last": pl.Int32}
)


class EverRead(NamedTuple):
    """For some meters, the periods that each has ever had, and its first and last day."""

    periods: Bits
    first: NDArray[np.int32]
    last: NDArray[np.int32]

    def on(self, day: date) -> Bits:
        """The periods that each meter may have on the day."""
        within = (self.first <= day.toordinal()) & (day.toordinal() <= self.last)
        return np.where(within, self.periods, np.uint64(0))


class Coverage:
    """The cache for one weekday, brought up to date with some stored days."""

    def __init__(self, site: Site, stored: Mapping[date, list[Stored]]) -> None:
        """Covers at least these days, which share a weekday."""
        self._path = site.state / "cache" / f"meters-read-{min(stored).isoweekday()}.parquet"
        self._table, covered = self._load()
        digests = {day.isoformat(): _digest(batches) for day, batches in stored.items()}
        if new := [day for day in stored if covered.get(str(day)) != digests[str(day)]]:
            for day in new:
                self._add(day, stored[day])
            cache.save(site, self._path, self._table, {"days": json.dumps(covered | digests)})

    def of(self, ids: pl.Series) -> EverRead:
        places = places_in(self._table["meter_id"], ids)
        periods, first, last = (self._table[name].to_numpy()[places] for name in EverRead._fields)
        return EverRead(np.where(places == NOWHERE, np.uint64(0), periods), first, last)

    def _add(self, day: date, batches: list[Stored]) -> None:
        ordinal = pl.lit(day.toordinal(), pl.Int32)
        listed = (meters_of(batch.folder).select("meter_id", "periods") for batch in batches)
        rows = pl.concat(listed).with_columns(first=ordinal, last=ordinal)
        self._table = (
            pl.concat([self._table, rows])
            .group_by("meter_id", maintain_order=True)
            .agg(pl.col("periods").bitwise_or(), pl.col("first").min(), pl.col("last").max())
            .sort("meter_id")
        )

    def _load(self) -> tuple[pl.DataFrame, dict[str, str]]:
        if (data := cache.load(self._path)) is None:
            return _SCHEMA.to_frame(), {}
        return pl.read_parquet(data), json.loads(pl.read_parquet_metadata(data)["days"])


def _digest(batches: list[Stored]) -> str:
    names = " ".join(sorted(batch.folder.name for batch in batches))
    return hashlib.sha256(names.encode()).hexdigest()[:16]
