"""The Trading Data that stands for a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from market.trading.forms import (
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    SupplementalEnergyBid,
    TradeNotification,
    VippDemandNomination,
)
from market.trading.positions import Nominated
from market.trading.register import name_key
from market.transfers.accounts import Transfer, TransferForm
from market.transfers.losses import Losses
from market.working import Filed

F = TypeVar("F", bound=Form)


class Availability(NamedTuple):
    """The MW that a unit can give at its terminals in one period (ISC 7.3)."""

    unit: str
    day: date
    period: int
    mw: Decimal
    line: int | None = None


def key_of(form: Form) -> str:
    """The key under which a form replaces an earlier one of its kind for the same day."""
    if isinstance(form, LocalUnitNomination | SupplementalEnergyBid):
        return form.unit
    if isinstance(form, ImportNomination | ExportNomination):
        return f"{form.party}/{form.interconnector}/{name_key(form.user)}"
    if isinstance(form, TradeNotification):
        return f"{form.party}/{form.direction}/{form.user}"
    return form.party


@dataclass(frozen=True)
class TradingData:
    """The forms that stand for one Trading Day."""

    forms: Sequence[Filed[Form]]

    def of(self, kind: type[F]) -> list[Filed[F]]:
        return [
            Filed(each.value, each.receipt, each.received_at)
            for each in self.forms
            if isinstance(each.value, kind)
        ]

    @property
    def transfer_forms(self) -> list[Filed[TransferForm]]:
        return [*self.of(ImportNomination), *self.of(ExportNomination), *self.of(TradeNotification)]

    @property
    def bids(self) -> Mapping[str, Filed[SupplementalEnergyBid]]:
        return {each.value.unit: each for each in self.of(SupplementalEnergyBid)}

    def nominated(self, transfers: Sequence[Transfer], losses: Losses) -> Nominated:
        units, vipp = self.of(LocalUnitNomination), self.of(VippDemandNomination)
        return Nominated(units, vipp, transfers, losses)

    def without_others_transfers(self, party: str) -> "TradingData":
        """These forms, less what other parties ask to transfer."""
        transfers = ImportNomination | ExportNomination | TradeNotification
        return TradingData(
            [f for f in self.forms if f.value.party == party or not isinstance(f.value, transfers)]
        )

    def replaced_by(self, new: Filed[Form]) -> "TradingData":
        same = (type(new.value), key_of(new.value))
        kept = [each for each in self.forms if (type(each.value), key_of(each.value)) != same]
        return TradingData([*kept, new])
