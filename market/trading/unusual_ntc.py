"""Tell an NTC that is probably a slip of the keys from an ordinary cut."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from market.exact import plain

# How near a figure must be to ten or a hundred times another, to look like a lost or added digit.
_SLIP_WITHIN = Decimal("0.05")


@dataclass(frozen=True)
class NtcHistory:
    """What has been posted for one route. Zeros and outages are no part of it."""

    # The least and the most of the day and the days before it, if there are any.
    usual: tuple[Decimal, Decimal] | None
    factor: Decimal

    def doubt(self, mw: Decimal, replaced: Decimal | None, earlier: Collection[Decimal]) -> str:
        """Why a figure is unusual, or nothing. `earlier` is all that its period has had."""
        if not mw or mw in earlier:
            return ""
        goes_back = any(abs(mw - each) <= each * _SLIP_WITHIN for each in earlier)
        if replaced and _is_a_digit_out(mw, replaced) and not goes_back:
            return f"replaces {plain(replaced)} MW, so a digit may be missing or added"
        if self.usual is None:
            return ""
        least, most = self.usual
        if mw * self.factor <= least or mw >= most * self.factor:
            usual = plain(least) if least == most else f"{plain(least)} to {plain(most)}"
            return f"is far from the usual {usual} MW"
        return ""


def _is_a_digit_out(one: Decimal, other: Decimal) -> bool:
    ratio = max(one, other) / min(one, other)
    return any(abs(ratio / tens - 1) <= _SLIP_WITHIN for tens in (10, 100, 1000))
