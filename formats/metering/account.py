"""What a meter file was taken to say, in a few words for its acknowledgement."""

from collections.abc import Sequence

import polars as pl

from formats.metering.batches import Batch
from formats.metering.readings import kwh_words
from formats.metering.shape import ByDay, ByPeriod, Shape
from formats.words import counted
from market.calendar.words import weekday_words

_MOST_LISTED = 5


def layout_words(shape: Shape) -> str:
    """A sheet's family, and the columns that its meters and readings were taken from."""
    if shape.is_ours:
        return "Tieline's own"
    if isinstance(shape.timing, ByDay):
        said = f"a row for each day, with {len(shape.series[0])} half hours"
    else:
        family = "period" if isinstance(shape.timing, ByPeriod) else "time"
        names = " and ".join(shape.name(series[0].column) for series in shape.series)
        if shape.series[0][0].meter:
            return f"a row for each {family}, with a column for each meter"
        said = f"a row for each {family}, with readings under {names}"
    if shape.headings_assumed:
        return f"{said} and no headings (assumed)"
    return said if shape.meter is None else f"{said} and meters under {shape.name(shape.meter)}"


def contents(batches: Sequence[Batch]) -> dict[str, str]:
    """The Trading Days of some batches, which are in order, and their totals by meter."""
    first, last = batches[0].day, batches[-1].day
    days = weekday_words(first)
    if first != last:
        days += f" to {weekday_words(last)} ({len(batches):,} days)"
    totals = pl.concat(batch.summary.select("meter_id", "total") for batch in batches)
    totals = totals.cast({"total": pl.Int128})
    ids = pl.concat(batch.ids[: _MOST_LISTED + 1] for batch in batches).unique().sort()
    listed = [
        f"{meter} {kwh_words(int(totals['total'].filter(totals['meter_id'] == meter).sum()))}"
        for meter in ids[:_MOST_LISTED]
    ]
    meters = len(batches[0].ids) if first == last else totals["meter_id"].n_unique()
    if meters > _MOST_LISTED:
        listed.append(f"{meters - _MOST_LISTED:,} more")
    readings = counted(sum(batch.readings for batch in batches), "reading")
    whole = f"{kwh_words(int(totals['total'].sum()))} in all, from {readings}"
    return {"trading_day": days, "totals": "; ".join([*listed, whole])}
