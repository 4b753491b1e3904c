"""The deadlines of one Trading Day."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal

from market.calendar.business_days import Calendars
from market.calendar.periods import ONE_DAY, day_end, day_start, instant, month_end
from market.dated import RuleSet, provision

END_OF_DAY = time(23, 59, 59)


@dataclass(frozen=True, kw_only=True)
class TimetableRules(RuleSet):
    """The provisions that set each deadline."""

    since: date = date(2003, 4, 1)
    gate_days: Literal["business", "calendar"] = provision(
        "business", "Days that D-2 and D-3 count", "AP06 2, 5.2"
    )
    ntc_posting_days: int = provision(3, "NTC posting, before the day", "AP06 5.1", "days")
    ians_gate_days: int = provision(2, "Gate and allocation, before the day", "AP06 5.2", "days")
    ntc_posting_time: time = provision(time(10), "NTC posting, on D-3", "AP06 5.1")
    ians_gate_time: time = provision(time(12), "Gate for trades, on D-2", "AP06 5.2")
    reminder_minutes: int = provision(60, "Reminder before that gate", "AP06 5.2", "minutes")
    allocation_time: time = provision(time(16), "Allocation, on D-2", "AP06 5.3")
    moyle_posting_time: time = provision(time(10, 30), "Moyle NTC, on D-2", "Moyle, NTC Posting")
    moyle_reallocation_time: time = provision(time(9), "Last ICE change, on D-1", "ISC 12.2.1")
    gate_closure_time: time = provision(time(11), "Gate Closure, on D-1", "ISC Schedule 1")
    metering_days: int = provision(12, "Metering expected within", "ISC 19.1", "Business Days")
    statement_days: int = provision(15, "Statement due within", "ISC 19.2", "Business Days")


@dataclass(frozen=True)
class Timetable:
    """The moment of each deadline for one Trading Day."""

    day: date
    rules: TimetableRules
    calendars: Calendars

    def _days_before(self, count: int, clock: time) -> datetime:
        if self.rules.gate_days == "business":
            return instant(self.calendars.ireland.before(self.day, count), clock)
        return instant(self.day - count * ONE_DAY, clock)

    @property
    def ntc_posting(self) -> datetime:
        return self._days_before(self.rules.ntc_posting_days, self.rules.ntc_posting_time)

    @property
    def ians_gate(self) -> datetime:
        return self._days_before(self.rules.ians_gate_days, self.rules.ians_gate_time)

    @property
    def reminder(self) -> datetime:
        return self.ians_gate - timedelta(minutes=self.rules.reminder_minutes)

    @property
    def allocation(self) -> datetime:
        return self._days_before(self.rules.ians_gate_days, self.rules.allocation_time)

    @property
    def moyle_posting(self) -> datetime:
        return instant(self.day - 2 * ONE_DAY, self.rules.moyle_posting_time)

    @property
    def moyle_reallocation(self) -> datetime:
        return instant(self.day - ONE_DAY, self.rules.moyle_reallocation_time)

    @property
    def gate_closure(self) -> datetime:
        return instant(self.day - ONE_DAY, self.rules.gate_closure_time)

    @property
    def start(self) -> datetime:
        return day_start(self.day)

    @property
    def end(self) -> datetime:
        return day_end(self.day)

    @property
    def metering_due(self) -> datetime:
        last = self.calendars.northern_ireland.after(self.day, self.rules.metering_days)
        return instant(last, END_OF_DAY)

    @property
    def statement_due(self) -> datetime:
        """The start of the last Business Day on which this month's statement is in time."""
        business_days = self.calendars.northern_ireland
        return day_start(business_days.after(month_end(self.day), self.rules.statement_days))
