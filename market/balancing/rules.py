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
    # While there is none, STOR is priced as any Offer, and demand control is no action.
    value_of_lost_load: Decimal | None = provision(None, "Value of Lost Load", "BSC T1.12", "£/MWh")
    replacement_reserve: bool = provision(
        False, "Replacement Reserve is ranked apart", "BSC Annex T-1 1.2, as amended by P344"
    )
    gas_emergency_bids_ranked: bool = provision(
        True, "Bids in a gas emergency are ranked", "BSC Annex T-1 1.2(c), as amended by P448"
    )
    # The System Operator names them, with their days.
    winter_contingency_units: tuple[str, ...] = provision(
        (), "Winter Contingency BM Units", "BSC T1.15"
    )
    winter_contingency_price: Decimal | None = provision(
        Decimal(99_999), "Price of a Winter Contingency Offer", "BSC Annex T-1 1.2(e)", "£/MWh"
    )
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
        3, "Periods either side in which Acceptances are related", "BSC Annex T-1 12.1", "periods"
    )
    # The Code leaves the checks of data to whoever settles, so these three are Tieline's own.
    gb_unusual_factor: Decimal = provision(
        Decimal(5), "A correction is unusual from a factor of", "BSC T1.4.1", "times"
    )
    gb_unusual_mwh: Positive = provision(
        Decimal(50), "Least change of a volume that is unusual", "BSC T1.4.1", "MWh"
    )
    gb_unusual_price: Decimal = provision(
        Decimal(100), "Least change of a price that is unusual", "BSC T1.4.1", "£/MWh"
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
    Amendment(date(2019, 12, 11), {"replacement_reserve": True}),
    Amendment(date(2022, 12, 7), {"gas_emergency_bids_ranked": False}),
    Amendment(date(2023, 4, 1), {"winter_contingency_price": None}),
)
