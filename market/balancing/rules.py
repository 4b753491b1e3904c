"""Section T's parameters as P217 left them, and how they have changed since."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from annotated_types import Le

from market.dated import Amendment, Positive, RuleSet, provision

P217_BEGINS = date(2009, 11, 5)


@dataclass(frozen=True, kw_only=True)
class BalancingRules(RuleSet):
    """The provisions of Section T, as they stand on one Settlement Day."""

    since: date = P217_BEGINS
    dmat: Decimal = provision(Decimal(1), "De Minimis Acceptance Threshold", "BSC T1.8.1", "MWh")
    cadl: Decimal = provision(
        Decimal(15), "Continuous Acceptance Duration Limit", "BSC T1.9.1", "minutes"
    )
    par: Positive = provision(Decimal(500), "Price Average Reference Volume", "BSC T1.10.1", "MWh")
    rpar: Positive = provision(
        Decimal(100), "Replacement Price Average Reference Volume", "BSC T1.11.1", "MWh"
    )
    single_price: bool = provision(False, "One imbalance price", "BSC T4.4, as amended by P305")
    # Only for warnings: there is none before P305, whose scarcity pricing is not built.
    value_of_lost_load: Decimal | None = provision(None, "Value of Lost Load", "BSC T1.12", "£/MWh")
    alpha: Annotated[Decimal, Le(1)] = provision(
        Decimal("0.45"), "Delivering share of losses", "BSC T2.2.1"
    )
    information_imbalance_price: Decimal = provision(
        Decimal(0), "Information Imbalance Price", "BSC T4.3.5", "£/MWh"
    )
    interconnectors_bear_losses: bool = provision(
        True, "Interconnector BM Units bear losses", "BSC T2.3, as amended by P278"
    )
    interconnectors_share_residual: bool = provision(
        True, "Interconnector BM Units share the residual", "BSC T4.10.2, as amended by P285"
    )
    like_day_weeks: int = provision(8, "Like days are looked for", "BSC T4.2.2(d)", "weeks")
    related_periods: int = provision(
        3, "Periods either side in which Acceptances are related", "BSC Annex T-1 12.1"
    )

    def revisions(self, day: date, amendments: Sequence[Amendment]) -> Sequence[Amendment]:
        """The modifications since P217."""
        return MODIFICATIONS


P217 = BalancingRules()

MODIFICATIONS = (
    Amendment(date(2012, 11, 29), {"interconnectors_bear_losses": False}),
    Amendment(date(2013, 6, 27), {"interconnectors_share_residual": False}),
    Amendment(
        date(2015, 11, 5),
        {
            "single_price": True,
            "par": Decimal(50),
            "rpar": Decimal(1),
            "value_of_lost_load": Decimal(3000),
        },
    ),
    Amendment(date(2018, 11, 1), {"par": Decimal(1), "value_of_lost_load": Decimal(6000)}),
    Amendment(date(2019, 4, 1), {"dmat": Decimal("0.1"), "cadl": Decimal(10)}),
)
