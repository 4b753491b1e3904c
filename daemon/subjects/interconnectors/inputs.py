"""What a day's allocation reads from the ledger and the configuration."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from daemon.core.view import View
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.forms.topics import DECISIONS
from daemon.subjects.interconnectors.topics import (
    ASSIGNMENTS,
    HOLDINGS,
    MOYLE_NTC,
    NOMINATIONS,
    NTC,
)
from market.calendar.months import Month
from market.moyle.capacity import MoyleDay
from market.moyle.rules import MoyleRules
from market.superposition.capacity import PeriodNtc, long_term_mw, ntc_by_period
from market.superposition.nominations import FLOWS, Flow, Nomination
from market.superposition.notifications import as_nomination
from market.trading.decisions import nomination_without, rejected_periods
from market.trading.forms import TradeNotification
from market.trading.register import Entitlement
from market.transfers.losses import Losses
from market.working import Filed


def ians_files(view: View, day: date) -> dict[str, Filed[Nomination]]:
    """Each party's IANS, less the periods that the operator has rejected."""
    decisions = [each.value for each in view.history(DECISIONS, day)]
    files = view.records(NOMINATIONS, day)
    for party, filed in files.items():
        if rejected := rejected_periods(decisions, filed.receipt):
            files[party] = replace(filed, value=nomination_without(filed.value, rejected))
    return files


def nominations(view: View, day: date) -> list[Nomination]:
    """Each party's IANS or, if it has none, its Nominated Trade Notifications (AP06 1)."""
    files, notified = ians_files(view, day), defaultdict(list)
    for filed in trading_data(view, day, TradeNotification).of(TradeNotification):
        if filed.value.party not in files:
            notified[filed.value.party].append(filed.value)
    return [*(filed.value for filed in files.values()), *map(as_nomination, notified.values())]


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


def long_term(view: View, day: date) -> dict[Flow, dict[str, Decimal]]:
    """A day's LTCCE after assignments, by direction and party."""
    held = entitlements(view, day)
    assignments = [filed.value for filed in view.records(ASSIGNMENTS, day).values()]
    return {flow: long_term_mw(held, assignments, flow, day) for flow in FLOWS}


def moyle_day(view: View, day: date) -> MoyleDay:
    """Moyle's rules, holdings and postings for a day."""
    return MoyleDay(
        day,
        view.config.rules(MoyleRules(), day),
        entitlements(view, day),
        view.history(MOYLE_NTC, day),
        view.config.timetable(day).moyle_reallocation,
    )


def losses(view: View, day: date) -> Losses:
    """The interconnectors' losses on a day."""
    return view.config.rules(Losses(), day)
