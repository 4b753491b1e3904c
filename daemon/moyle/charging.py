"""Each month's capacity charge and Pass Through Charges, once the month has ended."""

from collections import defaultdict
from collections.abc import Iterator

from daemon.config.config import Config
from daemon.core.duties import Alarm, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.interconnectors.topics import HOLDINGS, TRANSFERS
from daemon.moyle.documents import documents
from daemon.moyle.settings import FILE, MOYLE
from daemon.moyle.topics import ROUNDS, rounds_of
from daemon.site import OPERATOR
from formats.moyle import results
from market.calendar.months import Month
from market.calendar.periods import day_end
from market.calendar.words import day_words
from market.faults import quoted
from market.moyle.auction.rounds import Purchase, purchases
from market.moyle.capacity import ROUTES
from market.moyle.charges import (
    Charge,
    PassThrough,
    capacity_charge,
    index_months,
    pass_through_shares,
)
from market.trading.forms import Direction
from market.working import Figure, given, total

KIND = "CAPACITY"


def _run(view: View, scope: str) -> Outcome:
    month = Month.named(scope)
    if view.now < (ended := day_end(month.last)):
        return Outcome(again_at=[ended])
    settings, outcome = view.config[MOYLE], Outcome()
    rounds = (each for auction in view.scopes(ROUNDS) for each in rounds_of(view, auction))
    bought = [each for each in purchases(rounds) if month.first in each.term]
    charges, waiting = [], set()
    for purchase in bought:
        if missing := [m for m in index_months(purchase, month.first) if m not in settings.rpi]:
            waiting |= {purchase.buyer, OPERATOR}
            message = (
                f"{purchase.buyer}'s Moyle capacity charge for {month.first:%b %Y} is waiting "
                f"for the RPI of {' and '.join(missing)}. Add it under [rpi] in config/{FILE}."
            )
            outcome.alarms.append(Alarm("rpi_missing", message, purchase.buyer))
        else:
            charges.append(capacity_charge(purchase, month.first, settings.rpi))
    for passed in settings.pass_through:
        if passed.month == scope:
            charges += _passed_through(view, passed, month, bought, outcome)
    charges.sort(key=lambda each: each.party)
    payers = {each.party for each in charges} | ({OPERATOR} if charges else set())
    for party in sorted((payers | view.issued_to(KIND, scope)) - waiting):
        own = (each for each in charges if party in (each.party, OPERATOR))
        outcome.documents += documents(KIND, [party], scope, results.charges(scope, own))
    return outcome


def _passed_through(
    view: View, passed: PassThrough, month: Month, bought: list[Purchase], outcome: Outcome
) -> Iterator[Charge]:
    """If nobody used the interconnector that way, it goes by capacity."""
    used = _use(view, month, passed.direction) if passed.shared_by == "use" else {}
    if not (weights := used or _capacity(view.config, month, passed.direction, bought)):
        message = (
            f"Nobody held Moyle {passed.direction} capacity in {month.first:%b %Y}, so nobody pays "
            f"{quoted(passed.name)}. Check its month and direction in config/{FILE}."
        )
        outcome.alarms.append(Alarm("pass_through_unshared", message))
    return pass_through_shares(passed, weights)


def _use(view: View, month: Month, direction: Direction) -> dict[str, Figure]:
    kwh = defaultdict(list)
    for day in month.days:
        filed = view.record(TRANSFERS, day)
        for each in filed.value.transfers if filed else ():
            if each.leg[:2] == ("moyle", direction):
                name = f"Allocated for {each.account} on {day_words(day)}"
                kwh[each.leg.holder].append(given(name, sum(each.kwh), "kWh"))
    return {
        p: total(parts).named("Energy allocated", "kWh", "ISC 12.3") for p, parts in kwh.items()
    }


def _capacity(
    config: Config, month: Month, direction: Direction, bought: list[Purchase]
) -> dict[str, Figure]:
    """As bought or registered. Assignments are left out, as for the capacity charge."""
    held = defaultdict(list)
    for each in (*config.register.entitlements, *(purchase.entitlement for purchase in bought)):
        count = sum(day in each.span for day in month.days)
        if each.route == ROUTES[direction] and each.mw and count:
            held[each.party].append(given("Holding", each.mw, "MW") * given("Days", count, ""))
    return {
        p: total(parts).named("Capacity held", "MW-days", "Moyle 4.6") for p, parts in held.items()
    }


DUTY = Duty(
    name="moyle_charges",
    stage=Stage.STATEMENTS,
    run=_run,
    started_by=[HOLDINGS],
    configured=lambda config: sorted({each.month for each in config[MOYLE].pass_through}),
)
