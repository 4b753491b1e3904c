"""How the statements of the last few months stand."""

from datetime import date
from typing import NamedTuple

from daemon.core.view import View
from daemon.subjects.statements.monthly import to_be_stated
from daemon.subjects.statements.topics import VERSIONS
from market.calendar.months import Month
from market.calendar.periods import trading_day_at

MONTHS_BACK = 3


class Stated(NamedTuple):
    """A party's latest statement."""

    party: str
    version: int
    dated: date
    estimated: bool


class PastMonth(NamedTuple):
    """A month that has ended, and whose statements have been issued."""

    month: Month
    issued: list[Stated]
    waiting: list[str]


def past_months(view: View) -> list[PastMonth]:
    """The recent months that have ended and are to be stated, oldest first."""
    current = Month.of(trading_day_at(view.now))
    months = (_past_month(view, current.plus(-back)) for back in range(MONTHS_BACK, 0, -1))
    return [each for each in months if each.issued or each.waiting]


def _past_month(view: View, month: Month) -> PastMonth:
    versions = {party: filed.value for party, filed in view.records(VERSIONS, str(month)).items()}
    issued = [Stated(p, len(v.dates), v.dates[-1], v.estimated) for p, v in versions.items()]
    return PastMonth(month, issued, [p for p in to_be_stated(view, month) if p not in versions])
