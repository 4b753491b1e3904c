"""The duty: price what can be priced, and settle a day that has ended and lacks nothing."""

from datetime import date
from fractions import Fraction

from daemon.core.duties import Outcome
from daemon.core.view import View
from daemon.subjects.balancing import gaps
from daemon.subjects.balancing.day import Day
from daemon.subjects.balancing.prices import PriceFiles
from daemon.subjects.balancing.statements import Statements
from market.balancing.charges.period import ResidualError
from market.calendar.words import period_words

# Real multipliers are within a few hundredths of 1. Beyond this, part of the market is missing.
PLAUSIBLE_LOSSES = Fraction(1, 5)


def settle_day(view: View, scope: date) -> Outcome:
    """The files and alarms that should stand for one Settlement Day."""
    day = Day(view, scope)
    outcome = Outcome(alarms=list(gaps.half_stacks(day)), again_at=[day.ends])
    ended = view.now >= day.ends
    if ended:
        outcome.alarms += gaps.obstacles(day)
    parties = _parties(view, day)
    prices = PriceFiles(day)
    if ended and day.registered.units and not outcome.alarms:
        _settle(day, parties, prices, outcome)
    elif outcome.alarms and view.issued_to("GBCHARGES", scope):
        return outcome  # The settled files stand. Prices from stacks alone would drop the others.
    elif stacked := [period for period in day.periods if day.has_stack(period)]:
        for period in stacked:
            prices.add(period)
    else:
        return outcome
    outcome.documents += prices.documents(parties)
    outcome.alarms += prices.alarms()
    outcome.warnings += prices.warnings
    return outcome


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


def _settle(day: Day, parties: list[str], prices: PriceFiles, outcome: Outcome) -> None:
    statements = Statements(day, parties)
    unshared, implausible = [], []
    for period in day.periods:
        prices.add(period)
        multipliers = set(day.metering(period).losses.multipliers.values())
        if any(abs(each.value - 1) > PLAUSIBLE_LOSSES for each in multipliers):
            implausible.append(period)
        try:
            if day.volumes.has_contracts:
                statements.add(period)
        except ResidualError:
            unshared.append(period)
    outcome.alarms += gaps.defaults(day)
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
