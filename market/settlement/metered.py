"""Metering as settlement sees it: added up over meters that the Code treats alike."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from market.working import Source

MeterKind: TypeAlias = Literal["supply", "plg", "unit"]

MICRO_KWH_PER_KWH = 1_000_000


class MeterGroup(NamedTuple):
    """Meters that the Code treats alike: of one kind, owner, voltage and customer class."""

    kind: MeterKind
    owner: str
    voltage_kv: Decimal | None
    customer_class: str


@dataclass(frozen=True)
class Metered:
    """One group's day. Each tuple but `receipts` has an entry for every period."""

    group: MeterGroup
    # How many meters are registered in the group on the day.
    meters: int
    # Readings, and estimates of the missing ones (ISC 19.4). A unit's are not estimated here.
    micro_kwh: tuple[int, ...]
    # How many of the meters have a reading.
    read: tuple[int, ...]
    # Whether a reading is missing, or its collector marked it as estimated.
    estimated: tuple[bool, ...]
    # The receipts whose readings, of this day or an earlier one, count in the figures.
    receipts: tuple[int, ...]

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        return tuple(map(Source, self.receipts))
