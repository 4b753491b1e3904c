"""Settlement's part of the page."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from formats.reports.figures import Account
from market.statements import lines

CHARGES = {
    code: f"{lines.CHARGES[code].name} ({lines.CHARGES[code].clause})"
    for code in ("SMC", "SSP", "UMC", "USP", "SEP", "UNDP")
}


def together(accounts: Sequence[Account]) -> Account:
    """Add accounts up into one, with only the charges that there were, in `CHARGES` order."""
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
    """An account's figures as charts.js draws them."""
    names = ("short", "spilled", "amounts")
    return {name: [f"{value:f}" for value in getattr(account, name)] for name in names}


def _added(profiles: Iterable[list[Decimal]]) -> list[Decimal]:
    return [sum(each, Decimal(0)) for each in zip(*profiles, strict=True)]
