"""The duty: price what can be priced, and settle a day that has ended and lacks nothing."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from daemon.config.site import OPERATOR
from daemon.core.duties import Outcome
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import WITHDRAWALS
from daemon.subjects.balancing import gaps, topics
from daemon.subjects.balancing.day import Day
from daemon.subjects.balancing.prices import PriceFiles
from daemon.subjects.balancing.statements import Statements, voided
from market.balancing.actions import Service
from market.balancing.charges.period import ResidualError
from market.balancing.settlement_day import period_start
from market.calendar.periods import HALF_HOUR
from market.calendar.words import period_words

# Real multipliers are within a few hundredths of 1. Beyond this, part of the market is missing.
PLAUSIBLE_LOSSES = Fraction(1, 5)
# What the charges leave out, where a period has such an action.
_NOT_BUILT = {
    Service.DEMAND_CONTROL: "the correction of parties' volumes for demand control",
    **dict.fromkeys(
        (Service.RESERVE_SCHEDULE, Service.RESERVE_NEED, Service.RESERVE_AGGREGATE),
        "the cashflows of Replacement Reserve",
    ),
}


def settle_day(view: View, scope: date) -> Outcome:
    """The files and alarms that should stand for one Settlement Day."""
    day = Day(view, scope)
    outcome = Outcome(alarms=list(gaps.half_stacks(day)), again_at=[day.ends])
    ended = view.now >= day.ends
    if ended:
        outcome.alarms += gaps.obstacles(day)
    parties = _parties(view, day)
    prices, was_settled = PriceFiles(day), view.issued_to("GBCHARGES", scope)
    if ended and day.registered.units and not outcome.alarms:
        _settle(day, parties, prices, outcome)
        if was_settled and not outcome.documents and _has_withdrawal(view, scope):
            outcome.documents += voided(view, scope)
    elif outcome.alarms and was_settled and not _has_withdrawal(view, scope):
        return outcome  # The settled files stand. Prices from stacks alone would drop the others.
    else:
        outcome.documents += voided(view, scope)
        _price_unsettled(view, day, prices, outcome)
    # Whoever has had prices is told when they change, even if none is left.
    if told := view.issued_to("GBPRICES", scope) | ({*parties, OPERATOR} if prices else set()):
        outcome.documents += prices.documents(sorted(told - {OPERATOR}))
    outcome.alarms += prices.alarms()
    outcome.warnings += prices.warnings
    return outcome


def _has_withdrawal(view: View, day: date) -> bool:
    """Whether a file that the day rested on has been withdrawn, so that its figures cannot stand.

    A withdrawal runs the readers of its records again, so the duty need not watch for others.
    """
    # A day that waits has not read these two.
    view.keys(topics.NOTIFICATIONS, day)
    view.keys(topics.PAIRS, day)
    own = view.untracked()
    return any(
        place[:2] in view.reads
        for receipt in own.keys(WITHDRAWALS, "")
        for place in own.brought_by(int(receipt))
    )


def _parties(view: View, day: Day) -> list[str]:
    """Those that have or had a part in the day, and any other whose side is GB."""
    register = view.config.register.parties
    named = {unit.lead_party for unit in day.registered.units.values()} | day.volumes.parties()
    named |= {day.registered.settings.system_operator, *view.issued_to("GBCHARGES", day.date)}
    return sorted(
        name
        for name, party in register.items()
        if name in named or (party.side == "gb" and day.date in party.span)
    )


def _price_unsettled(view: View, day: Day, prices: PriceFiles, outcome: Outcome) -> None:
    """Price the stacks. With no BM Units to wait for, price each ended period's Acceptances too."""
    derivable = [] if day.registered.units else day.actions.derivable()
    ends = {each: period_start(day.date, each) + HALF_HOUR for each in derivable}
    derived = [p for p in derivable if ends[p] <= view.now and not day.actions.stack_sides(p)]
    for period in day.periods:
        if day.has_stack(period) or period in derived:
            prices.add(period)
    outcome.alarms += gaps.defaults(day, derived)
    outcome.again_at += ends.values()


def _settle(day: Day, parties: list[str], prices: PriceFiles, outcome: Outcome) -> None:
    statements = Statements(day, parties)
    unshared, implausible = [], []
    services: dict[int, set[Service | None]] = {}
    for period in day.periods:
        prices.add(period)
        services[period] = {each.service for each in day.priced(period).actions}
        multipliers = {id(each): each for each in day.metering(period).losses.multipliers.values()}
        if any(abs(each.value - 1) > PLAUSIBLE_LOSSES for each in multipliers.values()):
            implausible.append(period)
        try:
            if day.volumes.has_contracts:
                statements.add(period)
        except ResidualError:
            unshared.append(period)
    outcome.alarms += [*gaps.defaults(day), *_not_built(day, services)]
    if implausible:
        message = (
            f"loss multipliers are far from 1 in {period_words(implausible)}. Check that every "
            "BM Unit is registered, and that exports are positive and imports negative."
        )
        outcome.alarms.append(gaps.alarm(day, "losses", message))
    if not day.volumes.has_contracts:
        message = "statements wait for contract volumes. If there are none, send one of zero."
        outcome.alarms.append(gaps.alarm(day, "no_contracts", message))
    elif excess := gaps.over_reallocated(day):
        outcome.alarms.append(excess)
    elif unshared:
        message = (
            "statements wait, since no metered energy can share the residual cashflow of "
            f"{period_words(unshared)} (BSC T4.10.2). Check the metered and contract volumes."
        )
        outcome.alarms.append(gaps.alarm(day, "residual", message))
    else:
        outcome.documents += statements.documents()
        outcome.owed = statements.owed


def _not_built(day: Day, services: dict[int, set[Service | None]]) -> Iterator[Alarm]:
    for what in dict.fromkeys(_NOT_BUILT.values()):
        bearing = {service for service, each in _NOT_BUILT.items() if each == what}
        if periods := [period for period, own in services.items() if own & bearing]:
            message = f"the charges of {period_words(periods)} leave out {what}. Settle that apart."
            yield gaps.alarm(day, "not_built", message)
