"""GB records. The scope of each is its Settlement Day."""

from daemon.ledger.topics import Topic
from formats.balancing.levels import AcceptanceRow, NotificationRow, PairRow
from formats.balancing.price_data import AdjustmentRow, IndexRow, PriceAdjustmentRow
from formats.balancing.stack import StackRow
from formats.balancing.volumes import ContractRow, ReallocationRow, VolumeRow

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


def key(*parts: object) -> str:
    """A record's key: the period, if it has one, and then what it is about."""
    return "/".join(map(str, parts))
