"""A trade's allocation as a figure, read off the stages that the allocation kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from market.exact import plain
from market.superposition.allocation import Stages, Trade
from market.superposition.nominations import Flow, NominatedRow, NtcPosting
from market.superposition.rationing import OPPOSITE, Tier, Trades
from market.superposition.validation import by_exporter, exporter
from market.working import ZERO, Figure, Filed, Source, given, total, whole_share

TIERS = {
    "matched": "matched trades",
    "long_term": "trades within LTCCE",
    "remaining": "remaining trades",
}
REFUSALS = {
    "mismatch": "the two parties' rows differ, in this direction or the other",
    "not_filed": "one of the parties has not filed",
    "other_mismatch": "another trade of one of the parties differs in this period",
    "excluded": "one of the parties is left out of the allocation (AP06 9.3)",
}


@dataclass(frozen=True)
class TradeWorking:
    """How one trade came to its allocation, for `tieline explain`."""

    stages: Stages
    trade: Trade
    # The receipt of each party's IANS, or of its notification of this trade.
    receipts: Mapping[str, int]
    long_term: Figure

    def allocated(self) -> Figure:
        trade, stages = self.trade, self.stages
        figure = self._first()
        within_day = stages.within_day[trade.flow].get(trade.pair, 0)
        if within_day < trade.first_allocated:
            figure = self._within_day(figure, within_day)
        if trade.allocated < within_day:
            cut = given("Cut to match a transit's Moyle leg", within_day - trade.allocated, "kWh")
            figure = (figure - cut).named("After transits", "kWh", "ISC 12.4.2")
        name = f"Allocated trade {trade.northern}–{trade.southern} ({trade.flow})"
        return figure.named(name, "kWh", "AP06 7.2")

    def _validated(self) -> Figure:
        trade = self.trade
        north, south = self.stages.stated.trades[trade.pair]
        sides = (
            self._nominated(trade.northern, trade.by_northern, north),
            self._nominated(trade.southern, trade.by_southern, south),
        )
        if refusal := self.stages.validated.refusals.get(trade.pair):
            figure = ZERO.because(REFUSALS[refusal], *sides)
        else:
            figure = sides[0].because("both parties state the same amounts", sides[1])
        return figure.named("Validated trade", "kWh", "AP06 7.1")

    def _nominated(self, party: str, kwh: int, row: NominatedRow) -> Figure:
        sources = [Source(self.receipts[party], row.line)] if party in self.receipts else []
        return given(f"Nominated by {party}", kwh, "kWh", *sources)

    def _first(self) -> Figure:
        validated, stages, flow = self._validated(), self.stages, self.trade.flow
        at_gate = stages.ntc.at_gate
        if not validated:
            return validated
        if not at_gate.value.in_service:
            return ZERO.because("the interconnector is out of service", _ntc([at_gate], flow))
        trades = stages.validated.trades
        room = _room([at_gate], trades, flow)
        asked = given("All validated trades in this direction", sum(trades[flow].values()), "kWh")
        if asked <= room:
            return validated.because("there is room for every trade in this direction", room, asked)
        party = exporter(self.trade.pair, flow)
        own = given(f"{party}'s validated exports", by_exporter(trades[flow], flow)[party], "kWh")
        won = total(self._tier(tier, party) for tier in stages.tiers if party in tier.claims)
        won = won.because("this direction is rationed", room, asked)
        won = won.named(f"{party}'s allocation", "kWh", "AP06 7.2.2")
        first = whole_share(self.trade.first_allocated, won * validated / own)
        return first.named("First allocation", "kWh", "AP06 7.2.2")

    def _tier(self, tier: Tier, party: str) -> Figure:
        claim = given(f"{party}'s claim", tier.claims[party], "kWh")
        if tier.name == "long_term":
            claim = claim.because("its unserved trades, up to its LTCCE", self.long_term)
        claims = given("All claims in the tier", sum(tier.claims.values()), "kWh")
        left = given("Room left for the tier", tier.available, "kWh")
        got = tier.shares.get(party, 0)
        pro_rata = claim * left / claims
        if claims <= left:
            figure = claim.because("the tier fits", claims, left)
        elif abs(pro_rata.value - got) < 1:
            figure = whole_share(got, pro_rata)
        else:
            reason = "Short Term and Superposition Units share it 1:1 (ISC 6.5.7(d))"
            figure = Figure(Fraction(got)).because(reason, claim, claims, left)
        return figure.named(f"Share for {TIERS[tier.name]}", "kWh", "AP06 7.2.2")

    def _within_day(self, first: Figure, kwh: int) -> Figure:
        stages, flow = self.stages, self.trade.flow
        postings = [stages.ntc.at_gate, *stages.ntc.changes]
        if outages := [each for each in postings if not each.value.in_service]:
            figure = ZERO.because("it went out of service", first, _ntc(outages, flow))
        else:
            every = sum(stages.first[flow].values())
            allocated = given("All first allocations in this direction", every, "kWh")
            figure = whole_share(kwh, first * _room(postings, stages.first, flow) / allocated)
        return figure.named("After within-day rationing", "kWh", "AP06 8")


def _ntc(postings: Sequence[Filed[NtcPosting]], flow: Flow) -> Figure:
    lowest = min(postings, key=lambda each: each.value.mw(flow))
    name = f"NTC of {plain(lowest.value.mw(flow))} MW"
    return given(name, lowest.value.kwh(flow), "kWh", lowest.source(lowest.value.line))


def _room(postings: Sequence[Filed[NtcPosting]], trades: Trades, flow: Flow) -> Figure:
    opposite = given("Trades in the other direction", sum(trades[OPPOSITE[flow]].values()), "kWh")
    return (_ntc(postings, flow) + opposite).named("Room", "kWh", "AP06 7.2.1")
