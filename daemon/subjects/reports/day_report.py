"""Issue a day's reports after each allocation and settlement."""

from datetime import date
from functools import partial

from daemon.config.site import OPERATOR
from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.interconnectors.topics import ALLOCATION, TRANSFERS
from daemon.subjects.reports.accounts import account
from daemon.subjects.reports.moyle import moyle
from daemon.subjects.reports.north_south import NorthSouth
from daemon.subjects.reports.settings import REPORTS
from daemon.subjects.settlement.topics import DAILY_RESULTS
from formats.reports.figures import DayFigures, Interconnector
from market.settlement.timing import participants

KIND = "REPORT"
UNUSED = Interconnector([], {})


class Day:
    """The figures of one Trading Day, for any reader."""

    def __init__(self, view: View, day: date) -> None:
        self._day = day
        allocation = view.record(ALLOCATION, day)
        self._north_south = NorthSouth(allocation.value) if allocation else None
        self._moyle = moyle(view, day)
        self._accounts = {p: account(f.value) for p, f in view.records(DAILY_RESULTS, day).items()}
        self._unsettled = [
            party
            for party in participants(view.config.register, day)
            if party not in self._accounts
        ]

    def figures(self, reader: str) -> DayFigures:
        return self._of_market() if reader == OPERATOR else self._of_party(reader)

    def _of_market(self) -> DayFigures:
        trades = self._north_south.of_market() if self._north_south else UNUSED
        accounts = list(self._accounts.values())
        return DayFigures(self._day, None, trades, self._moyle, accounts, self._unsettled)

    def _of_party(self, party: str) -> DayFigures:
        """Nothing here may depend on another party, except through this one's own results."""
        return DayFigures(
            self._day,
            party,
            self._north_south.of_party(party) if self._north_south else UNUSED,
            Interconnector([use for use in self._moyle.uses if use.party == party], {}),
            [self._accounts[party]] if party in self._accounts else [],
            [party] if party in self._unsettled else [],
        )


def page_of(view: View, figures: DayFigures, version: int | None) -> bytes:
    """One reader's report page. One that is made on demand has no version."""
    from formats.reports.page import page  # Brings in Jinja.

    names = {id_: party.name for id_, party in view.config.register.parties.items()}
    return page(figures, view.config.site.name, names, version, view.now)


def _report(view: View, scope: str) -> Outcome:
    day, outcome = date.fromisoformat(scope), Outcome()
    parties = view.config.register.parties if view.config[REPORTS].for_parties else ()
    every, served = Day(view, day), view.issued_to(KIND, day)
    for reader in (OPERATOR, *sorted(parties)):
        if (figures := every.figures(reader)) or reader in served:
            content = partial(page_of, view, figures)
            outcome.documents.append(
                Document(KIND, reader, day, content, figures.encoded(), "html")
            )
    return outcome


DUTY = Duty(name="report", stage=Stage.REPORTS, run=_report, started_by=[TRANSFERS, DAILY_RESULTS])
