"""What has been issued for a day: the terms that it was made on, and which periods have begun."""

from bisect import bisect_left
from dataclasses import replace
from datetime import date
from typing import Any

from daemon.core.view import View
from daemon.ledger.topics import Topic
from daemon.subjects.forms.topics import DECISIONS
from daemon.subjects.interconnectors.topics import MOYLE_NTC, TRANSFERS
from market.calendar.periods import periods
from market.working import Filed


def view_at_issue(view: View, topic: Topic[Any], day: date, step: int) -> View:
    """The files and configuration that an allocation was made from.

    A record of format 1 notes no step. It was made afresh each time, so its own step serves.
    """
    if not step:

        def stored_by(each: int) -> int:
            return len(replace(view.untracked(), step=each).history(topic, day))

        step = bisect_left(range(view.step + 1), stored_by(view.step), key=stored_by)
    return view.as_of(step)


def last_heard(view: View, day: date) -> int:
    """The receipt of the day's last decision or Moyle posting."""
    return max((each.receipt for each in _news(view, day)), default=0)


def begun_periods(view: View, day: date) -> set[int]:
    """The periods that have begun, less any for which something came in time and is yet unheard.

    So a rejection or a rise that came while the daemon was down still has its effect.
    """
    stored = view.value(TRANSFERS, day)
    heard = stored.heard if stored else None
    unheard = (each for each in _news(view, day) if heard is not None and each.receipt > heard)
    by = min((each.received_at for each in unheard), default=view.now)
    return {period.number for period in periods(day) if period.start <= min(by, view.now)}


def _news(view: View, day: date) -> list[Filed[Any]]:
    return [*view.history(DECISIONS, day), *view.history(MOYLE_NTC, day)]
