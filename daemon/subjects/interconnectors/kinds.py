"""IANS files and assignments of LTCCE."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

from daemon.core.kinds import Admission, Kind, format_reader, only_day, table_kind
from daemon.ledger.topics import Record
from daemon.subjects.forms.answers import (
    note_deadline,
    standing_rejections,
    summarising,
    warn_if_early,
)
from daemon.subjects.forms.inputs import no_longer_stands
from daemon.subjects.interconnectors.inputs import entitlements
from daemon.subjects.interconnectors.postings import MOYLE_KIND, NORTH_SOUTH_KIND
from daemon.subjects.interconnectors.requests import warn_if_unavailable
from daemon.subjects.interconnectors.topics import ASSIGNMENTS, NOMINATIONS
from formats.ap06 import assignment, ians
from formats.trading.understood import assignment_totals, ians_totals
from market.calendar.words import day_words
from market.exact import plain
from market.superposition.capacity import held_mw
from market.superposition.checks import (
    check_amounts,
    check_matches,
    check_parties,
    check_size,
    check_version,
)
from market.superposition.nominations import Assignment, Nomination
from market.trading.deadlines import check_ians_gate
from market.trading.names import Names
from market.trading.rules import SlipRules


def _admit_ians(nomination: Nomination, admission: Admission) -> Iterator[Record]:
    view, findings, day = admission.view, admission.findings, nomination.day
    nomination = replace(nomination, party=admission.party)
    check_parties(nomination, Names(view.config.register, day, findings))
    check_amounts(nomination, findings)
    check_matches(nomination, findings)
    check_size(nomination, view.config.rules(SlipRules(), day).greatest_unit_mw, findings)
    warn_if_early(day, admission)
    note_deadline([nomination], admission)
    if not admission.consented:
        check_ians_gate(view.config.timetable(day), admission.received_at, findings)
    standing = view.record(NOMINATIONS, day, nomination.party)
    if not nomination.is_test:
        check_version(nomination, standing.value if standing else None, findings)
    if not findings.faults:
        warn_if_unavailable(nomination, admission)
        repeats = standing_rejections(nomination, standing, admission)
        nomination = replace(nomination, repeats=repeats)
    yield NOMINATIONS.record(day, nomination.party, nomination)


def _admit_assignments(assignments: list[Assignment], admission: Admission) -> Iterator[Record]:
    view, findings, holder = admission.view, admission.findings, admission.party
    note_deadline(assignments, admission)
    warn_if_early(min(each.day for each in assignments), admission)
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
        read=format_reader(summarising(ians.read, lambda read: [read.day], ians_totals)),
        admit=_admit_ians,
        author=attrgetter("party"),
        trading_day=attrgetter("day"),
        is_test=attrgetter("is_test"),
        size_limit=attrgetter("form_bytes"),
        proves_itself_whole=True,
        replaced=no_longer_stands,
        can_be_consented=True,
    ),
    NORTH_SOUTH_KIND,
    MOYLE_KIND,
    table_kind(
        "ltcce_assignment",
        assignment.TABLE,
        summarising(assignment.read, lambda read: (each.day for each in read), assignment_totals),
        _admit_assignments,
        author=lambda assignments: assignments[0].holder,
        trading_day=only_day,
        size_limit=attrgetter("form_bytes"),
        can_be_consented=True,
    ),
)
