"""The days on which two versions of meters.csv differ."""

from datetime import date
from typing import TYPE_CHECKING

from daemon.config.config import Config
from daemon.subjects.metering.settings import METERS
from market.dated import Span

if TYPE_CHECKING:
    import polars as pl


def changed_days(old: Config, new: Config) -> list[Span]:
    """Each span in which some meter is registered otherwise. A few days too many do no harm."""
    if old.digests.get("meters.csv") == new.digests.get("meters.csv"):
        return []
    import polars as pl

    rows = pl.concat([_rows(old), _rows(new)])
    differing = rows.filter(~rows.is_duplicated())
    # A row whose last day alone has moved touches only the days between its two ends.
    spans = differing.group_by("meter_id", "group", "first").agg(
        start=pl.when(pl.len() > 1).then(pl.col("last").min() + 1).otherwise(pl.col("first").min()),
        end=pl.col("last").max(),
    )
    ends = spans.select("start", "end").unique().iter_rows()
    return [Span(date.fromordinal(start), date.fromordinal(end)) for start, end in ends]


def _rows(config: Config) -> "pl.DataFrame":
    import polars as pl

    register = config[METERS]
    groups = pl.Series("group", [repr(group) for group in register.groups], pl.String)
    return register.spans.select(
        "meter_id", "first", "last", group=groups.gather(register.spans["group"])
    )
