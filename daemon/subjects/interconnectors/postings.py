"""NTC postings for both interconnectors, each checked against what is usual for its route."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial
from operator import attrgetter
from statistics import median_low
from typing import Any, TypeAlias

from daemon.core.kinds import Admission, Kind, only_day, table_kind
from daemon.ledger.topics import Record, Topic
from daemon.subjects.forms.answers import note_deadline, summarising, warn_if_misdated
from daemon.subjects.interconnectors import lasting_cuts
from daemon.subjects.interconnectors.topics import MOYLE_NTC, NTC, TRANSFERS
from formats.ap06 import ntc
from formats.moyle import ntc as moyle_ntc
from formats.tables.sheet import Sheet
from formats.tables.table import Table
from formats.trading.understood import level_totals
from market.calendar.periods import ONE_DAY, days, periods, trading_day_at
from market.calendar.words import day_words, period_words, time_words
from market.exact import plain
from market.faults import Findings
from market.moyle.capacity import ROUTES, MoyleDay, MoylePosting
from market.moyle.rules import MoyleRules
from market.superposition.nominations import NtcPosting
from market.trading.rules import SlipRules
from market.trading.unusual_ntc import NtcHistory

Posting: TypeAlias = NtcPosting | MoylePosting


@dataclass(frozen=True)
class _Postings:
    """One interconnector's postings."""

    topic: Topic[Any]
    # For each column, the field of a posting that holds it.
    columns: Mapping[str, str]
    clause: str
    # In the timetable: when it is due.
    due: str

    def kind(self, table: Table, read: Callable[[Sheet, Findings], Sequence[Posting]]) -> Kind[Any]:
        reader = summarising(read, lambda rows: (each.day for each in rows), self._totals)
        concerns = lasting_cuts.concerns if self.topic is NTC else None
        return table_kind(
            self.topic.name, table, reader, self._admit, trading_day=only_day, concerns=concerns
        )

    def _totals(self, postings: Sequence[Posting]) -> dict[str, str]:
        in_service = list(filter(_is_in_service, postings))
        levels = {c: [getattr(each, f) for each in in_service] for c, f in self.columns.items()}
        out = len(postings) - len(in_service)
        return level_totals(levels) | ({"periods out of service": str(out)} if out else {})

    def _admit(self, postings: Sequence[Posting], admission: Admission) -> Iterator[Record]:
        view, by_day = admission.view, defaultdict(list)
        for each in postings:
            by_day[each.day].append(each)
        note_deadline(postings, admission)
        warn_if_misdated(postings, admission)
        posted = cache(lambda day: [each.value for each in view.history(self.topic, day)])
        for day, own in sorted(by_day.items()):
            if admission.received_at > (due := getattr(view.config.timetable(day), self.due)):
                message = (
                    f"The NTC for {day_words(day)} was due at {time_words(due)} ({self.clause})."
                )
                north_south = [each for each in own if isinstance(each, NtcPosting)]
                more = lasting_cuts.unrestored(view, day, north_south)
                admission.findings.warn("late", f"{message} It is taken as a change.{more}")
            rules = view.config.rules(SlipRules(), day)
            recent = days(day - rules.ntc_history_days * ONE_DAY, day - ONE_DAY)
            before = [each for earlier in recent for each in posted(earlier)]
            today = [*self._published(day, admission), *posted(day)]
            age = (trading_day_at(admission.received_at) - day).days
            if age > rules.ntc_history_days and view.keys(TRANSFERS, day):
                self._check_not_lower(own, today, age, admission.findings)
            for column in self.columns:
                self._check_size(column, own, rules, admission.findings)
                self._check_usual(column, own, today, before, rules, admission.findings)
        return (self.topic.record(each.day, str(each.period), each) for each in postings)

    def _published(self, day: date, admission: Admission) -> list[Posting]:
        """What holds on Moyle with no posting, and so is what the first one replaces."""
        if self.topic is not MOYLE_NTC:
            return []
        rules = admission.view.config.rules(MoyleRules(), day)
        moyle = MoyleDay(day, rules, (), (), admission.received_at)
        mw = ([Decimal(plain(moyle.ntc(p, way).value)) for way in ROUTES] for p in periods(day))
        return [
            MoylePosting(day, n, imports, exports) for n, (imports, exports) in enumerate(mw, 1)
        ]

    def _check_size(
        self, column: str, new: Sequence[Posting], rules: SlipRules, findings: Findings
    ) -> None:
        greatest, mw = getattr(rules, f"greatest_{column}"), attrgetter(self.columns[column])
        if over := [each for each in new if greatest is not None and mw(each) > greatest]:
            message = (
                f"{column} is above the route's greatest NTC of {plain(greatest)} MW in "
                f"{_when(over)}. Correct it, or raise `greatest_{column}` in config/tieline.toml."
            )
            findings.fault("above_greatest_ntc", message, over[0].line)

    def _check_not_lower(
        self, new: Sequence[Posting], today: Sequence[Posting], age: int, findings: Findings
    ) -> None:
        """A fall cuts energy even after the event, so one for a day long past is doubted."""
        standing = {each.period: each for each in today}
        if lower := [
            each
            for each in new
            if (old := standing.get(each.period))
            and any(self._mw(each, column) < self._mw(old, column) for column in self.columns)
        ]:
            message = (
                f"This lowers the NTC in {_when(lower)}, {age:,} days ago, and cuts any energy "
                "that no longer fits. Check the date."
            )
            findings.warn("unusual_value", message, lower[0].line)

    def _mw(self, posting: Posting, column: str) -> Decimal:
        return getattr(posting, self.columns[column]) if _is_in_service(posting) else Decimal(0)

    def _check_usual(
        self,
        column: str,
        new: Sequence[Posting],
        today: Sequence[Posting],
        before: Sequence[Posting],
        rules: SlipRules,
        findings: Findings,
    ) -> None:
        """With no history, a file is compared with its own middle figure."""
        mw = partial(self._mw, column=column)
        standing = {(each.day, each.period): mw(each) for each in (*before, *today)}
        own = [figure for figure in map(mw, new) if figure]
        usual = [figure for figure in standing.values() if figure] or (own and [median_low(own)])
        history = NtcHistory((min(usual), max(usual)) if usual else None, rules.unusual_ntc_factor)
        doubted = defaultdict(list)
        for each in new:
            earlier = [mw(old) for old in today if old.period == each.period]
            if doubt := history.doubt(mw(each), earlier[-1] if earlier else None, earlier):
                doubted[mw(each), doubt].append(each)
        for (figure, doubt), rows in doubted.items():
            message = f"{column} of {plain(figure)} MW in {_when(rows)} {doubt}."
            findings.warn("unusual_value", message, rows[0].line)


def _is_in_service(posting: Posting) -> bool:
    return getattr(posting, "in_service", True)


def _when(postings: Sequence[Posting]) -> str:
    return f"{period_words(each.period for each in postings)} of {day_words(postings[0].day)}"


NORTH_SOUTH_KIND = _Postings(
    NTC,
    {"ns_mw": "north_south_mw", "sn_mw": "south_north_mw"},
    "AP06 5.1",
    due="ntc_posting",
).kind(ntc.TABLE, ntc.read)
MOYLE_KIND = _Postings(
    MOYLE_NTC,
    {"moyle_import_mw": "import_mw", "moyle_export_mw": "export_mw"},
    "Moyle Appendix 4",
    due="moyle_posting",
).kind(moyle_ntc.TABLE, moyle_ntc.read)
