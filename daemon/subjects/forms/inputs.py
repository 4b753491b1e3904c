"""A day's forms as they stand, after the operator's rejections."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from daemon.core.view import View
from daemon.subjects.forms.topics import AVAILABILITY, DECISIONS, FORMS
from market.trading.decisions import EVERY_PERIOD, form_without, rejected_periods
from market.trading.forms import Form
from market.trading.trading_data import Availability, TradingData


def trading_data(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """The forms that stand for a day: those of the kinds named, or else of all."""
    decisions = [each.value for each in view.history(DECISIONS, day)]
    standing = []
    for kind in kinds or FORMS:
        for filed in view.records(FORMS[kind], day).values():
            rejected = rejected_periods(decisions, filed.receipt)
            if rejected and filed.value.lines:
                standing.append(replace(filed, value=form_without(filed.value, rejected)))
            elif rejected != EVERY_PERIOD:  # A bid has no periods, so it is rejected only whole.
                standing.append(filed)
    return TradingData(standing)


def no_longer_stands(_: object, view: View, receipt: int, keys: Sequence[tuple[str, str]]) -> bool:
    """Whether a file was replaced or rejected, so that a repeat of it is no duplicate."""
    decisions = (each.value for scope in dict(keys) for each in view.history(DECISIONS, scope))
    return view.is_replaced(receipt) or bool(rejected_periods(decisions, receipt))


def availability(view: View, day: date) -> dict[tuple[str, int], Availability]:
    """A day's declarations of Availability, by unit and period."""
    declared = (filed.value for filed in view.records(AVAILABILITY, day).values())
    return {(each.unit, each.period): each for each in declared}
