"""The Market Price (T4.3A)."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from market.working import Figure, total


class IndexData(NamedTuple):
    """One Market Index Data Provider's figures for a period."""

    price: Figure
    volume: Figure
    liquidity_threshold: Decimal


def market_price(indices: Iterable[IndexData]) -> Figure | None:
    """The Market Price: the average by volume of the providers that reach their thresholds."""
    liquid = [each for each in indices if each.volume >= each.liquidity_threshold]
    volume = total(each.volume for each in liquid)
    if not volume:
        return None
    average = total(each.price * each.volume for each in liquid) / volume
    return average.named("Market Price", "£/MWh", "BSC T4.3A.2")
