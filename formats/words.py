"""Energy, money, lists and users' own text as a reader sees them."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from market.exact import KWH_PER_MWH, rounded
from market.faults import Fault


def mwh(kwh: int | Decimal, places: int = 3) -> str:
    """An energy in kWh, written in MWh."""
    return f"{rounded(Fraction(kwh) / KWH_PER_MWH, places):,}".replace("-", "−")


def money(amount: Decimal, currency: str) -> str:
    """An amount in GBP or EUR, as "−€1,200.00"."""
    return f"{'−' if amount < 0 else ''}{'€' if currency == 'EUR' else '£'}{abs(amount):,.2f}"


def pounds(amount: Decimal) -> str:
    """An amount as "£1,200.00"."""
    return money(amount, "GBP")


def counted(count: int, noun: str) -> str:
    """A count with its noun, as "3 files"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 10) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def printable(text: str) -> str:
    """A user's text with any control character spelled out, so that a terminal only shows it."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def located(where: str, line: int | None) -> str:
    """A place in a file, as "ntc.csv, line 3"."""
    return f"{where}, line {line}" if line else where


def fault_words(file: str, level: str, fault: Fault) -> str:
    """A fault or a warning on one line, with its place and code."""
    return f"{located(file, fault.line)}: {level} [{fault.code}] {fault.message}"
