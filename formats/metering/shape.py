"""Where things are in a meter file: which columns hold the meter, the time and the readings."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from formats.metering.layouts import Edge
from formats.metering.words import Says
from formats.tables.cells import heading_key


class Values(NamedTuple):
    """A column of readings, what its heading says of them, and the column that marks them."""

    column: int
    says: Says
    mark: int | None = None
    # The supply point that its heading names, where each meter has a column.
    meter: str | None = None


class ByPeriod(NamedTuple):
    """A row for each reading, with its day and the number of its period. Our own is one."""

    day: int
    period: int


class ByStamp(NamedTuple):
    """A row for each reading, with a stamp in one column, or in a date and a time column."""

    stamp: tuple[int, ...]
    # None if the headings do not say.
    edge: Edge | None
    # The end of the half hour, where the stamp is its start.
    end: int | None = None


class ByDay(NamedTuple):
    """A row for each day, with a column for each half hour."""

    day: int
    # The first heading's minutes from midnight, or None if the columns are numbered.
    first_clock: int | None
    # Whether the headings say that their times are starts or ends.
    edge: Edge | None = None
    # Of 50 columns headed by time: how many come, on the long day, before the last two do.
    extra_after: int = 48


Timing: TypeAlias = ByPeriod | ByStamp | ByDay


@dataclass(frozen=True)
class Shape:
    """The headings of a meter file, and what each column that is used holds."""

    headings: tuple[str, ...]
    # The line of the headings or, if they are not the file's own, the line before the readings.
    line: int
    meter: int | None
    timing: Timing
    # For each series in a row (import, export), its one column or its column for each half hour.
    series: tuple[tuple[Values, ...], ...]
    # Columns that give the unit, direction or quality of the whole row.
    labels: tuple[int, ...]
    headings_assumed: bool = False
    # The row of units below the headings, if there is one. `line` is then its line.
    units: tuple[str, ...] = ()

    @property
    def is_ours(self) -> bool:
        """Whether the columns are those of Tieline's own layout, and no others."""
        keys = {heading_key(heading) for heading in self.headings} - {"estimated"}
        return keys == {"meterid", "tradingday", "period", "kwh"}

    @property
    def time_columns(self) -> tuple[int, ...]:
        """The columns that place a row in time."""
        timing = self.timing
        if isinstance(timing, ByStamp):
            return timing.stamp if timing.end is None else (*timing.stamp, timing.end)
        return (timing.day, timing.period) if isinstance(timing, ByPeriod) else (timing.day,)

    @property
    def spare_columns(self) -> list[int]:
        """The columns that have no part in the shape."""
        marks = (values.mark for series in self.series for values in series)
        used = {self.meter, *self.time_columns, *self.value_columns, *marks, *self.labels}
        return [column for column in range(len(self.headings)) if column not in used]

    @property
    def value_columns(self) -> list[int]:
        return [values.column for series in self.series for values in series]

    @property
    def time_column(self) -> int:
        return self.timing.stamp[0] if isinstance(self.timing, ByStamp) else self.timing.day

    def name(self, column: int) -> str:
        """A column's heading, made safe for a message."""
        heading = self.headings[column]
        return (
            heading if heading.isprintable() and 0 < len(heading) < 40 else f"Column {column + 1}"
        )
