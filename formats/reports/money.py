"""Settlement's part of the page."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from formats.reports.figures import Account

CHARGES = {
    "SMC": "Supplier Makeup Charge (ISC 13.5)",
    "SSP": "Supplier Spill Payment (ISC 13.3)",
    "UMC": "Unit Makeup Charge (ISC 14.7)",
    "USP": "Unit Spill Payment (ISC 14.5)",
    "SEP": "Supplemental Energy Payment (ISC 14.3)",
    "UNDP": "Under Nomination Despatch Payment (ISC 14.4)",
}


def together(accounts: Sequence[Account]) -> Account:
    """With only the charges that there were, in the order of `CHARGES`."""
    amounts = {c: [each.by_charge[c] for each in accounts if c in each.by_charge] for c in CHARGES}
    return Account(
        "All",
        _added(each.short for each in accounts),
        _added(each.spilled for each in accounts),
        _added(each.amounts for each in accounts),
        {code: sum(found, Decimal(0)) for code, found in amounts.items() if found},
        any(each.estimated for each in accounts),
    )


def chart(account: Account) -> dict[str, list[str]]:
    """What charts.js draws."""
    names = ("short", "spilled", "amounts")
    return {name: [f"{value:f}" for value in getattr(account, name)] for name in names}


def _added(profiles: Iterable[list[Decimal]]) -> list[Decimal]:
    return [sum(each, Decimal(0)) for each in zip(*profiles, strict=True)]
