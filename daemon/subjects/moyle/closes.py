"""When bids close, for the operator's commands."""

from datetime import date, datetime
from typing import NamedTuple

from daemon.config.config import Config
from daemon.core.view import View
from daemon.subjects.moyle.settings import MOYLE
from daemon.subjects.moyle.topics import rounds_of
from market.calendar.periods import local
from market.moyle.auction.rounds import is_over
from market.moyle.auction.terms import Letter


class Close(NamedTuple):
    """The moment at which bids close for one iteration."""

    at: datetime
    auction: str
    letter: Letter

    @property
    def words(self) -> str:
        return f"Bid Form {self.letter} of auction {self.auction}"


def coming_closes(view: View) -> list[Close]:
    """The closes of the iterations that may yet be held, soonest first."""
    closes: list[Close] = []
    for name, auction in view.config[MOYLE].auctions.items():
        if not is_over(auction, rounds := rounds_of(view, name)):
            later = auction.iterations[len(rounds) :]
            closes += [Close(each.closes, name, each.letter) for each in later]
    return sorted(close for close in closes if close.at >= view.now)


def closes_for(config: Config, day: date) -> list[Close]:
    """The closes that fall on a date, and those for capacity that starts on it."""
    return sorted(
        Close(each.closes, name, each.letter)
        for name, auction in config[MOYLE].auctions.items()
        for each in auction.iterations
        if not auction.cancelled and day in (local(each.closes).date(), auction.starts)
    )
