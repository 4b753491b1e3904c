"""Each month's capacity charge and Pass Through Charges, once the month has ended."""

from collections.abc import Iterator

from daemon.config.site import OPERATOR
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.interconnectors.topics import HOLDINGS, TRANSFERS
from daemon.subjects.moyle.documents import documents
from daemon.subjects.moyle.settings import FILE, MOYLE
from daemon.subjects.moyle.topics import ROUNDS, rounds_of
from formats.moyle import results
from market.calendar.months import Month
from market.calendar.periods import day_end
from market.faults import quoted
from market.moyle.auction.rounds import Purchase, purchases
from market.moyle.charges import (
    Charge,
    PassThrough,
    capacity_charge,
    index_months,
    pass_through_shares,
    weights_for,
)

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
    made = {day: view.value(TRANSFERS, day) for day in month.days}
    transfers = {day: each.transfers if each else () for day, each in made.items()}
    held = [*view.config.register.entitlements, *(each.entitlement for each in bought)]
    if not (weights := weights_for(passed, transfers, held)):
        message = (
            f"Nobody held Moyle {passed.direction} capacity in {month.first:%b %Y}, so nobody pays "
            f"{quoted(passed.name)}. Check its month and direction in config/{FILE}."
        )
        outcome.alarms.append(Alarm("pass_through_unshared", message))
    return pass_through_shares(passed, weights)


DUTY = Duty(
    name="moyle_charges",
    stage=Stage.STATEMENTS,
    run=_run,
    started_by=[HOLDINGS],
    configured=lambda config: sorted({each.month for each in config[MOYLE].pass_through}),
)
