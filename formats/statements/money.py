"""An amount of money as a bank or a bookkeeper writes it."""

import re
from decimal import Decimal
from typing import NamedTuple

from formats.tables.cells import read_number
from formats.tables.numbers import without_noise
from formats.tables.table import Entry
from market.exact import pennies
from market.faults import FaultError
from market.statements.invoices import SIGNS, Currency

_CURRENCY = re.compile(r"\s*(£|€|GBP|EUR)\s*", re.IGNORECASE)
# After the figure: a minus, or the side of the account.
_MARKED = re.compile(r"([\d.,' ]*\d)\s*(-|DR?|OD|CR?)\.?", re.IGNORECASE)


class Money(NamedTuple):
    """Whole pence or cents, and the currency if the cell shows one."""

    amount: Decimal
    currency: Currency | None


def currency_in(text: str) -> Currency | None:
    """The currency that a cell or a heading names, by its sign or its code."""
    words = re.findall(r"[A-Z]+|[£€]", text.upper())
    return next((code for code, sign in SIGNS.items() if {code, sign} & {*words}), None)


def read_money(entry: Entry, column: str) -> Money:
    """Read a cell such as £1,200.00, (45.10), 45.10- or 45.10 DR."""
    text = entry.text(column)
    bare = _CURRENCY.sub("", text, count=1)
    if marked := _MARKED.fullmatch(bare):
        bare = marked[1] if marked[2].upper().startswith("C") else f"-{marked[1]}"
    amount = without_noise(read_number(bare, column, decimal_comma=entry.sheet.decimal_comma))
    if amount != pennies(amount):
        raise FaultError("bad_number", f"{column} is {amount:f}, which has more than two decimals.")
    return Money(pennies(amount), currency_in(text))
