"""Interconnector Adjustment Factors (ISC 4.3.3, Schedule 1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from market.dated import RuleSet, Share, provision
from market.trading.forms import Direction, Interconnector
from market.working import Figure, as_figure

OTHER: dict[Interconnector, Interconnector] = {"moyle": "north_south", "north_south": "moyle"}


@dataclass(frozen=True, kw_only=True)
class Losses(RuleSet):
    """The share of energy that each interconnector loses."""

    since: date = date(2003, 3, 26)
    north_south_losses: Share = provision(Decimal("0.02"), "N/S losses", "ISC Schedule 1")
    moyle_losses: Share = provision(Decimal("0.0226"), "Moyle losses", "ISC Schedule 1")

    def factor(self, interconnector: Interconnector, direction: Direction) -> Figure:
        """From kWh at the Interconnector Connection Point to Equivalent Generator Sent Out."""
        losses = self.figure(f"{interconnector}_losses")
        factor = as_figure(1) - losses if direction == "import" else as_figure(1) + losses
        return factor.named("Interconnector Adjustment Factor", "", "ISC 4.3.3")

    def through(self, entering_by: Interconnector) -> Fraction:
        """ISC 4.2: how much of a transit's energy reaches the other Connection Point."""
        inwards, outwards = (
            self.factor(entering_by, "import"),
            self.factor(OTHER[entering_by], "export"),
        )
        return inwards.value / outwards.value
