"""Each party's Trading Charges for a Settlement Day (T1.2, T5.3.3, T5.3.4)."""

from collections.abc import Iterable, Mapping

from market.balancing.charges.period import Charge
from market.exact import pennies
from market.working import Figure, as_figure, total

DAILY_TERMS = {
    Charge.BM_UNIT: ("Daily Party BM Unit Cashflow", "BSC T3.12.2"),
    Charge.NON_DELIVERY: ("Daily Party Non-Delivery Charge", "BSC T4.8.15"),
    Charge.ENERGY_IMBALANCE: ("Daily Party Energy Imbalance Cashflow", "BSC T4.7.3"),
    Charge.INFORMATION_IMBALANCE: ("Daily Party Information Imbalance Charge", "BSC T4.3.8"),
    Charge.RESIDUAL: ("Daily Party Residual Settlement Cashflow", "BSC T4.10.4"),
    Charge.SYSTEM_OPERATOR: ("Daily System Operator BM Cashflow", "BSC T4.9.2"),
}
# T1.2.3: a positive value of these is owed to the party, and of the others by it.
CREDITS = frozenset({Charge.BM_UNIT, Charge.RESIDUAL})


def daily_charge(charge: Charge, amounts: Iterable[Figure]) -> Figure:
    """One of a party's Trading Charges, summed over the day's periods."""
    name, clause = DAILY_TERMS[charge]
    return total(amounts).named(name, "£", clause)


def debit(charge: Charge, amount: Figure) -> Figure:
    """The amount as what the party owes the BSC Clearer."""
    return -amount if charge in CREDITS else amount


def net_debit(daily: Mapping[Charge, Figure]) -> Figure:
    """What a party owes for the day (T5.3.3(c)): the sum of its charges as they are stated."""
    stated = (_as_stated(charge, debit(charge, amount)) for charge, amount in daily.items())
    return total(stated).named("Net debit", "£", "BSC T5.3.3(c)")


def _as_stated(charge: Charge, owed: Figure) -> Figure:
    stated = as_figure(pennies(owed.value)).because("a debit is positive, and to the penny", owed)
    return stated.named(f"{charge} debit", "£", "BSC T1.2.3")
