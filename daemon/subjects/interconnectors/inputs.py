"""What a day's allocation reads from the ledger and the configuration."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from daemon.core.view import View
from daemon.subjects.forms.inputs import as_filed, unrejected
from daemon.subjects.forms.topics import DECISIONS
from daemon.subjects.interconnectors.topics import (
    ASSIGNMENTS,
    HOLDINGS,
    MOYLE_NTC,
    NOMINATIONS,
    NTC,
    TRANSFERS,
)
from market.calendar.months import Month
from market.moyle.capacity import MoyleDay
from market.moyle.rules import MoyleRules
from market.superposition.capacity import PeriodNtc, assigned_mw, long_term_mw, ntc_by_period
from market.superposition.nominations import FLOWS, Assignment, Flow, Nomination, Rejection
from market.superposition.notifications import as_nomination
from market.trading.decisions import nomination_without, rejections_of
from market.trading.forms import TradeNotification
from market.trading.lapses import with_leavers
from market.trading.register import Entitlement, Register
from market.transfers.losses import Losses
from market.transfers.north_south import FLOWS as FLOW_OF
from market.working import Filed


def ians_files(view: View, day: date) -> dict[str, Filed[Nomination]]:
    """Each party's IANS, less the periods that the operator has rejected."""
    decisions, files = view.history(DECISIONS, day), view.records(NOMINATIONS, day)
    for party, filed in files.items():
        if rejected := rejections_of(filed, decisions):
            files[party] = replace(filed, value=nomination_without(filed.value, rejected))
    return files


def nominations(view: View, day: date) -> list[Nomination]:
    """Each party's IANS or else its notifications (AP06 1), less what is rejected."""
    notified = unrejected(view, day, TradeNotification).of(TradeNotification)
    return _together(ians_files(view, day), notified)


def whole_nominations(view: View, day: date) -> list[Nomination]:
    """Each party's IANS or else its notifications, with what is rejected."""
    notified = as_filed(view, day, TradeNotification).of(TradeNotification)
    return _together(view.records(NOMINATIONS, day), notified)


def _together(
    files: dict[str, Filed[Nomination]], notifications: Iterable[Filed[TradeNotification]]
) -> list[Nomination]:
    notified = defaultdict(list)
    for filed in notifications:
        if filed.value.party not in files:
            notified[filed.value.party].append(filed.value)
    return [*(filed.value for filed in files.values()), *map(as_nomination, notified.values())]


def rejections(view: View, day: date) -> dict[int, list[Rejection]]:
    """The rejections that stand against those nominations, by period."""
    found: dict[int, list[Rejection]] = defaultdict(list)
    if not (decisions := view.history(DECISIONS, day)):
        return found
    files = view.records(NOMINATIONS, day)
    for party, filed in files.items():
        for period, decision in rejections_of(filed, decisions).items():
            found[period].append(Rejection(decision.receipt, party))
    for notified in as_filed(view, day, TradeNotification).of(TradeNotification):
        if (form := notified.value).party not in files:
            trade = (form.party, form.user, FLOW_OF[form.direction])
            for period, decision in rejections_of(notified, decisions).items():
                found[period].append(Rejection(decision.receipt, form.party, trade))
    return found


def posted_ntc(view: View, day: date) -> dict[int, PeriodNtc]:
    """A day's North–South NTC, for each period that has a posting."""
    return ntc_by_period(view.history(NTC, day), view.config.timetable(day).ians_gate)


def registered_and_acquired(view: View, month: Month) -> list[Entitlement]:
    """Every entitlement that may hold in the month."""
    acquired = view.records(HOLDINGS, str(month)).values()
    return [*view.config.register.entitlements, *(each for f in acquired for each in f.value)]


def entitlements(view: View, day: date) -> list[Entitlement]:
    """Every entitlement that holds on a day."""
    return [each for each in registered_and_acquired(view, Month.of(day)) if day in each.span]


def assignments(view: View, day: date) -> list[Assignment]:
    """The assignments of LTCCE that stand for a day."""
    return [each.value for each in view.records(ASSIGNMENTS, day).values()]


def long_term(view: View, day: date) -> dict[Flow, dict[str, Decimal]]:
    """A day's LTCCE after assignments, by direction and party."""
    held, filed = entitlements(view, day), assignments(view, day)
    return {flow: long_term_mw(held, filed, flow, day) for flow in FLOWS}


def assigned(view: View, day: date) -> dict[Flow, dict[tuple[str, str], Decimal]]:
    """A day's assigned LTCCE, by direction and then by holder and assignee."""
    held, filed = entitlements(view, day), assignments(view, day)
    return {flow: assigned_mw(held, filed, flow, day) for flow in FLOWS}


def moyle_day(view: View, day: date) -> MoyleDay:
    """Moyle's rules, holdings and postings for a day."""
    return MoyleDay(
        day,
        view.config.rules(MoyleRules(), day),
        entitlements(view, day),
        view.history(MOYLE_NTC, day),
        view.config.timetable(day).moyle_reallocation,
    )


def settled_register(view: View, day: date) -> Register:
    """The register that a day is settled on: its own, and any leaver that has energy allocated."""
    made = view.value(TRANSFERS, day)
    accounts = {each.account for each in made.transfers} if made else set()
    return with_leavers(view.config.register, day, accounts)


def losses(view: View, day: date) -> Losses:
    """The interconnectors' losses on a day."""
    return view.config.rules(Losses(), day)
