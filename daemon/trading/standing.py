"""A day's forms as they stand, after the operator's rejections."""

from dataclasses import replace
from datetime import date

from daemon.core.view import View
from daemon.trading.topics import AVAILABILITY, DECISIONS, FORMS
from market.trading.decisions import form_without, rejected_periods
from market.trading.forms import Form
from market.trading.standing import Availability, TradingData


def trading_data(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """Of the kinds named, or else of all."""
    decisions = [each.value for each in view.history(DECISIONS, day)]
    standing = []
    for kind in kinds or FORMS:
        for filed in view.records(FORMS[kind], day).values():
            rejected = rejected_periods(decisions, filed.receipt)
            if not rejected:
                standing.append(filed)
            elif filed.value.lines:  # A bid has no periods, so it can only be rejected whole.
                standing.append(replace(filed, value=form_without(filed.value, rejected)))
    return TradingData(standing)


def availability(view: View, day: date) -> dict[tuple[str, int], Availability]:
    declared = (filed.value for filed in view.records(AVAILABILITY, day).values())
    return {(each.unit, each.period): each for each in declared}
