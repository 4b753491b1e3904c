"""A day's forms as they stand, after the operator's decisions."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from daemon.core.view import View
from daemon.ledger.topics import Scope, Topic
from daemon.subjects.forms.topics import AVAILABILITY, DECISIONS, FORMS
from market.trading.decisions import after_rejections, rejected_periods
from market.trading.forms import Form
from market.trading.lapses import ended_by, without_lapsed
from market.trading.trading_data import Availability, TradingData, key_of
from market.working import Filed

T = TypeVar("T")


def has_consent(view: View, day: Scope, receipt: int) -> bool:
    """Whether a consent to a late file stands."""
    decisions = (each.value for each in view.history(DECISIONS, day))
    return any(each.action == "accept-late" and each.receipt == receipt for each in decisions)


def _counts(view: View, day: Scope, receipt: int) -> bool:
    """A late file's records stay under its own receipt, so they outlast a withdrawn consent."""
    found = view.receipt(receipt)
    return not found or found.status == "accepted" or has_consent(view, day, receipt)


def versions(view: View, topic: Topic[T], day: Scope) -> list[Filed[T]]:
    """Every version of the parties' files of one kind that counts, oldest first."""
    return [each for each in view.history(topic, day) if _counts(view, day, each.receipt)]


def standing(
    view: View, topic: Topic[T], day: Scope, key: Callable[[T], str]
) -> dict[str, Filed[T]]:
    """The latest of those versions under each key, in order of key."""
    latest = view.records(topic, day)
    if all(_counts(view, day, each.receipt) for each in latest.values()):
        return latest
    return dict(sorted({key(each.value): each for each in versions(view, topic, day)}.items()))


def standing_under(
    view: View, topic: Topic[T], day: Scope, key: Callable[[T], str], wanted: str
) -> Filed[T] | None:
    """The latest version that counts under one key, without the cost of reading the others."""
    latest = view.record(topic, day, wanted)
    if latest is None or _counts(view, day, latest.receipt):
        return latest
    return standing(view, topic, day, key).get(wanted)


def as_filed(view: View, day: date, *kinds: type[Form]) -> TradingData:
    """A day's latest forms, whole: those of the kinds named, or else of all."""
    latest = (standing(view, FORMS[kind], day, key_of) for kind in kinds or FORMS)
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
    if view.is_replaced(receipt) or rejected_periods(decisions, receipt):
        return True
    return not all(_counts(view, day, receipt) for day in dict(keys))


def availability(view: View, day: date) -> dict[tuple[str, int], Availability]:
    """A day's declarations of Availability, by unit and period."""
    declared = (filed.value for filed in view.records(AVAILABILITY, day).values())
    return {(each.unit, each.period): each for each in declared}
