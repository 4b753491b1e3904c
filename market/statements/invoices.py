"""Invoices (ISC 19.7 to 19.9, AP06 9.1)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

from market.calendar.months import Month
from market.statements.lines import CHARGES, Line, Side, month_totals, monthly_line
from market.statements.moves import moves
from market.statements.statement import Statement
from market.statements.vat import Band
from market.statements.versions import Adjustment
from market.working import Figure, as_figure

Currency: TypeAlias = Literal["GBP", "EUR"]
SIGNS: dict[Currency, str] = {"GBP": "£", "EUR": "€"}


class Terms(NamedTuple):
    """Who deals with the party, and on what footing."""

    counterparty: str
    currency: Currency
    # Whether the party is the one that invoices (ISC 19.8).
    self_billed: bool = False

    def series(self, party: str) -> str:
        """Each issuer numbers its own invoices."""
        return f"SB-{party}" if self.self_billed else self.counterparty


TERMS: dict[Side, Terms] = {"to_nie": Terms("NIE", "GBP"), "by_nie": Terms("NIE", "GBP", True)}
MOYLE_TERMS = Terms("MOYLE", "GBP")


class Particulars(NamedTuple):
    """What an invoice says of one of its two sides."""

    name: str
    address: str = ""
    vat_number: str = ""
    # 19.9: the bank account that it has notified.
    payment_details: str = ""


@dataclass(frozen=True)
class Invoice:
    """An invoice or a credit note, as it was issued."""

    number: str
    party: str
    terms: Terms
    month: Month
    dated: date
    due: date
    # Positive when the party owes it.
    amount: Decimal

    @property
    def debtor_and_creditor(self) -> tuple[str, str]:
        other = self.terms.counterparty
        return (other, self.party) if self.amount < 0 else (self.party, other)

    @property
    def sign(self) -> int:
        """1 if the party owes it, and −1 if the party is owed it."""
        return -1 if self.amount < 0 else 1

    @property
    def is_credit_note(self) -> bool:
        return self.amount > 0 if self.terms.self_billed else self.amount < 0

    @property
    def matter(self) -> tuple[str, Terms, Month]:
        """What it is for. An invoice and those that correct it have the same."""
        return self.party, self.terms, self.month

    def written(self, amount: Decimal) -> str:
        return f"{SIGNS[self.terms.currency]}{amount:,}"


@dataclass(frozen=True, kw_only=True)
class Detail:
    """What an invoice is made of. Amounts are positive when the party owes them."""

    # By code, with VAT and interest among them.
    charges: dict[str, Decimal]
    # All but the interest, which bears no VAT.
    bands: tuple[Band, ...] = ()
    # The version of the statement that it is for, or 0 if it is for none.
    version: int = 0
    # The earlier invoices that were taken as paid, because no payments were being recorded.
    presumed: tuple[str, ...] = ()


class Item(NamedTuple):
    """One line of an invoice, with its working."""

    line: Line
    working: Callable[[], Figure]
    # What tells it from other lines of the same charge.
    about: str = ""

    def words(self, terms: Terms) -> str:
        """Its charge's name, as an invoice on these terms gives it."""
        is_plain = self.line.charge == "VAT" and terms not in TERMS.values()
        name = "VAT" if is_plain else CHARGES[self.line.charge].name
        return f"{name}: {self.about}" if self.about else name


def items_of(
    side: Side,
    old: Statement | None,
    new: Statement,
    adjustment: Adjustment | None,
    working_of: Callable[[Line], Figure],
) -> Iterator[Item]:
    """The lines of one side's invoice: each charge or, in a replacement, each change."""
    before = month_totals(old.on(side)) if old else {}
    for move in moves(before, month_totals(new.on(side))):
        if move.difference:
            yield Item(move.line, move.figure if old else partial(working_of, move.line))
    if adjustment:
        pounds = adjustment.interest.pounds
        if (line := monthly_line(new.party, "INT", pounds)).amount:
            yield Item(line, partial(as_figure, pounds))
