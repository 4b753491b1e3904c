"""Energy and money as a reader sees them."""

from decimal import Decimal
from fractions import Fraction

from market.exact import KWH_PER_MWH, rounded


def mwh(kwh: int | Decimal, places: int = 3) -> str:
    return f"{rounded(Fraction(kwh) / KWH_PER_MWH, places):,}".replace("-", "−")


def pounds(amount: Decimal) -> str:
    return f"{'−' if amount < 0 else ''}£{abs(amount):,.2f}"
