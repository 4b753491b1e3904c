"""Trading Days: a month of them at a glance, and one with all that lies behind its figures."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from daemon.config.site import OPERATOR
from daemon.core.view import View
from daemon.ledger.issues import Issue
from daemon.queries.browse.issued import issued_lines
from daemon.queries.browse.looking import latest_versions
from daemon.queries.browse.tables import Line
from daemon.queries.status.days import ComingDay, coming_days, today
from daemon.subjects.interconnectors.topics import MOYLE_NTC, NTC
from daemon.subjects.reports.day_report import DUTY, Day
from formats.reports import money
from formats.reports.figures import Account, DayFigures, Route
from formats.reports.flows import Flows
from formats.reports.headlines import Headline, headlines
from market.calendar.months import Month
from market.calendar.periods import periods
from market.exact import whole_kwh
from market.superposition.nominations import FLOWS
from market.working import Source


class DayMark(NamedTuple):
    """How far a day has got, going by the files that have been issued for it."""

    day: date
    is_allocated: bool
    # The parties that have had a daily statement, and those that have had more than one.
    settled: int
    corrected: int


class TradingDay(NamedTuple):
    """One day's figures, as its report has them, and where they come from."""

    figures: DayFigures
    # The interconnectors that were used.
    flows: list[Flows]
    # The largest amounts come first.
    accounts: list[Account]
    total: Account | None
    headlines: list[Headline]
    # The latest version of each file.
    files: list[Issue]
    # By route, period and kWh: the line of a posting that gave that NTC.
    postings: dict[tuple[Route, int, int], Source]
    # Who has filed, unless the day has ended.
    coming: ComingDay | None

    def file(self, kind: str, party: str = OPERATOR) -> Issue | None:
        """A party's latest file of a kind."""
        return next((e for e in self.files if (e.kind, e.party) == (kind, party)), None)


def latest_day(view: View) -> date:
    """The last day that has been allocated or settled, or else today."""
    scopes = [scope for topic in DUTY.started_by for scope in view.scopes(topic)]
    return date.fromisoformat(max(scopes)) if scopes else today(view)


def month_of_days(view: View, month: Month) -> list[DayMark]:
    """Each day of a month, and how far it has got."""
    marks = []
    for day in month.days:
        by_kind = defaultdict(list)
        for issue in latest_versions(view.ledger.issues.of_scope(str(day))):
            by_kind[issue.kind].append(issue.version)
        daily, is_allocated = by_kind["DAILY"], bool(by_kind["TRADES"] or by_kind["MOYLE"])
        marks.append(DayMark(day, is_allocated, len(daily), sum(n > 1 for n in daily)))
    return marks


def trading_day(view: View, day: date) -> TradingDay:
    """A day as it stands now."""
    figures, count = Day(view, day).figures(OPERATOR), len(periods(day))
    both = (
        Flows("North–South", ("NS", "SN"), figures.north_south, count),
        Flows("Moyle", ("import", "export"), figures.moyle, count),
    )
    flows = [each for each in both if any(each.figures)]
    total = money.together(figures.accounts) if figures.accounts else None
    coming = coming_days(view) if day >= today(view) else ()
    return TradingDay(
        figures,
        flows,
        sorted(figures.accounts, key=lambda each: -abs(each.net)),
        total,
        list(headlines(figures, flows, total)),
        latest_versions(view.ledger.issues.of_scope(str(day))),
        _postings(view, day),
        next((each for each in coming if each.day == day), None),
    )


def _postings(view: View, day: date) -> dict[tuple[Route, int, int], Source]:
    found: dict[tuple[Route, int, int], Source] = {}
    for filed in view.history(NTC, day):
        posted = filed.value
        for flow in FLOWS:
            kwh = posted.kwh(flow) if posted.in_service else 0
            found[flow, posted.period, kwh] = filed.source(posted.line)
    for moyle in view.history(MOYLE_NTC, day):
        period, source = moyle.value.period, moyle.source(moyle.value.line)
        found["import", period, whole_kwh(moyle.value.import_mw)] = source
        found["export", period, whole_kwh(moyle.value.export_mw)] = source
    return found


def every_partys_lines(view: View, day: date, kind: str) -> list[Line]:
    """The rows of each party's latest file of a kind, with a cell that names the party."""
    files = view.ledger.issues.search(kind=kind, party=None, scope=str(day))
    return [
        line._replace(cells={"party": issue.party} | line.cells)
        for issue in latest_versions(files)
        for line in issued_lines(view, issue)
    ]
