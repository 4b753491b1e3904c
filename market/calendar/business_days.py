"""Business Days: Ireland's for AP06, and Northern Ireland's for the Interim Settlement Code."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal, TypeAlias

from market.calendar.periods import ONE_DAY

Country: TypeAlias = Literal["ireland", "northern_ireland"]
SATURDAY = 5


@cache
def _public_holidays(country: Country, year: int) -> frozenset[date]:
    import holidays  # Slow to import, and many commands need no calendar.

    if country == "ireland":
        return frozenset(holidays.country_holidays("IE", years=year, observed=False))
    return frozenset(holidays.country_holidays("GB", subdiv="NIR", years=year))


@dataclass(frozen=True)
class BusinessDays:
    """One country's working days: weekdays that are not public holidays."""

    country: Country
    added_holidays: frozenset[date] = frozenset()
    removed_holidays: frozenset[date] = frozenset()

    def __contains__(self, day: date) -> bool:
        if day.weekday() >= SATURDAY or day in self.added_holidays:
            return False
        return day in self.removed_holidays or day not in _public_holidays(self.country, day.year)

    def before(self, day: date, count: int = 1) -> date:
        return self._counted(day, count, -1)

    def after(self, day: date, count: int = 1) -> date:
        return self._counted(day, count, 1)

    def _counted(self, day: date, count: int, direction: int) -> date:
        while count:
            day += direction * ONE_DAY
            count -= day in self
        return day


@dataclass(frozen=True)
class Calendars:
    """The Business Days of both jurisdictions."""

    ireland: BusinessDays = BusinessDays("ireland")
    northern_ireland: BusinessDays = BusinessDays("northern_ireland")
