"""The records of Trading Data. Each is scoped by its Trading Day."""

from typing import Any

from daemon.ledger.topics import Topic
from market.trading import forms
from market.trading.decisions import Decision
from market.trading.trading_data import Availability

FORMS: dict[type[forms.Form], Topic[Any]] = {
    kind: Topic(name, kind)
    for name, kind in {
        "daily_estimate": forms.DailyEstimate,
        "vipp_demand_nomination": forms.VippDemandNomination,
        "local_unit_nomination": forms.LocalUnitNomination,
        "supplemental_energy_bid": forms.SupplementalEnergyBid,
        "import_nomination": forms.ImportNomination,
        "export_nomination": forms.ExportNomination,
        "trade_notification": forms.TradeNotification,
    }.items()
}
# By unit and period.
AVAILABILITY = Topic("availability", Availability)
# By the receipt decided on. Every one counts, so read their history.
DECISIONS = Topic("decision", Decision)
