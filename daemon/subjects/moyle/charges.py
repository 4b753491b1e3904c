"""Each month's capacity charge and Pass Through Charges, once the month has ended."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Owed, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import REWORKS
from daemon.subjects.interconnectors.topics import HOLDINGS, TRANSFERS
from daemon.subjects.moyle.documents import documents
from daemon.subjects.moyle.invoices import MoyleAccount, charged
from daemon.subjects.moyle.settings import FILE, MOYLE
from daemon.subjects.moyle.topics import INVOICED, OPENINGS, ROUNDS, Opening, rounds_of
from daemon.subjects.statements.gaps import gap_alarms
from formats.moyle import results
from market.calendar.months import Month
from market.calendar.periods import day_end
from market.faults import quoted
from market.moyle.auction.rounds import Purchase, purchases
from market.moyle.charges import (
    Charge,
    Held,
    PassThrough,
    capacity_charge,
    index_months,
    pass_through_shares,
    weights_for,
)

KIND = "CAPACITY"


@dataclass
class _Reckoned:
    charges: list[Charge] = field(default_factory=list)
    # Those whose charges cannot be worked out yet.
    waiting: set[str] = field(default_factory=set)
    alarms: list[Alarm] = field(default_factory=list)

    def of(self, party: str) -> list[Charge]:
        own = (each for each in self.charges if party in (each.party, OPERATOR))
        return sorted(own, key=lambda each: each.party)


def _run(view: View, scope: str) -> Outcome:
    month = Month.named(scope)
    if view.now < (ended := day_end(month.last)):
        return Outcome(again_at=[ended], owed=lambda: _owed_so_far(view, month))
    reckoned, opening = _reckon(view, month), view.value(OPENINGS, scope) or _opening(view, month)
    accounts = _accounts(view, month, reckoned, opening)
    outcome = Outcome(
        records=[OPENINGS.record(scope, "", opening)],
        alarms=[*reckoned.alarms, *gap_alarms(month, {e.party: e.gaps for e in accounts})],
        owed=lambda: (each.owed for each in accounts),
    )
    if OPERATOR not in reckoned.waiting and (
        reckoned.charges or OPERATOR in view.issued_to(KIND, scope)
    ):
        outcome.documents += _file(OPERATOR, month, reckoned)
    for account in accounts:
        # A party's file is the statement behind its invoice, so the two wait together.
        file = _file(account.party, month, reckoned)
        if bill := account.bill(file):
            outcome.bills.append(bill)
        else:
            outcome.documents += file
        outcome.records += account.records
    return outcome


def _owed_so_far(view: View, month: Month) -> Iterator[Owed]:
    accounts = _accounts(view, month, _reckon(view, month), Opening({}, 0))
    return (each.owed for each in accounts)


def _accounts(
    view: View, month: Month, reckoned: _Reckoned, opening: Opening
) -> list[MoyleAccount]:
    """A month that is reworked is invoiced whole, whatever was charged before."""
    scope = str(month)
    parties = {each.party for each in reckoned.charges} | view.issued_to(KIND, scope)
    earlier = {} if view.keys(REWORKS, scope) else opening.charged
    return [
        MoyleAccount(view, month, party, reckoned.of(party), earlier.get(party, ()))
        for party in sorted({*parties, *view.keys(INVOICED, scope)} - reckoned.waiting - {OPERATOR})
    ]


def _file(party: str, month: Month, reckoned: _Reckoned) -> list[Document]:
    rows = results.charges(str(month), reckoned.of(party))
    return list(documents(KIND, [party], str(month), rows))


def _opening(view: View, month: Month) -> Opening:
    """Format 1 left the invoices to Moyle, so what it charged must not be invoiced again."""
    parties, task = (
        view.issued_to(KIND, str(month)) - {OPERATOR},
        {"duty": DUTY.name, "scope": str(month)},
    )
    steps = [each for each in view.steps_since(0) if each.detail == task] if parties else []
    then = _reckon(view.before(steps[-1]), month) if steps else _Reckoned()
    return Opening({party: charged(then.of(party)) for party in sorted(parties)}, view.step)


def _reckon(view: View, month: Month) -> _Reckoned:
    settings, found = view.config[MOYLE], _Reckoned()
    rounds = (each for auction in view.scopes(ROUNDS) for each in rounds_of(view, auction))
    held = settings.held if month.last >= view.config.site.first_trading_day else ()
    every: list[Purchase | Held] = [*purchases(rounds), *held]
    bought = [each for each in every if month.first in each.term]
    for purchase in bought:
        if missing := [m for m in index_months(purchase, month.first) if m not in settings.rpi]:
            found.waiting |= {purchase.buyer, OPERATOR}
            message = (
                f"{purchase.buyer}'s Moyle capacity charge for {month.first:%b %Y} is waiting "
                f"for the RPI of {' and '.join(missing)}. Add it under [rpi] in config/{FILE}."
            )
            found.alarms.append(Alarm("rpi_missing", message, purchase.buyer))
        else:
            found.charges.append(capacity_charge(purchase, month.first, settings.rpi))
    for passed in settings.pass_through:
        if passed.month == str(month):
            found.charges += _passed_through(view, passed, bought, found.alarms)
    return found


def _passed_through(
    view: View, passed: PassThrough, bought: Sequence[Purchase | Held], alarms: list[Alarm]
) -> Iterator[Charge]:
    month = Month.named(passed.month)
    made = {day: view.value(TRANSFERS, day) for day in month.days}
    transfers = {day: each.transfers if each else () for day, each in made.items()}
    held = [*view.config.register.entitlements, *(each.entitlement for each in bought)]
    if not (weights := weights_for(passed, transfers, held)):
        message = (
            f"Nobody held Moyle {passed.direction} capacity in {month.first:%b %Y}, so nobody pays "
            f"{quoted(passed.name)}. Check its month and direction in config/{FILE}."
        )
        alarms.append(Alarm("pass_through_unshared", message))
    return pass_through_shares(passed, weights)


DUTY = Duty(
    name="moyle_charges",
    stage=Stage.STATEMENTS,
    run=_run,
    started_by=[HOLDINGS],
    configured=lambda config: sorted({each.month for each in config[MOYLE].pass_through}),
)
