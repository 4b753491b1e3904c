"""A day's forms as they stand, after the operator's decisions."""

from collections.abc import Sequence
from datetime import date

from daemon.core.view import View
from daemon.subjects.forms.topics import AVAILABILITY, DECISIONS, FORMS
from market.trading.decisions import after_rejections, rejected_periods
from market.trading.forms import Form
from market.trading.lapses import ended_by, without_lapsed
from market.trading.trading_data import Availability, TradingData


def as_filed(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """A day's latest forms, whole: those of the kinds named, or else of all."""
    latest = (view.records(FORMS[kind], day) for kind in kinds or FORMS)
    return TradingData([filed for forms in latest for filed in forms.values()])


def unrejected(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """Those forms, less what the operator has rejected."""
    decisions = view.history(DECISIONS, day)
    left = (after_rejections(each, decisions) for each in as_filed(view, day, *kinds).forms)
    return TradingData([each for each in left if each])


def trading_data(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """The forms that stand for a day: as filed, less what is rejected and what has lapsed."""
    data = unrejected(view, day, *kinds)
    return without_lapsed(data, ended_by(day, view.config.register)) if data.forms else data


def no_longer_stands(_: object, view: View, receipt: int, keys: Sequence[tuple[str, str]]) -> bool:
    """Whether a file was replaced or rejected, so that a repeat of it is no duplicate."""
    decisions = (each.value for day in dict(keys) for each in view.history(DECISIONS, day))
    return view.is_replaced(receipt) or bool(rejected_periods(decisions, receipt))


def availability(view: View, day: date) -> dict[tuple[str, int], Availability]:
    """A day's declarations of Availability, by unit and period."""
    declared = (filed.value for filed in view.records(AVAILABILITY, day).values())
    return {(each.unit, each.period): each for each in declared}
