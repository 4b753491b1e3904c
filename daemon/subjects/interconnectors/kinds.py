"""IANS files, NTC postings and assignments of LTCCE."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from operator import attrgetter

from daemon.core.kinds import Admission, Kind, format_reader, only_day, table_kind
from daemon.ledger.topics import Record
from daemon.subjects.forms.inputs import no_longer_stands
from daemon.subjects.interconnectors.inputs import entitlements
from daemon.subjects.interconnectors.topics import ASSIGNMENTS, MOYLE_NTC, NOMINATIONS, NTC
from formats.ap06 import assignment, ians, ntc
from formats.moyle import ntc as moyle_ntc
from market.calendar.words import day_words, time_words
from market.exact import plain
from market.moyle.capacity import MoylePosting
from market.superposition.capacity import held_mw
from market.superposition.checks import check_amounts, check_matches, check_parties, check_version
from market.superposition.nominations import Assignment, Nomination, NtcPosting
from market.trading.deadlines import check_ians_gate
from market.trading.names import Names


def _admit_ians(nomination: Nomination, admission: Admission) -> Iterator[Record]:
    view, findings, day = admission.view, admission.findings, nomination.day
    nomination = replace(nomination, party=admission.party)
    check_parties(nomination, Names(view.config.register, day, findings))
    check_amounts(nomination, findings)
    check_matches(nomination, findings)
    if not admission.consented:
        check_ians_gate(view.config.timetable(day), admission.received_at, findings)
    if not nomination.is_test:
        standing = view.record(NOMINATIONS, day, nomination.party)
        check_version(nomination, standing.value if standing else None, findings)
    yield NOMINATIONS.record(day, nomination.party, nomination)


def _admit_ntc(postings: list[NtcPosting], admission: Admission) -> Iterator[Record]:
    _warn_if_late((each.day for each in postings), "ntc_posting", "AP06 5.1", admission)
    return (NTC.record(each.day, str(each.period), each) for each in postings)


def _admit_moyle_ntc(postings: list[MoylePosting], admission: Admission) -> Iterator[Record]:
    _warn_if_late((each.day for each in postings), "moyle_posting", "Moyle Appendix 4", admission)
    return (MOYLE_NTC.record(each.day, str(each.period), each) for each in postings)


def _warn_if_late(days: Iterable[date], deadline: str, clause: str, admission: Admission) -> None:
    for day in sorted(set(days)):
        due = getattr(admission.view.config.timetable(day), deadline)
        if admission.received_at > due:
            message = f"The NTC for {day_words(day)} was due at {time_words(due)} ({clause})."
            admission.findings.warn("late", f"{message} It is taken as a change.")


def _admit_assignments(assignments: list[Assignment], admission: Admission) -> Iterator[Record]:
    view, findings, holder = admission.view, admission.findings, admission.party
    for each in assignments:
        lines = dict.fromkeys(each.mw_by_assignee, each.line or 0)
        names = Names(view.config.register, each.day, findings, lines)
        assigned = names.keyed(each.mw_by_assignee, names.party)
        if not admission.consented:
            check_ians_gate(view.config.timetable(each.day), admission.received_at, findings)
        held = held_mw(entitlements(view, each.day), each.flow, each.day).get(holder, 0)
        if sum(assigned.values()) > held:
            message = (
                f"{holder} holds {plain(held)} MW {each.flow} on {day_words(each.day)}, and this "
                "assigns more. So all of it stays with the holder (AP06 6.1)."
            )
            findings.warn("above_holding", message, each.line)
        record = replace(each, holder=holder, mw_by_assignee=assigned)
        yield ASSIGNMENTS.record(each.day, f"{holder}/{each.flow}", record)


KINDS = (
    Kind(
        name="ians",
        recognise=ians.recognise,
        read=format_reader(ians.read),
        admit=_admit_ians,
        author=attrgetter("party"),
        trading_day=attrgetter("day"),
        is_test=attrgetter("is_test"),
        size_limit=attrgetter("form_bytes"),
        proves_itself_whole=True,
        replaced=no_longer_stands,
        can_be_consented=True,
    ),
    table_kind("ntc", ntc.TABLE, ntc.read, _admit_ntc, trading_day=only_day),
    table_kind(
        "moyle_ntc", moyle_ntc.TABLE, moyle_ntc.read, _admit_moyle_ntc, trading_day=only_day
    ),
    table_kind(
        "ltcce_assignment",
        assignment.TABLE,
        assignment.read,
        _admit_assignments,
        author=lambda assignments: assignments[0].holder,
        trading_day=only_day,
        size_limit=attrgetter("form_bytes"),
        can_be_consented=True,
    ),
)
