"""The parts of tieline.toml that every site has."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from daemon.config.tables import Table, within
from formats.limits import Limits
from market.calendar.business_days import BusinessDays, Calendars

Seconds = Annotated[float, Field(gt=0, le=3600)]


class SiteSettings(Table):
    """`[site]`: what the site is."""

    name: str = "Tieline"
    mode: Literal["live", "simulation"] = "live"
    first_trading_day: date = date.min
    # Addresses that speak for the operator.
    emails: tuple[str, ...] = ()
    # After a longer gap in its clock, a live site issues no bill until the time is confirmed.
    clock_gap_days: Annotated[int, within(1, 40, "days")] = 4


class IntakeSettings(Table):
    """`[intake]`: how long a file must rest, and how often the inbox is scanned."""

    quiet_seconds: Seconds = 0.4
    patience_seconds: Seconds = 5
    rescan_seconds: Seconds = 5
    polling: bool = False


class OutboxSettings(Table):
    """`[outbox]`: what goes beside the issued files, for programs and for people."""

    manifests: bool = False
    text_answers: bool = False


class HolidayChanges(Table):
    """The days that a site adds to one calendar's holidays, or takes from them."""

    add: frozenset[date] = frozenset()
    remove: frozenset[date] = frozenset()


class Holidays(Table):
    """`[holidays]`: changes to the two calendars of Business Days."""

    ireland: HolidayChanges = Field(default_factory=HolidayChanges)
    northern_ireland: HolidayChanges = Field(default_factory=HolidayChanges)

    @property
    def calendars(self) -> Calendars:
        south, north = self.ireland, self.northern_ireland
        return Calendars(
            BusinessDays("ireland", south.add, south.remove),
            BusinessDays("northern_ireland", north.add, north.remove),
        )


class SiteFile(Table):
    """The tables of tieline.toml that belong to no subject."""

    site: SiteSettings = Field(default_factory=SiteSettings)
    intake: IntakeSettings = Field(default_factory=IntakeSettings)
    outbox: OutboxSettings = Field(default_factory=OutboxSettings)
    holidays: Holidays = Field(default_factory=Holidays)
    limits: Limits = Limits()
    # Checked against the rule sets by `daemon.config.amendments`.
    rules: tuple[dict[str, Any], ...] = ()

    @field_validator("limits")
    @classmethod
    def _above_zero(cls, limits: Limits) -> Limits:
        if low := [name for name, value in vars(limits).items() if value < 1]:
            raise ValueError(f"{low[0]} must be at least 1")
        return limits

    @field_validator("rules", mode="before")
    @classmethod
    def _one_or_many(cls, rules: object) -> object:
        return [rules] if isinstance(rules, dict) else rules
