"""Take in an assignment's two signatures, then Moyle's consent, which gives it effect (5.4)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any

from daemon.core.kinds import Admission, Kind, table_kind
from daemon.core.view import View
from daemon.ledger.topics import Record
from daemon.subjects.interconnectors.inputs import registered_and_acquired
from daemon.subjects.moyle.topics import CONSENTS, SIGNATURES, holding_records
from formats.moyle import assignment as tables
from market.calendar.months import months
from market.calendar.periods import local
from market.calendar.words import day_words
from market.dated import Span
from market.exact import plain
from market.faults import FaultError
from market.moyle.assignments import (
    Assignment,
    Consent,
    Signature,
    require_in_time,
    require_notice,
    shortfall,
)
from market.moyle.rules import MoyleRules
from market.trading.names import Names
from market.trading.register import Entitlement
from market.working import Source


def signed_at(view: View, terms: Assignment) -> dict[str, Source]:
    """The line on which each side has signed, if it has."""
    sides = (terms.holder, terms.assignee)
    filed = (view.record(SIGNATURES, terms.span.first, f"{terms.key}/{party}") for party in sides)
    return {each.value.signed_by: each.source(each.value.line) for each in filed if each}


def _admit_signatures(signatures: list[Signature], admission: Admission) -> Iterator[Record]:
    signer, config, at = admission.party, admission.view.config, admission.received_at
    for written, _, line in signatures:
        with admission.findings.at(line):
            if not (terms := _with_ids(written, line, admission)):
                continue
            if signer not in (terms.holder, terms.assignee):
                raise FaultError(
                    "wrong_sender", f"{signer} is neither the holder nor the assignee."
                )
            _require_undecided(terms, admission)
            require_in_time(terms, config.timetable(terms.span.first).gate_closure, at)
            # The assignee is not told what the holder has.
            if signer == terms.holder and (message := _too_little(admission.view, terms, [])):
                admission.findings.warn("above_holding", message, line)
            signature = Signature(terms, signer, line)
            yield SIGNATURES.record(terms.span.first, f"{terms.key}/{signer}", signature)


def _admit_consents(consents: list[Consent], admission: Admission) -> Iterator[Record]:
    config, at = admission.view.config, admission.received_at
    in_this_file: list[Entitlement] = []
    for written in consents:
        with admission.findings.at(written.line):
            if not (terms := _with_ids(written.assignment, written.line, admission)):
                continue
            consent = written._replace(assignment=terms)
            _require_undecided(terms, admission)
            signed = signed_at(admission.view, terms)
            if missing := [side for side in (terms.holder, terms.assignee) if side not in signed]:
                message = f"{terms.words} has not been signed by {' or '.join(missing)}"
                raise FaultError("unsigned", f"{message} on exactly these terms (Moyle 5.4).")
            if consent.granted:
                rules = config.rules(MoyleRules(), terms.span.first)
                require_notice(consent, local(at).date(), config.calendars.northern_ireland, rules)
                require_in_time(terms, config.timetable(terms.span.first).gate_closure, at)
                if too_little := _too_little(admission.view, terms, in_this_file):
                    raise FaultError("above_holding", too_little)
                moved = terms.entitlements(tuple(signed.values()))
                in_this_file += moved
                yield from holding_records(f"assignment/{terms.key}", moved)
            yield CONSENTS.record(terms.span.first, terms.key, consent)


def _with_ids(written: Assignment, line: int, admission: Admission) -> Assignment | None:
    """The assignee must be able to nominate, from the first day to the last."""
    register, span = admission.view.config.register, written.span
    names = Names(register, span.first, admission.findings)
    holder = names.party(written.holder, line)
    assignee = names.in_role(written.assignee, "capacity_holder", line)
    if not (
        holder and assignee and Names(register, span.last, names.findings).party(assignee, line)
    ):
        return None
    if holder == assignee:
        raise FaultError("repeated", f"{holder} is both the holder and the assignee.")
    return written._replace(holder=holder, assignee=assignee)


def _require_undecided(terms: Assignment, admission: Admission) -> None:
    earlier = admission.view.record(CONSENTS, terms.span.first, terms.key)
    if earlier and earlier.value.granted:
        message = (
            f"{terms.words} has had consent, and stands. To undo it, assign the capacity back. "
            "To assign as much again, give the new assignment a reference of its own."
        )
        raise FaultError("binding", message)


def uncovered(view: View, terms: Assignment) -> date | None:
    """The first day of an assignment on which its holder has assigned away more than it has."""
    short = _shortfall(view, terms._replace(mw=Decimal(0)), [])
    return short[0] if short else None


def _too_little(view: View, terms: Assignment, more: Sequence[Entitlement]) -> str | None:
    if short := _shortfall(view, terms, more):
        return (
            f"On {day_words(short[0])} {terms.holder} has {plain(short[1])} MW of Moyle "
            f"{terms.direction} that it can assign, and this assigns {plain(terms.mw)} MW."
        )
    return None


def _shortfall(
    view: View, terms: Assignment, more: Sequence[Entitlement]
) -> tuple[date, Decimal] | None:
    for month in months(terms.span):
        held = [*registered_and_acquired(view, month), *more]
        days = Span(max(month.first, terms.span.first), min(month.last, terms.span.last))
        if short := shortfall(terms._replace(span=days), held):
            return short
    return None


KINDS: tuple[Kind[Any], ...] = (
    table_kind(
        "moyle_assignment",
        tables.SIGNED,
        tables.read_signatures,
        _admit_signatures,
        author=lambda signatures: signatures[0].signed_by,
        size_limit=attrgetter("form_bytes"),
    ),
    table_kind(
        "moyle_consent",
        tables.CONSENT,
        tables.read_consents,
        _admit_consents,
        size_limit=attrgetter("form_bytes"),
    ),
)
