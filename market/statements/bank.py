"""The rows of a bank's export, and which of them an earlier export has already given."""

import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from market.statements.accounts import Payment
from market.statements.invoices import Currency


class BankRow(NamedTuple):
    """One movement on the operator's bank account."""

    day: date
    # Positive when it was paid in.
    amount: Decimal
    description: str
    # The account's balance after it, and its currency, if the export shows them.
    balance: Decimal | None = None
    currency: Currency | None = None
    line: int | None = None

    @property
    def likeness(self) -> str:
        """What two rows share if they are the same payment, or two equal ones."""
        words = "".join(filter(str.isalnum, self.description.casefold()))
        return f"{self.day}/{self.amount}/{hashlib.sha256(words.encode()).hexdigest()[:12]}"


@dataclass(frozen=True)
class Banked:
    """A row, and what was made of it."""

    row: BankRow
    payments: tuple[Payment, ...] = ()
    # Why it is listed for the operator. Empty if it is matched, or is no concern of the market's.
    unmatched: str = ""


# What two rows share if they are one payment, or None for a row that it cannot tell.
_Mark = Callable[[BankRow], Hashable]


def keys_for(
    rows: Sequence[BankRow],
    known: Mapping[str, BankRow],
    named: Callable[[str], Sequence[str]] = lambda _: (),
) -> list[str]:
    """The key of each of one day's rows. One that is among the day's `known` rows gets its key.

    Equal rows of one export are so many payments. Equal rows of two exports are one, unless their
    balances show that the one export carries on from the other. A bank may word a row anew, so
    rows are also equal that have one amount and balance, and whose texts have `named` the same.
    """

    def reworded(row: BankRow) -> Hashable:
        invoices = frozenset(named(row.description))
        return (row.amount, row.balance, invoices) if invoices and row.balance is not None else None

    marks: list[_Mark] = [lambda row: (row.likeness, row.balance)]
    if not _carries_on(rows, [*known.values()]):
        marks.append(lambda row: row.likeness)
    keys = _paired(rows, known, [*marks, reworded])
    used: Counter[str] = Counter()
    for place, row in enumerate(rows):
        while place not in keys:
            used[row.likeness] += 1
            if (key := f"{row.likeness}/{used[row.likeness]}") not in known:
                keys[place] = key
    return [keys[place] for place in range(len(rows))]


def _paired(
    rows: Sequence[BankRow], known: Mapping[str, BankRow], marks: Sequence[_Mark]
) -> dict[int, str]:
    """By each row's place, the key of a known row that shares a mark with it. The first is best."""
    free, keys = dict(known), dict[int, str]()
    for mark in marks:
        waiting: dict[Hashable, list[str]] = {}
        for key, old in free.items():
            if found := mark(old):
                waiting.setdefault(found, []).append(key)
        for place, row in enumerate(rows if waiting else ()):
            if place not in keys and (same := waiting.get(mark(row))):
                keys[place] = same.pop(0)
                del free[keys[place]]
    return keys


def _carries_on(rows: Sequence[BankRow], known: Sequence[BankRow]) -> bool:
    """Whether the two runs of balances meet, and start from different points of the day."""
    if any(each.balance is None for each in (*rows, *known)):
        return False
    (opens, closes), (old_opens, old_closes) = _balances(rows), _balances(known)
    meet = (opens | closes) & (old_opens | old_closes)
    return bool(meet) and opens - closes != old_opens - old_closes


def _balances(rows: Sequence[BankRow]) -> tuple[set[Decimal], set[Decimal]]:
    after = [(each.balance or Decimal(0), each.amount) for each in rows]
    return {balance - amount for balance, amount in after}, {balance for balance, _ in after}
