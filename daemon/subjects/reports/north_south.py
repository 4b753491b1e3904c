"""Each party's North–South trades, added up from the allocation."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from formats.reports.figures import Interconnector, Ntc, Route, Use
from market.exact import whole_kwh
from market.superposition.allocation import Allocation, Trade
from market.superposition.nominations import FLOWS, Flow, NtcPosting
from market.superposition.rationing import Tier


@dataclass(frozen=True)
class NorthSouth:
    """A day's allocation as the report shows it, for the market or for one party."""

    allocation: Allocation

    def of_market(self) -> Interconnector:
        """Each trade counts once, under its exporter, whose capacity it uses."""
        exports = [self._uses[key] for key in sorted(self._uses) if key[1] == "exports"]
        periods = self.allocation.periods
        ntc: dict[Route, Ntc] = {
            flow: Ntc(
                [_usable(each.ntc_at_gate, flow) for each in periods],
                [_usable(each.lowest_ntc, flow) for each in periods],
            )
            for flow in FLOWS
        }
        return Interconnector([use for use in exports if any(use.nominated)], ntc)

    def of_party(self, party: str) -> Interconnector:
        own = (self._uses.get((party, role)) for role in ("exports", "imports"))
        return Interconnector([use for use in own if use and any(use.nominated)], {})

    @cached_property
    def _uses(self) -> dict[tuple[str, str], Use]:
        uses: dict[tuple[str, str], Use] = {}
        for index, period in enumerate(self.allocation.periods):
            for trade in period.trades:
                sides = [(trade.northern, trade.by_northern), (trade.southern, trade.by_southern)]
                roles = ("exports", "imports") if trade.flow == "NS" else ("imports", "exports")
                for (party, nominated), role in zip(sides, roles, strict=True):
                    if (party, role) not in uses:
                        uses[party, role] = self._unused(party, trade.flow)
                    _add(uses[party, role], index, nominated, trade)
            for tier in period.tiers:
                _add_tier(uses, tier)
        return uses

    def _unused(self, party: str, flow: Flow) -> Use:
        count = len(self.allocation.periods)
        held = whole_kwh(self.allocation.allocated_on_mw[flow].get(party, 0))
        cuts: dict[str, list[int]] = defaultdict(lambda: [0] * count)
        return Use(party, flow, [held] * count, [0] * count, [0] * count, [0] * count, cuts, {})


def _usable(posting: NtcPosting, flow: Flow) -> int:
    return posting.kwh(flow) if posting.in_service else 0


def _add(use: Use, index: int, nominated: int, trade: Trade) -> None:
    use.nominated[index] += nominated
    use.validated[index] += trade.validated
    use.allocated[index] += trade.allocated
    if trade.allocated == nominated:
        return
    if refused := nominated - trade.validated:
        use.cuts["not_validated"][index] += refused
    causes = trade.reason.split("+")
    if rationed := trade.validated - trade.first_allocated:
        use.cuts[causes.pop(0)][index] += rationed
    if cut := trade.first_allocated - trade.allocated:
        use.cuts[causes[0]][index] += cut


def _add_tier(uses: dict[tuple[str, str], Use], tier: Tier) -> None:
    for party, claim in tier.claims.items():
        tiers = uses[party, "exports"].tiers
        claimed, met = tiers.get(tier.name, (0, 0))
        tiers[tier.name] = (claimed + claim, met + tier.shares.get(party, 0))
