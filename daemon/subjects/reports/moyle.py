"""Each holder's use of Moyle, as it was last allocated."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from daemon.core.view import View
from daemon.subjects.interconnectors.transfers import issued_shares, moyle_day_on, moyle_terms
from formats.reports.figures import Interconnector, Ntc, Route, Use
from market.calendar.periods import periods
from market.exact import whole_kwh
from market.moyle.capacity import ROUTES
from market.moyle.firm import MoyleShare


def moyle(view: View, day: date) -> Interconnector:
    """Every holder's use of Moyle on a day, and the NTC."""
    by_leg = defaultdict(list)
    for share in issued_shares(view, day):
        by_leg[share.holder, list(ROUTES).index(share.direction)].append(share)
    uses = [_use(shares) for _, shares in sorted(by_leg.items())]
    return Interconnector(uses, _ntc(view, day) if uses else {})


def _use(shares: Sequence[MoyleShare]) -> Use:
    held = [whole_kwh(each.capacity_mw) for each in shares]
    nominated = [each.nominated for each in shares]
    allocated = [each.allocated for each in shares]
    lost = [each.nominated - each.allocated for each in shares]
    cuts = {"curtailed": lost} if any(lost) else {}
    return Use(
        shares[0].holder, shares[0].direction, held, nominated, nominated, allocated, cuts, {}
    )


def _ntc(view: View, day: date) -> dict[Route, Ntc]:
    posted = moyle_day_on(moyle_terms(view, day) or view, view, day)
    return {
        direction: Ntc(
            [whole_kwh(posted.ntc(p, direction, posted.reallocation).value) for p in periods(day)],
            [whole_kwh(posted.ntc(p, direction).value) for p in periods(day)],
        )
        for direction in ROUTES
    }
