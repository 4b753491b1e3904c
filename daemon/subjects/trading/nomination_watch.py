"""Keep watch for Local Unit Nominations, also on days that no file has yet spoken of."""

from daemon.config.config import Config
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.forms.topics import FORMS
from market.calendar.periods import ONE_DAY, trading_day_at
from market.calendar.words import day_words
from market.trading.forms import LocalUnitNomination


def _watch(view: View, _: str) -> Outcome:
    """From Gate Closure until the day starts, while a late form can still have consent."""
    day = max(trading_day_at(view.now) + ONE_DAY, view.config.site.first_trading_day)
    timetable = view.config.timetable(day)
    outcome = Outcome(again_at=[timetable.gate_closure, timetable.start])
    if view.now >= timetable.gate_closure:
        filed = view.keys(FORMS[LocalUnitNomination], day)
        for unit in view.config.register.units_on(day):
            if unit.id not in filed:
                message = (
                    f"Gate Closure for {day_words(day)} has passed with no Local Unit Nomination "
                    f"for {unit.id}. It is taken as zero (ISC 9.2)."
                )
                outcome.alarms.append(Alarm("nomination_missing", message, unit.owner, day))
    return outcome


def _if_there_are_units(config: Config) -> list[str]:
    return ["units"] if config.register.units else []


DUTY = Duty(
    name="nomination_watch", stage=Stage.SCHEDULE, run=_watch, configured=_if_there_are_units
)
