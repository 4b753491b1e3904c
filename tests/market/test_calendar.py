from datetime import date

import pytest

from market.calendar.business_days import BusinessDays, Calendars
from market.calendar.periods import local, periods
from market.calendar.timetable import Timetable, TimetableRules
from market.calendar.words import period_words


def gate(day, rules=None, calendars=None):
    timetable = Timetable(day, rules or TimetableRules(), calendars or Calendars())
    return local(timetable.ians_gate).isoformat()


def test_the_long_day_is_as_in_ap06_appendix_1():
    day = periods(date(2005, 10, 29))
    shown = [(p.start_label, f"{p.start:%H:%M}") for p in day[36:42]]
    assert len(day) == 50
    assert shown == [
        ("00:00", "23:00"),
        ("00:30", "23:30"),
        ("01:00", "00:00"),
        ("01:30", "00:30"),
        ("01:00", "01:00"),
        ("01:30", "01:30"),
    ]


def test_the_short_day_is_as_in_ap06_appendix_1():
    day = periods(date(2006, 3, 25))
    assert len(day) == 46
    assert [p.start_label for p in day[36:41]] == ["00:00", "00:30", "02:00", "02:30", "03:00"]
    assert [p.end_label for p in day[35:39]] == ["00:00", "00:30", "01:00", "02:30"]


@pytest.mark.parametrize("day", [12, 13, 14])
def test_the_gate_for_saturday_to_monday_is_on_thursday(day):
    assert gate(date(2005, 11, day)) == "2005-11-10T12:00:00+00:00"


def test_an_irish_holiday_moves_the_gate():
    # Monday 31 October 2005 was the October holiday.
    assert gate(date(2005, 11, 1)) == "2005-10-27T12:00:00+01:00"


def test_good_friday_and_substitute_days_are_irish_business_days():
    ireland = BusinessDays("ireland")
    assert date(2006, 4, 14) in ireland
    assert date(2005, 12, 27) in ireland  # Christmas Day was a Sunday.
    assert date(2005, 12, 27) not in BusinessDays("northern_ireland")
    assert date(2005, 7, 12) not in BusinessDays("northern_ireland")


def test_a_site_can_count_calendar_days_and_change_holidays():
    assert gate(date(2005, 11, 14), TimetableRules(gate_days="calendar")).startswith("2005-11-12")
    changed = BusinessDays(
        "ireland", frozenset({date(2005, 10, 28)}), frozenset({date(2005, 10, 31)})
    )
    assert gate(date(2005, 11, 2), calendars=Calendars(changed)).startswith("2005-10-31")
    assert gate(date(2005, 11, 1), calendars=Calendars(changed)).startswith("2005-10-27")


def test_periods_are_listed_in_runs():
    assert period_words([7, 1, 2, 3]) == "periods 1-3, 7"
    assert period_words([4]) == "period 4"
