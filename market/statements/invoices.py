"""Invoices (ISC 19.7 to 19.9, AP06 9.1)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

from market.calendar.months import Month
from market.statements.lines import Line, Side, month_totals, monthly_line
from market.statements.moves import moves
from market.statements.statement import Statement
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

    def written(self, amount: Decimal) -> str:
        return f"{SIGNS[self.terms.currency]}{amount:,}"


class Item(NamedTuple):
    """One line of an invoice, with its working."""

    line: Line
    working: Callable[[], Figure]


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
