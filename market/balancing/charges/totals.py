"""Figures that enter a party's working without their own, which would show other parties'."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from market.working import Figure


def brought_forward(figure: Figure) -> Figure:
    """A named figure's value, without its working."""
    return Figure(
        figure.value,
        estimated=figure.estimated,
        name=figure.name,
        unit=figure.unit,
        clause=figure.clause,
    )


def market_total(figures: Iterable[Figure], name: str, unit: str, clause: str) -> Figure:
    """A sum over the whole market, without its terms."""
    terms = list(figures)
    # Thousands of terms share a few denominators, and whole numbers add far faster.
    numerators: dict[int, int] = defaultdict(int)
    for term in terms:
        over, under = term.value.as_integer_ratio()
        numerators[under] += over
    value = sum((Fraction(over, under) for under, over in numerators.items()), Fraction())
    estimated = any(term.estimated for term in terms)
    return Figure(value, estimated=estimated, name=name, unit=unit, clause=clause)
