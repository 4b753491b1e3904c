"""Exact numbers. Files hold decimals, rules work in fractions, and rounding is always explicit."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, TypeVar

Exact: TypeAlias = int | Decimal | Fraction
Claimant = TypeVar("Claimant", str, int, tuple[str, str], tuple[int, int])

KWH_PER_MW_PERIOD = 500
KWH_PER_MWH = 1000
PERIODS_PER_HOUR = 2
PENCE_PER_POUND = 100


def rounded(value: Exact, places: int) -> Decimal:
    """Round half away from zero. The result is never a negative zero."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{-units if numerator < 0 else units}e-{places}")


def pennies(pounds: Exact) -> Decimal:
    """An amount in pounds, rounded to the penny."""
    return rounded(pounds, 2)


def plain(value: Exact, places: int = 9) -> str:
    """A decimal string with no exponent and no trailing zeros."""
    text = f"{rounded(value, places):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def whole_kwh(mw: Exact) -> int:
    """The energy that a capacity carries in one period, rounded down."""
    numerator, denominator = mw.as_integer_ratio()
    return numerator * KWH_PER_MW_PERIOD // denominator


def share(available: int, claims: Mapping[Claimant, int]) -> dict[Claimant, int]:
    """Meet the claims in full, or else pro rata in whole units by largest remainder.

    Ties go to the lower key, so the order of the claims never matters.
    """
    claimed = sum(claims.values())
    if claimed <= available:
        return dict(claims)
    shares = {who: claim * available // claimed for who, claim in claims.items()}
    by_remainder = sorted([(-(claim * available % claimed), who) for who, claim in claims.items()])
    for _, who in by_remainder[: available - sum(shares.values())]:
        shares[who] += 1
    return shares
