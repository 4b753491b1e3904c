"""Compare a period's prices with those that Elexon published, and find where they part."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from market.balancing.price.stack import TaggedAction
from market.balancing.price.system_prices import SystemPrices
from market.exact import plain

# Elexon works from volumes with more decimals than a stack shows.
VOLUME_TOLERANCE = Fraction(1, 1000)
# A price is published to the penny or to five decimals, and may have lost its trailing zeros.
PENNY_TOLERANCE, FINE_TOLERANCE = Fraction(1, 200), Fraction(1, 10_000)


class Stage(StrEnum):
    """The steps from a stack to its price, in their order."""

    DE_MINIMIS = "de_minimis"
    ARBITRAGE = "arbitrage"
    NIV = "niv"
    REPLACEMENT = "replacement"
    PAR = "par"
    AVERAGE = "average"


class Published(NamedTuple):
    """What Elexon published for a period: prices in £/MWh, and the imbalance in MWh."""

    sbp: Decimal
    ssp: Decimal
    niv: Decimal | None = None


class PublishedTagging(NamedTuple):
    """The MWh that each of Elexon's stages left to an action. None is a stage that is not shown."""

    de_minimis: Decimal | None
    arbitrage: Decimal | None
    niv: Decimal | None
    par: Decimal | None
    repriced: bool | None = None


class Difference(NamedTuple):
    """How a period differs from what was published."""

    # Which of `sbp`, `ssp` and `niv`.
    figures: tuple[str, ...]
    # The first that differs, where the stack shows Elexon's tagging.
    stage: Stage | None
    cause: str


_TAGGING = {Stage.DE_MINIMIS: "De minimis", Stage.ARBITRAGE: "Arbitrage"}


def difference(
    prices: SystemPrices, published: Published, tagging: Sequence[PublishedTagging | None]
) -> Difference | None:
    """How a period differs, if it does. `tagging` is in the order of the stack's actions."""
    if not (figures := tuple(_differing(prices, published))):
        return None
    shown = [pair for pair in zip(prices.stack.tagged(), tagging, strict=True) if pair[1]]
    for stage in Stage:
        for ours, theirs in shown:
            if theirs and (cause := _cause(stage, ours, theirs)):
                return Difference(figures, stage, cause)
    if "niv" in figures:
        cause = "The actions do not add up to Elexon's NIV, so some may be missing or out of date."
        return Difference(figures, None, cause)
    if not any(theirs and theirs.par is not None for _, theirs in shown):
        return Difference(figures, None, "The files do not show Elexon's tagging.")
    cause = (
        "Every stage of tagging agrees, so the cause is a price, a loss multiplier, an adjuster "
        "or the Market Price."
    )
    return Difference(figures, Stage.AVERAGE, cause)


def missing_volume(tagging: Iterable[PublishedTagging | None]) -> Decimal | None:
    """The net MWh by which a stack's published tagging shows that it lacks rows, if it does.

    NIV tagging takes as much from one side as from the other, so it leaves the sum unchanged.
    """
    missing, rows = Decimal(0), 0
    for each in filter(None, tagging):
        if each.arbitrage is None or each.niv is None:
            return None
        missing, rows = missing + each.niv - each.arbitrage, rows + 1
    return missing if abs(missing) > VOLUME_TOLERANCE * rows else None


def _differing(prices: SystemPrices, published: Published) -> Iterator[str]:
    for name, ours, theirs in (
        ("sbp", prices.buy, published.sbp),
        ("ssp", prices.sell, published.ssp),
    ):
        is_to_the_penny = (Fraction(theirs) * 100).denominator == 1
        tolerance = PENNY_TOLERANCE if is_to_the_penny else FINE_TOLERANCE
        if abs(ours.value - Fraction(theirs)) > tolerance:
            yield name
    if _is_far(prices.niv.value, published.niv):
        yield "niv"


def _is_far(ours: Fraction, theirs: Decimal | None) -> bool:
    return theirs is not None and abs(ours - Fraction(theirs)) > VOLUME_TOLERANCE


def _cause(stage: Stage, ours: TaggedAction, theirs: PublishedTagging) -> str | None:
    if stage is Stage.AVERAGE:
        return None
    if stage is Stage.REPLACEMENT:
        if not ours.after_niv or theirs.repriced in (None, ours.repriced):
            return None
        does, does_not = ("Tieline", "Elexon") if ours.repriced else ("Elexon", "Tieline")
        return (
            f"{does} gives the Replacement Price to {ours.action.label}, and {does_not} does not."
        )
    left, published = getattr(ours, f"after_{stage}"), getattr(theirs, stage)
    if not _is_far(left, published):
        return None
    return (
        f"{_TAGGING.get(stage, stage.upper())} tagging leaves {plain(left, 4)} MWh of "
        f"{ours.action.label}, and Elexon's leaves {plain(published, 4)}."
    )
