"""A stack as a chart: each action is a bar as wide as its volume and as high as its price.

Offers run to the right of zero and Bids to the left, each from the cheapest for the system. Places
are given in per cent of the plot, so that it fits any width while its labels keep their size.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, groupby
from math import ceil, floor
from typing import NamedTuple

from formats.balancing import report
from formats.balancing.report import Period
from market.balancing.actions import Side
from market.balancing.price.stack import TaggedAction
from market.exact import Exact, plain, rounded

# What can become of a MWh, from the zero of the chart outwards.
FATES = {
    "arbitrage": "Arbitrage tagged",
    "par": "PAR tagged",
    "sets": "Sets the price",
    "niv": "NIV tagged",
    "de_minimis": "De minimis tagged",
}
MOST_TICKS = 7
# The scale shows the prices of this share of the volume, and up to so many times as far.
USUAL_SHARE, STRETCH = Fraction(4, 5), 3
# So that a bar at £0 can be seen, in per cent of the height.
LEAST_HEIGHT = Fraction(3, 4)


class Bar(NamedTuple):
    """The part of one action that met one fate."""

    fate: str
    x: str
    y: str
    width: str
    height: str
    # Whether its price is beyond the scale, or it has none.
    is_cut: bool
    words: str


class Mark(NamedTuple):
    """A labelled place along one axis."""

    at: str
    label: str


class Chart(NamedTuple):
    """All that is drawn of one stack."""

    bars: list[Bar]
    volumes: list[Mark]
    prices: list[Mark]
    # The one price, or the Buy Price and the Sell Price.
    system_prices: list[Mark]
    # Where the dearest volume that sets the price is, since its bar may be too thin to see.
    setting: tuple[str, str] | None


class _Scale(NamedTuple):
    low: Fraction
    high: Fraction

    def share(self, value: Fraction) -> Fraction:
        return 100 * (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)

    def ticks(self) -> list[Fraction]:
        steps = (Fraction(10) ** power * each for power in count(-3) for each in (1, 2, 5))
        step = next(each for each in steps if self.high - self.low <= each * MOST_TICKS)
        return [n * step for n in range(ceil(self.low / step), floor(self.high / step) + 1)]


class _Piece(NamedTuple):
    tagged: TaggedAction
    fate: str
    start: Fraction
    volume: Fraction


def number(value: Exact, places: int | None = None) -> str:
    """A figure for a reader. With no `places` it has those that it needs, from two to five."""
    if places is None:
        places = max(2, len(plain(value, 5).partition(".")[2]))
    return f"{rounded(value, places):,}".replace("-", "−")


def fates(tagged: TaggedAction) -> dict[str, Fraction]:
    """How much of an action's volume met each fate, of those that any did."""
    met = {
        "arbitrage": tagged.after_de_minimis - tagged.after_arbitrage,
        "par": tagged.after_niv - tagged.after_par,
        "sets": tagged.after_par,
        "niv": tagged.after_arbitrage - tagged.after_niv,
        "de_minimis": tagged.action.volume - tagged.after_de_minimis,
    }
    return {fate: volume for fate, volume in met.items() if volume}


def chart(priced: Period) -> Chart:
    """Lay out one period's stack."""
    buy, sell, _, stack = priced.prices
    tagged = stack.tagged()
    pieces = [piece for side in Side for piece in _pieces(report.ranked(tagged, side))]
    ends = [Fraction(0), *(each.start + each.volume for each in pieces)]
    across = _padded(min(ends), max(ends))
    up = _price_scale(tagged, [buy.value, sell.value])
    named = {"Price": buy} if buy == sell else {"Buy Price": buy, "Sell Price": sell}
    setting = [each for each in pieces if each.fate == "sets"]
    dearest = max(setting, key=lambda e: (not e.tagged.repriced, abs(e.start)), default=None)
    return Chart(
        [_bar(each, across, up) for each in pieces],
        [Mark(_percent(across.share(each)), _tick(each)) for each in across.ticks()],
        [Mark(_percent(100 - up.share(each)), _tick(each)) for each in up.ticks()],
        [
            Mark(_percent(100 - up.share(price.value)), f"{name} {pounds(price.value)}")
            for name, price in named.items()
        ],
        _middle(dearest, across, up) if dearest else None,
    )


def pounds(price: Exact) -> str:
    """A price to the penny, with its sign before the pound sign."""
    return f"{'−' if rounded(price, 2) < 0 else ''}£{abs(rounded(price, 2)):,}"


def _pieces(ranked: Sequence[TaggedAction]) -> Iterator[_Piece]:
    """Actions at one price are tagged pro rata, so their like parts are drawn together."""
    start = Fraction(0)
    for _, level in groupby(ranked, lambda each: each.price):
        met = [(each, fates(each)) for each in level]
        for fate in FATES:
            for each, own in met:
                if fate in own:
                    yield _Piece(each, fate, start, own[fate])
                    start += own[fate]


def _padded(low: Fraction, high: Fraction, share: Fraction = Fraction(1, 50)) -> _Scale:
    room = (high - low) * share or 1
    return _Scale(low - room, high + room)


def _price_scale(tagged: Sequence[TaggedAction], marked: list[Fraction]) -> _Scale:
    """A few MWh at £9,999 must not flatten the rest, so the scale may stop short of them."""
    priced = sorted(
        (abs(price), price, abs(each.action.volume))
        for each in tagged
        if each.price is not None and each.action.volume
        for price in [Fraction(each.price)]
    )
    left, usual = USUAL_SHARE * sum(volume for *_, volume in priced), Fraction(0)
    for size, _, volume in priced:
        if left > 0:
            left, usual = left - volume, size
    reach = STRETCH * max(usual, *map(abs, marked))
    shown = [
        Fraction(0),
        *marked,
        *(price for size, price, _ in priced if size <= reach or not reach),
    ]
    return _padded(min(shown), max(shown), Fraction(1, 10))


def _height(piece: _Piece, up: _Scale) -> Fraction:
    """An action with no price is the dearest of its side."""
    if piece.tagged.price is None:
        return up.high if piece.volume > 0 else up.low
    return Fraction(piece.tagged.price)


def _bar(piece: _Piece, across: _Scale, up: _Scale) -> Bar:
    tagged, price = piece.tagged, _height(piece, up)
    left, right = sorted(map(across.share, (piece.start, piece.start + piece.volume)))
    bottom, top = sorted(map(up.share, (Fraction(0), price)))
    at = "no price" if tagged.price is None else f"{pounds(tagged.price)}/MWh"
    repriced = ", repriced" if tagged.repriced and piece.fate in ("par", "sets") else ""
    x, y, width, height = map(
        _percent, (left, 100 - top, right - left, max(top - bottom, LEAST_HEIGHT))
    )
    return Bar(
        piece.fate,
        x,
        y,
        width,
        height,
        is_cut=not up.low < price < up.high,
        words=f"{tagged.action.label}: {number(piece.volume, 3)} MWh at {at}{repriced}. "
        f"{FATES[piece.fate]}.",
    )


def _middle(piece: _Piece, across: _Scale, up: _Scale) -> tuple[str, str]:
    middle = piece.start + piece.volume / 2
    return _percent(across.share(middle)), _percent(100 - up.share(_height(piece, up)))


def _percent(share: Fraction) -> str:
    return f"{plain(share, 3)}%"


def _tick(value: Fraction) -> str:
    return number(value, len(plain(value).partition(".")[2]))
