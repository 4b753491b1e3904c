"""Moyle's auctions, assignments and charges as a subject."""

from functools import partial

from daemon.core.corrections import Correction
from daemon.core.subject import Subject, Template, TemplateRequest
from daemon.subjects.moyle import (
    assignment_status,
    assignments,
    auction,
    bids,
    charges,
    held,
    invoices,
)
from daemon.subjects.moyle.ranges import RANGES
from daemon.subjects.moyle.settings import MOYLE
from daemon.subjects.moyle.topics import INVOICED, OPENINGS
from daemon.subjects.templates.blanks import offer
from formats.moyle import templates
from market.calendar.periods import local
from market.moyle.auction.terms import LETTERS, Auction, Letter


def _auction_for(letter: Letter, asked: TemplateRequest) -> Auction | None:
    """The next whose iteration closes on or after the day, or else the latest."""
    auctions = asked.config[MOYLE].auctions.values() if asked.config else ()
    held = {(it.closes, a.name): a for a in auctions if (it := a.iteration(letter))}
    coming = [key for key in held if local(key[0]).date() >= asked.day]
    return held[min(coming) if coming else max(held)] if held else None


def _bid_form(letter: Letter) -> Template:
    name = f"bid-form-{letter.lower()}"

    def build(asked: TemplateRequest) -> tuple[str, bytes]:
        lay_out = partial(templates.bid_form, letter, _auction_for(letter, asked))
        return offer(name, lay_out).build(asked)

    return Template(name, build)


SUBJECT = Subject(
    kinds=[bids.KIND, *assignments.KINDS],
    duties=[auction.DUTY, held.DUTY, assignment_status.DUTY, charges.DUTY],
    parts=[RANGES, MOYLE],
    corrections=[
        Correction(
            name="moyle_invoices",
            duties=[charges.DUTY.name],
            topics=[INVOICED.name, OPENINGS.name],
            new_files=[invoices.KIND],
        )
    ],
    templates=[
        *map(_bid_form, LETTERS),
        offer("moyle-assignment", templates.assignment),
        offer("moyle-consent", templates.consent, for_party=False),
    ],
)
