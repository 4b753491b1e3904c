"""Keep watch for NTC postings, which are missed on days that no file has yet spoken of."""

from daemon.config.config import Config
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.interconnectors.topics import NTC
from market.calendar.periods import EARLIEST_DAY, ONE_DAY, day_start, periods, trading_day_at
from market.calendar.words import day_words, period_words, time_words


def _watch(view: View, _: str) -> Outcome:
    """From D-3 until the allocation, which raises its own alarm if anybody has nominated."""
    outcome = Outcome()
    day = max(trading_day_at(view.now), view.config.site.first_trading_day)
    while (timetable := view.config.timetable(day)).ntc_posting <= view.now:
        if view.now < timetable.allocation:
            outcome.again_at.append(timetable.allocation)
            posted = view.keys(NTC, day)
            if missing := [p.number for p in periods(day) if str(p.number) not in posted]:
                message = (
                    f"The North–South NTC for {day_words(day)}, {period_words(missing)}, was due "
                    f"at {time_words(timetable.ntc_posting)} (AP06 5.1)."
                )
                outcome.alarms.append(Alarm("ntc_missing", message, day=day))
        day += ONE_DAY
    outcome.again_at.append(timetable.ntc_posting)
    return outcome


def _if_anyone_trades(config: Config) -> list[str]:
    southern = any(party.side == "south" for party in config.register.parties.values())
    return ["north_south"] if southern else []


# It reads only the operator's postings, so no party's file need be waited for.
DUTY = Duty(
    name="ntc_watch",
    stage=Stage.TRADING,
    run=_watch,
    configured=_if_anyone_trades,
    closes=lambda _config, _scope, _deadline: day_start(EARLIEST_DAY),
)
