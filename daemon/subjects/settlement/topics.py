"""Settlement's records."""

from daemon.ledger.topics import Topic
from market.settlement.daily import DailyResult
from market.settlement.fuel import FuelPrice
from market.settlement.quantities import Despatch
from market.settlement.trips import TripNotice

# Scoped by Trading Day; by unit and period.
DESPATCH = Topic("despatch", Despatch)
# Scoped by index and date, as "gas/2005-10-28", so that a price touches only the days that use it.
FUEL_PRICES = Topic("fuel_price", FuelPrice)
# Scoped by each month that it covers, as "2005-11"; by unit, supplier and first day.
TRIP_NOTICES = Topic("trip_notice", TripNotice)
# Worked out by the settlement duty. Scoped by Trading Day; by party.
DAILY_RESULTS = Topic("daily_result", DailyResult)
