"""VAT by rate (ISC 19.12). It is rounded once, and the rates' shares add up to it."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.exact import pennies, plain
from market.statements.lines import NOTHING
from market.statements.rates import PERCENT
from market.working import Figure, given, total


class Band(NamedTuple):
    """What was supplied at one rate, and its VAT. Each is positive when the party owes it."""

    # None for what has no rate.
    percent: Decimal | None
    net: Decimal
    vat: Decimal

    def __neg__(self) -> "Band":
        return Band(self.percent, NOTHING - self.net, NOTHING - self.vat)


def bands_of(
    amounts: Iterable[tuple[Figure | None, Decimal]], stated: Decimal | None = None
) -> tuple[Band, ...]:
    """Some amounts, each with its rate, as bands. `stated` is their VAT, if it has been billed."""
    nets: dict[Fraction | None, Decimal] = defaultdict(lambda: NOTHING)
    for rate, amount in amounts:
        nets[None if rate is None else rate.value] += amount
    exact = {rate: Fraction(net) * rate / PERCENT for rate, net in nets.items() if rate}
    shares = {rate: pennies(vat) for rate, vat in exact.items()}
    whole = pennies(sum(exact.values())) if stated is None else stated
    if exact and (odd := whole - sum(shares.values())):
        shares[max(exact, key=lambda r: (exact[r] - Fraction(shares[r])) / Fraction(odd))] += odd
    return merged(
        Band(
            None if rate is None else Decimal(plain(rate)),
            net,
            shares.get(rate or Fraction(), NOTHING),
        )
        for rate, net in nets.items()
    )


def merged(bands: Iterable[Band]) -> tuple[Band, ...]:
    """One band for each rate, highest first. Any that comes to nothing is left out."""
    sums: dict[Decimal | None, Band] = {}
    for percent, net, vat in bands:
        _, nets, vats = sums.get(percent, (percent, NOTHING, NOTHING))
        sums[percent] = Band(percent, nets + net, vats + vat)
    kept = (each for each in sums.values() if each.net or each.vat)
    return tuple(sorted(kept, key=lambda e: -1 if e.percent is None else e.percent, reverse=True))


def change(before: Iterable[Band], after: Iterable[Band]) -> tuple[Band, ...]:
    """The bands of an invoice that corrects what was billed."""
    return merged([*after, *(-each for each in before)])


def vat_of(bands: Iterable[Band]) -> Decimal:
    """The VAT of some bands."""
    return sum((each.vat for each in bands), NOTHING)


def vat_figure(bands: Iterable[Band], sign: str) -> Figure:
    """The VAT of some bands as a figure, in the currency whose `sign` is given."""
    shares = (
        given(f"VAT at {each.percent}%", each.vat, sign).because(
            "it is that rate's share", given("Amounts before VAT", each.net, sign)
        )
        for each in bands
        if each.percent is not None
    )
    return total(shares).named("VAT", sign, "ISC 19.12")
