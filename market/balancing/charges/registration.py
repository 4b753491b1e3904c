"""BM Units and Energy Accounts, as registered for one Settlement Day (T1.3.7)."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple


class Status(StrEnum):
    """A BM Unit's P/C Status, and so which of a party's two Energy Accounts it counts in."""

    PRODUCTION = "production"
    CONSUMPTION = "consumption"


class Account(NamedTuple):
    """One of a party's two Energy Accounts."""

    party: str
    status: Status

    def __str__(self) -> str:
        return f"{self.party} {self.status}"


@dataclass(frozen=True, kw_only=True)
class BmUnit:
    """A Balancing Mechanism Unit: plant or demand that is metered and settled as one."""

    id: str
    lead_party: str
    status: Status
    # Empty for a Sole Trading Unit.
    trading_unit: str = ""
    # Given for a Supplier BM Unit.
    gsp_group: str = ""
    # Given for an Interconnector BM Unit, whether a user's or the Error Administrator's.
    interconnector: str = ""
    error_administrator: bool = False
    loss_factor: Decimal = Decimal(0)

    @cached_property
    def account(self) -> Account:
        return Account(self.lead_party, self.status)
