"""An assignment of Moyle capacity as each side signs it, and Moyle's consent to it."""

from formats.settlement.understood import note
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.calendar.words import day_words
from market.dated import Span
from market.exact import plain
from market.faults import FaultError, Findings, quoted
from market.moyle.assignments import Assignment, Consent, Signature
from market.moyle.capacity import ROUTES
from market.trading.register import name_key

TERMS = ("holder", "assignee", "direction", "moyle_mw", "from", "to")
SIGNED = Table((*TERMS, "signed_by"), ("reference",))
CONSENT = Table((*TERMS, "answered_on"), ("reference", "granted", "short_notice"))


def read_signatures(sheet: Sheet, findings: Findings) -> list[Signature]:
    """Read the assignments that one party signs."""
    signatures = SIGNED.read(sheet, findings, _signature, lambda each: each.assignment)
    if not signatures:
        # With no row there is no sender to check, so the faults so far are all.
        raise FaultError(*findings.faults[0])
    for each in signatures:
        if name_key(each.signed_by) != name_key(signatures[0].signed_by):
            message = "One party signs a file. The other sends a file of its own."
            findings.fault("wrong_sender", message, each.line)
    _note(findings, {each.assignment: "signed" for each in signatures})
    return signatures


def read_consents(sheet: Sheet, findings: Findings) -> list[Consent]:
    """Read Moyle's answers to assignments."""
    consents = CONSENT.read(sheet, findings, _consent, lambda each: each.assignment)
    _note(findings, {e.assignment: "granted" if e.granted else "refused" for e in consents})
    return consents


def _note(findings: Findings, answers: dict[Assignment, str]) -> None:
    totals: dict[str, str] = {}
    for each, answer in answers.items():
        words = (
            f"{plain(each.mw)} MW of {each.direction} from {day_words(each.span.first)} to "
            f"{day_words(each.span.last)}, {answer}"
        )
        sides = f"{each.holder} to {each.assignee}"
        totals[sides] = f"{totals[sides]}; {words}" if sides in totals else words
    note(findings, (each.span.first for each in answers), totals)


def _signature(entry: Entry) -> Signature:
    return Signature(_assignment(entry), entry.identifier("signed_by"), entry.line)


def _consent(entry: Entry) -> Consent:
    granted, short_notice = entry.flag("granted", default=True), entry.flag("short_notice")
    return Consent(_assignment(entry), entry.day("answered_on"), granted, short_notice, entry.line)


def _assignment(entry: Entry) -> Assignment:
    written = entry.text("direction")
    direction = next((each for each in ROUTES if each == written.casefold()), None)
    if direction is None:
        raise FaultError(
            "bad_direction", f"direction is {quoted(written)}. Write import or export."
        )
    mw, span = entry.amount("moyle_mw"), Span(entry.day("from"), entry.day("to"))
    if not mw or 1000 % mw.as_integer_ratio()[1]:
        raise FaultError("bad_number", "moyle_mw must be above zero, with at most three decimals.")
    if span.last < span.first:
        raise FaultError("bad_date", "`to` is before `from`. Give the first day, then the last.")
    holder, assignee = entry.identifier("holder"), entry.identifier("assignee")
    return Assignment(holder, assignee, direction, mw, span, entry.optional("reference"))
