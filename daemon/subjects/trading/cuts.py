"""Tell a party at once, with the cause, when it gets less than was nominated (ISC 12.3)."""

from collections.abc import Iterator, Sequence
from datetime import date
from math import ceil, floor

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.forms.inputs import as_filed, availability, trading_data, unrejected
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.interconnectors.inputs import losses
from daemon.subjects.interconnectors.topics import ALLOCATION, TRANSFERS
from daemon.subjects.interconnectors.transfers import issued_shares
from daemon.subjects.trading.cross_checks import NAMING_FORMS
from formats.trading.cuts import cuts_file
from market.trading.cuts import Cut, Cuts
from market.trading.excesses import unavailable
from market.trading.totals import transfers_as_filed
from market.transfers.accounts import TRANSIT, Transfer

KIND = "CUTS"


def _tell(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    made = view.value(TRANSFERS, day)
    cuts = Cuts(
        register=view.config.register.on(day),
        losses=losses(view, day),
        as_filed=as_filed(view, day, *NAMING_FORMS),
        unrejected=unrejected(view, day, *NAMING_FORMS),
        unlapsed=trading_data(view, day, *NAMING_FORMS),
        allocation=view.value(ALLOCATION, day),
        moyle=issued_shares(view, day),
        transfers=made.transfers if made else (),
    )
    by_party = cuts.by_party()
    for cut in _above_availability(view, day, cuts):
        by_party[cut.filed_by].append(cut)
    told = sorted(by_party.keys() | view.issued_to(KIND, day))
    return Outcome([Document(KIND, party, day, cuts_file(day, by_party[party])) for party in told])


def _above_availability(view: View, day: date, cuts: Cuts) -> Iterator[Cut]:
    """A unit is despatched within its Availability, and its owner answers for the rest."""
    declared, nominated = availability(view, day), cuts.unlapsed.nominated(_firm(cuts), cuts.losses)
    for unit in view.config.register.units_on(day) if declared else ():
        for period, (asked, most) in unavailable(unit, nominated, declared).items():
            energy = ceil(asked), floor(most)
            yield Cut(period, unit.owner, "despatch", unit.id, *energy, "above_availability")


def _firm(cuts: Cuts) -> Sequence[Transfer]:
    """Until Moyle is allocated, an export that a transit is to feed still lies on a unit."""
    filed = transfers_as_filed(cuts.unlapsed) if not cuts.moyle else ()
    in_transit = {each.leg.holder for each in filed if each.account == TRANSIT and any(each.kwh)}
    return [each for each in cuts.transfers if each.leg.holder not in in_transit]


DUTY = Duty(
    name="cuts",
    stage=Stage.SCHEDULE,
    run=_tell,
    started_by=[TRANSFERS, *(FORMS[form] for form in NAMING_FORMS)],
)
