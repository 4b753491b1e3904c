"""A month of Trading Days, one day, and the lines behind a day's totals."""

from datetime import date

from flask import Blueprint

from daemon.queries.browse import search
from daemon.queries.browse.days import every_partys_lines, latest_day, month_of_days, trading_day
from daemon.queries.status.days import today
from daemon.subjects.reports.accounts import MAKEUP, SPILL
from daemon.web.addresses import asked_day
from daemon.web.frame import Answer, looking, page
from daemon.web.pages.issued import paged_table
from formats.reports import money
from market.calendar.months import Month
from market.calendar.periods import periods

pages = Blueprint("days", __name__)


@pages.get("/days")
@pages.get("/days/<month:month>")
def calendar(month: Month | None = None) -> Answer:
    """A month's days, by default those around the latest. A form may ask for one day instead."""
    if asked := asked_day():
        return day(asked)
    with looking() as view:
        month = month or Month.of(latest_day(view))
        marks = month_of_days(view, month)
        return page(view, "calendar.html", month=month, marks=marks, today=today(view))


@pages.get("/days/<day:day>")
def day(day: date) -> Answer:
    """The allocation against the NTC, and each party's position."""
    with looking() as view:
        found = trading_day(view, day)
        charted = [found.total] * bool(found.accounts[1:]) + found.accounts
        data = {
            "periods": [[each.start_label, each.end_label] for each in periods(day)],
            "flows": [each.chart() for each in found.flows],
            "accounts": [money.chart(each) for each in charted if each],
        }
        return page(
            view,
            "day.html",
            day=day,
            periods=periods(day),
            found=found,
            charted=charted,
            data=data,
            received=search.received(view, search.Search(day=day)),
            makeup=MAKEUP,
            spill=SPILL,
        )


@pages.get("/days/<day:day>/<any(DAILY, MOYLE):kind>")
def lines(day: date, kind: str) -> Answer:
    """Every party's lines of one kind of file, which add up to a figure of the day."""
    with looking() as view:
        table = paged_table(kind, every_partys_lines(view, day, kind))
        return page(view, "day_lines.html", day=day, kind=kind, paged=table)
