"""ISC 4.4: what others' forms say of a party, which it must check before the gate."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from market.trading.forms import LocalUnitNomination, Profile
from market.trading.register import Register
from market.trading.totals import transfers_as_filed
from market.trading.trading_data import TradingData
from market.transfers.accounts import Leg


class Mention(NamedTuple):
    """Energy that one party's form puts on an account."""

    filed_by: str
    # "local", or an interconnector and a direction.
    route: str
    # The party itself as a supplier, or one of its units.
    account: str
    kwh: Profile


def mentions(data: TradingData, register: Register) -> dict[str, list[Mention]]:
    """What other parties' forms put on each party's accounts, by the party that is named."""
    found = defaultdict(list)
    for each in sorted(every_mention(data)):
        unit = register.units.get(each.account)
        party = unit.owner if unit else each.account
        if party in register.parties and party != each.filed_by and any(each.kwh):
            found[party].append(each)
    return found


def route_of(leg: Leg) -> str:
    """What a file calls an interconnector and a direction, as in `moyle_import`."""
    return f"{leg.interconnector}_{leg.direction}"


def every_mention(data: TradingData) -> Iterator[Mention]:
    """All that the forms put on any account, their own parties' included."""
    for filed in data.of(LocalUnitNomination):
        for supplier, kwh in filed.value.suppliers.items():
            yield Mention(filed.value.party, "local", supplier, kwh)
    for each in transfers_as_filed(data):
        yield Mention(each.leg.holder, route_of(each.leg), each.account, each.kwh)
