"""Named layouts: what a collector's files leave unsaid, as `[layouts.NAME]` in tieline.toml."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, field_validator

Unit: TypeAlias = Literal["kWh", "Wh", "MWh", "kW", "MW"]
Edge: TypeAlias = Literal["start", "end"]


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
    value_column: str | None = None

    @field_validator("files", mode="before")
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


def layout_for(file_name: str, layouts: Mapping[str, Layout]) -> Layout:
    """The first layout that claims the name, in any letter case, or else one that says nothing."""
    for layout in layouts.values():
        if any(fnmatchcase(file_name.casefold(), files.casefold()) for files in layout.files):
            return layout
    return Layout()
