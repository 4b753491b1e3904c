"""Named layouts: what a collector's files leave unsaid, as `[layouts.NAME]` in tieline.toml."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator

Unit: TypeAlias = Literal["kWh", "Wh", "MWh", "kW", "MW", "W"]
Edge: TypeAlias = Literal["start", "end"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
Meaning: TypeAlias = Literal[
    Unit, "import", "export", "reactive", "actual", "estimated", "missing", "invalid"
]


class Layout(BaseModel):
    """Settings for reading one collector's files. What a file says of itself prevails."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # The names of the files that have this layout, with * and ? as wildcards.
    files: tuple[str, ...] = ()
    meter: str | None = None
    zone: str | None = None
    stamp: Edge | None = None
    unit: Unit | None = None
    direction: Literal["import", "export"] | None = None
    # Where a day of numbered periods begins.
    day_starts: Literal["00:00", "06:00"] | None = None
    # Headings for a file that has none. Columns beyond them are periods 1, 2 and so on.
    headings: tuple[str, ...] = ()
    # The file's own headings, where they are not ones that we know.
    meter_column: str | None = None
    date_column: str | None = None
    period_column: str | None = None
    value_column: str | None = None
    # Of dates in figures, such as 25/02/18.
    date_order: DateOrder | None = None
    # What the file's own channels and marks mean, where they are not ones that we know.
    labels: dict[str, Meaning] = Field(default_factory=dict)
    # Headings of columns, and first words of titles, that say nothing of the readings.
    ignore: tuple[str, ...] = ()
    # False vouches that values which only rise are each a half hour's energy all the same.
    cumulative: Literal[False] | None = None

    @field_validator("files", "ignore", mode="before")
    @classmethod
    def _one_or_many(cls, files: object) -> object:
        return (files,) if isinstance(files, str) else files

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        try:
            return zone and ZoneInfo(zone).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("is not a time zone, such as Europe/London or UTC") from None

    def meaning_of(self, label: str) -> Meaning | None:
        """What `labels` says of a cell, in any letter case."""
        wanted = label.casefold()
        return next((means for own, means in self.labels.items() if own.casefold() == wanted), None)

    def ignores(self, text: str) -> bool:
        """Whether `ignore` has a heading, or the start of a title."""
        return any(text.casefold().startswith(each.casefold()) for each in self.ignore if each)


def layout_for(file_name: str, layouts: Mapping[str, Layout]) -> Layout:
    """The first layout that claims the name, in any letter case, or else one that says nothing."""
    for layout in layouts.values():
        if any(fnmatchcase(file_name.casefold(), files.casefold()) for files in layout.files):
            return layout
    return Layout()
