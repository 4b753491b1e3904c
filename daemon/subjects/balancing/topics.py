"""GB records. The scope of each is its Settlement Day."""

from typing import Any, Protocol, TypeVar

from daemon.ledger.topics import Scope, Topic
from formats.balancing.levels import AcceptanceRow, NotificationRow, PairRow
from formats.balancing.price_data import AdjustmentRow, IndexRow, PriceAdjustmentRow
from formats.balancing.scarcity import AuctionRow, ControlRow, ProbabilityRow, WindowRow
from formats.balancing.stack import StackRow
from formats.balancing.volumes import ContractRow, ReallocationRow, VolumeRow
from market.working import Filed

T = TypeVar("T")

STACKS = Topic("gb_stack", list[StackRow])
NOTIFICATIONS = Topic("gb_physical_notifications", list[NotificationRow])
PAIRS = Topic("gb_bid_offer_data", list[PairRow])
ACCEPTANCES = Topic("gb_acceptances", list[AcceptanceRow])
ADJUSTMENT_ACTIONS = Topic("gb_adjustment_actions", list[AdjustmentRow])
PRICE_ADJUSTMENTS = Topic("gb_price_adjustments", PriceAdjustmentRow)
MARKET_INDEX = Topic("gb_market_index", IndexRow)
METERED_VOLUMES = Topic("gb_metered_volumes", VolumeRow)
ALLOCATED_DEMAND = Topic("gb_allocated_demand", VolumeRow)
INTERCONNECTOR_VOLUMES = Topic("gb_interconnector_volumes", VolumeRow)
GROUP_TAKE = Topic("gb_group_take", VolumeRow)
BALANCING_SERVICES = Topic("gb_balancing_services", VolumeRow)
CONTRACTS = Topic("gb_contracts", ContractRow)
REALLOCATIONS = Topic("gb_reallocations", ReallocationRow)
# A record of one of these starts a day's settlement.
STARTING: tuple[Topic[Any], ...] = (
    *(STACKS, NOTIFICATIONS, PAIRS, ACCEPTANCES, ADJUSTMENT_ACTIONS, PRICE_ADJUSTMENTS),
    *(MARKET_INDEX, METERED_VOLUMES, ALLOCATED_DEMAND, INTERCONNECTOR_VOLUMES, GROUP_TAKE),
    *(BALANCING_SERVICES, CONTRACTS, REALLOCATIONS),
)

# These only bear on a day that has others. A download of forecasts reaches into many days.
LOSS_OF_LOAD = Topic("gb_loss_of_load", ProbabilityRow)
STOR_WINDOWS = Topic("gb_stor_windows", WindowRow)
DEMAND_CONTROL = Topic("gb_demand_control", ControlRow)
RESERVE_AUCTIONS = Topic("gb_replacement_reserve", AuctionRow)


class Filings(Protocol):
    """Where a price finds its records: a site's view, or files that were read with no site."""

    def records(self, topic: Topic[T], scope: Scope) -> dict[str, Filed[T]]:
        """The latest record under each key, in order of key."""

    def record(self, topic: Topic[T], scope: Scope, key: str = "") -> Filed[T] | None:
        """The latest record under one key."""

    def history(self, topic: Topic[T], scope: Scope) -> list[Filed[T]]:
        """Every record, replaced ones too, oldest first."""


def key(*parts: object) -> str:
    """A record's key: the period, if it has one, and then what it is about."""
    return "/".join(map(str, parts))
