"""The interconnectors' records. Each is scoped by its Trading Day, unless it says otherwise."""

from dataclasses import dataclass

from daemon.ledger.topics import Topic
from market.moyle.capacity import MoylePosting
from market.moyle.firm import MoyleShare
from market.superposition.allocation import Allocation
from market.superposition.nominations import Assignment, Nomination, NtcPosting
from market.trading.register import Entitlement
from market.transfers.accounts import Transfer


@dataclass(frozen=True)
class Transfers:
    """Whose energy crosses each interconnector on a day, which is what settlement reads."""

    # False until the North–South trades, if there are any, have been allocated.
    complete: bool
    transfers: tuple[Transfer, ...]
    # What each of Moyle's holders has been told, and the step whose holdings and configuration that
    # rests on. Format 1 noted neither.
    moyle: tuple[MoyleShare, ...] = ()
    moyle_step: int = 0
    # The last decision or Moyle posting that it takes in, by receipt. None in format 1.
    heard: int | None = None


# By period.
NTC = Topic("ntc", NtcPosting)
MOYLE_NTC = Topic("moyle_ntc", MoylePosting)
# By party.
NOMINATIONS = Topic("ians", Nomination)
# By holder and direction.
ASSIGNMENTS = Topic("ltcce_assignment", Assignment)
# Capacity won or assigned, on top of the register's; what is assigned away is negative. It is
# scoped by month, as "2005-04", and each key is one auction or one assignment.
HOLDINGS = Topic("holdings", tuple[Entitlement, ...])

# Worked out by duties.
ALLOCATION = Topic("allocation", Allocation)
TRANSFERS = Topic("transfers", Transfers)
