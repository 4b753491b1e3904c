"""Which invoices a payment is for, and how much of it goes to each."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from market.statements.accounts import Account
from market.statements.lines import NOTHING

_GAP = r"[-\u2010-\u2015_ ./]{0,3}"
# As in "NIE-000001 & 000002".
_MORE = r"(?:\s*(?:[,&+/]|and)\s*0\d{5}(?!\d))*"


def numbers_in(text: str, series: Collection[str]) -> list[str]:
    """The invoice numbers that a text gives in full, however a payer has spaced them."""
    found: dict[int, list[str]] = {}
    for name in sorted(series, key=len, reverse=True):
        letters = _GAP.join(map(re.escape, name.split("-")))
        pattern = rf"(?:(?<![a-z])|(?<=inv)|(?<=ref)){letters}{_GAP}(\d{{6}})(?!\d)({_MORE})"
        for match in re.finditer(pattern, text, re.IGNORECASE | re.ASCII):
            digits = [match[1], *re.findall(r"\d+", match[2])]
            found.setdefault(match.start(1), [f"{name}-{each}" for each in digits])
    return list(dict.fromkeys(number for _, own in sorted(found.items()) for number in own))


class Split(NamedTuple):
    """A payment's share for each invoice, by number."""

    shares: dict[str, Decimal]
    # Whether it is just what they come to, with or without their default interest.
    is_exact: bool


def split(received: Decimal, accounts: Sequence[Account]) -> Split | None:
    """Share one payment among the invoices that it names. `received` is negative if paid out.

    Those that run the other way were deducted in full. The rest are met oldest first, then their
    interest, and the latest takes any excess. There is no split if none runs the payment's way.
    """
    sign, ordered = (
        -1 if received < 0 else 1,
        sorted(accounts, key=lambda e: (e.invoice.dated, e.invoice.number)),
    )
    if not (met := [each for each in ordered if each.invoice.sign == sign]):
        return None
    shares = {each.invoice.number: each.unpaid for each in ordered if each.invoice.sign != sign}
    left, is_exact = abs(received) + sum(shares.values()), False
    for claims in zip(*((e.unpaid, e.balance, e.balance + e.accrued) for e in met), strict=True):
        wanted = {e.invoice.number: max(NOTHING, c) for e, c in zip(met, claims, strict=True)}
        is_exact |= left + sum(shares.get(n, NOTHING) for n in wanted) == sum(wanted.values())
        for number, amount in wanted.items():
            more = min(left, amount - shares.get(number, NOTHING))
            shares[number], left = shares.get(number, NOTHING) + more, left - more
    shares[met[-1].invoice.number] += left
    return Split({number: amount for number, amount in shares.items() if amount}, is_exact)
