"""The six daily charges, and which way each is paid."""

from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from market.exact import pennies
from market.working import Figure

Code: TypeAlias = Literal["SEP", "SMC", "SSP", "UMC", "UNDP", "USP"]
PAID_BY_NIE: frozenset[Code] = frozenset({"SEP", "SSP", "USP"})


class Charge(NamedTuple):
    """One charge of one account in one period."""

    code: Code
    # The size of the error, or of the over- or under-despatch.
    kwh: Figure
    # As its clause gives it, whoever pays.
    pounds: Figure

    @property
    def owed_to_nie(self) -> Figure:
        return (-self.pounds).named("Owed to NIE", "£") if self.code in PAID_BY_NIE else self.pounds

    @property
    def amount(self) -> Decimal:
        """The statement's line: rounded once, and positive when owed to NIE."""
        return pennies(self.owed_to_nie.value)
