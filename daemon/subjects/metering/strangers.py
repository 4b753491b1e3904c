"""The warning for meters that are not registered, with the registered id that each may mean."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from daemon.subjects.metering.register import MeterRegister, loosely
from formats.metering.batches import Batch
from market.calendar.words import day_words
from market.faults import Findings, quoted

_MOST_NAMED = 10


def warn_of_unregistered(
    batches: Iterable[Batch], meters: MeterRegister, findings: Findings
) -> None:
    """Name the first few meters that are not registered on a day for which they have readings."""
    strangers = {
        batch.day: batch.ids.filter(pl.Series(np.logical_not(registered)))
        for batch in batches
        if not (registered := meters.registered(batch.ids, batch.day)).all()
    }
    if not strangers:
        return
    ids = pl.concat(strangers.values()).unique().sort()
    more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    days = " to ".join(map(day_words, sorted({min(strangers), max(strangers)})))
    findings.warn(
        "unregistered_meter",
        f"Not registered for {days}: {', '.join(map(quoted, ids[:_MOST_NAMED]))}{more}. "
        "The readings are kept, and count once config/meters.csv has the meter (ISC 3.1)."
        + "".join(_near_misses(ids[:_MOST_NAMED], meters)),
    )


def _near_misses(ids: pl.Series, meters: MeterRegister) -> Iterable[str]:
    keys = loosely(ids)
    near = meters.loose_ids.is_in(keys.implode())
    known = dict(zip(meters.loose_ids.filter(near), meters.ids.filter(near), strict=True))
    for meter, key in zip(ids, keys, strict=True):
        if (registered := known.get(key, meter)) != meter:
            by_zeros = registered.lstrip("0") == meter.lstrip("0")
            yield (
                f" Is {quoted(meter)} the register's {quoted(registered)}?"
                + " A spreadsheet drops leading zeros." * by_zeros
            )
