"""Open each iteration's bids when it has closed, and tell everyone what they may know."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.subjects.moyle.documents import documents
from daemon.subjects.moyle.settings import FILE, MOYLE
from daemon.subjects.moyle.topics import BIDS, ROUNDS, holding_records, rounds_of
from formats.moyle import results
from market.moyle.auction.rounds import Round, is_finished, is_over, next_round, not_held, purchases
from market.moyle.auction.terms import Auction

# A form received on the very second of the close is in time.
ONE_SECOND = timedelta(seconds=1)


def _run(view: View, name: str) -> Outcome:
    auction, rounds = view.config[MOYLE].auctions.get(name), rounds_of(view, name)
    outcome = Outcome()
    while auction and not is_over(auction, rounds):
        iteration = auction.iterations[len(rounds)]
        if view.now <= iteration.closes:
            outcome.again_at.append(iteration.closes + ONE_SECOND)
            break
        forms = [f for f in view.records(BIDS, name).values() if f.value.letter == iteration.letter]
        names = {id_: party.name for id_, party in sorted(view.config.register.parties.items())}
        rounds.append(next_round(auction, rounds, forms, names))
        outcome.records.append(ROUNDS.record(name, iteration.letter, rounds[-1]))
    outcome.records += holding_records(
        f"auction/{name}", [p.entitlement for p in purchases(rounds)]
    )
    for cleared in rounds:
        outcome.documents += (*_outcomes(cleared), *_averages(cleared))
    if is_finished(rounds):
        for needless in not_held(rounds, view.records(BIDS, name).values()):
            outcome.documents += _outcomes(needless)
    if rounds and is_over(auction, rounds):
        everyone = [*rounds[-1].parties, OPERATOR]
        outcome.documents += documents("HOLDINGS", everyone, name, results.holdings(rounds))
    outcome.alarms += _alarms(name, auction, rounds)
    return outcome


def _scope(cleared: Round) -> str:
    return f"{cleared.auction}-{cleared.iteration.letter}"


def _outcomes(cleared: Round) -> Iterator[Document]:
    scope, bought = _scope(cleared), purchases([cleared])
    for bidder in sorted({each.bidder for each in cleared.decisions}):
        own = (each for each in cleared.decisions if each.bidder == bidder)
        yield from documents(
            "BIDS", [bidder], scope, results.bids(cleared, own, for_operator=False)
        )
        won = (each for each in bought if each.buyer == bidder)
        yield from documents("CONFIRMATION", [bidder], scope, results.confirmation(won))
    every = results.bids(cleared, cleared.decisions, for_operator=True)
    yield from documents("BIDS", [OPERATOR], scope, every)


def _averages(cleared: Round) -> Iterator[Document]:
    everyone = [*cleared.parties, OPERATOR]
    return documents("AVERAGES", everyone, _scope(cleared), results.averages(cleared))


def _alarms(name: str, auction: Auction | None, rounds: Sequence[Round]) -> Iterator[Alarm]:
    if auction is None:
        if not is_over(auction, rounds):
            message = (
                f"Auction {name} is unfinished, but is no longer in config/{FILE}. Put it back, "
                "with `cancelled = true` if it is not to go on (Moyle 8.4)."
            )
            yield Alarm("auction_missing", message)
        return
    for cleared in rounds:
        letter = cleared.iteration.letter
        now = (auction.starts, auction.unit_mw, auction.iteration(letter))
        if now != (cleared.starts, cleared.unit_mw, cleared.iteration):
            message = (
                f"config/{FILE} has changed the start, Unit, close or offer of iteration {letter} "
                f"of auction {name}. Its result stands as cleared (Moyle 6.10). Undo the change."
            )
            yield Alarm("auction_changed", message)


def _of_this_site(config: Config) -> list[str]:
    """These have a result even if nobody bids. One from before the site began needs a bid."""
    first = config.site.first_trading_day
    return [name for name, auction in config[MOYLE].auctions.items() if auction.starts >= first]


DUTY = Duty(
    name="moyle_auction",
    stage=Stage.CAPACITY,
    run=_run,
    started_by=[BIDS],
    configured=_of_this_site,
)
