"""A trade's allocation as a figure, read off the stages that the allocation kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from market.exact import plain
from market.superposition.allocation import Move, Stages, Trade
from market.superposition.nominations import Flow, NtcPosting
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
    "rejected": "the operator has rejected it (ISC 10.2)",
}
# For each reason: the name of what is taken or added, and its clause.
MOVES = {
    "rejected": ("Rejected by the operator", "ISC 10.2"),
    "withdrawn": ("Resting on a consent that was withdrawn", "AP06 7.1"),
    "late": ("Allocated late, from the room that was left", "ISC 9.1"),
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
        issued, figure = stages.first_issued(trade), ZERO
        if issued:
            figure = replace(self, trade=issued)._first()
        for move in stages.moves:
            figure = self._moved(figure, move)
        within_day = stages.within_day[trade.flow].get(trade.pair, 0)
        if trade.allocated < within_day:
            cut = given("Cut to match a transit's Moyle leg", within_day - trade.allocated, "kWh")
            figure = (figure - cut).named("After transits", "kWh", "ISC 12.4.2")
        name = f"Allocated trade {trade.northern}–{trade.southern} ({trade.flow})"
        return figure.named(name, "kWh", "AP06 7.2")

    def _validated(self) -> Figure:
        trade = self.trade
        sides = self._nominated(0, trade.by_northern), self._nominated(1, trade.by_southern)
        if not trade.validated:
            figure = ZERO.because(REFUSALS[trade.reason], *sides)
        else:
            figure = sides[0].because("both parties state the same amounts", sides[1])
        return figure.named("Validated trade", "kWh", "AP06 7.1")

    def _nominated(self, side: int, kwh: int) -> Figure:
        """A file that has since been replaced is no longer its source."""
        party, sides = self.trade.pair[side], self.stages.stated.trades.get(self.trade.pair)
        sources = []
        if sides and party in self.receipts and sides[side].kwh(self.trade.flow) == kwh:
            sources.append(Source(self.receipts[party], sides[side].line))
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
        first = self._part_of(won, validated, own, party)
        return first.named("First allocation", "kWh", "AP06 7.2.2")

    def _part_of(self, won: Figure, validated: Figure, own: Figure, party: str) -> Figure:
        """LTCCE that is tied to a trade goes to that trade, and the rest is shared pro rata."""
        _, tier, _ = self.stages.tiers
        pair, first = self.trade.pair, self.trade.first_allocated
        if not (claims := tier.tied_to(party)):
            return whole_share(first, won * validated / own)
        shares = tier.tied_shares(party)
        tied = given("Won on LTCCE tied to this trade", shares.get(pair, 0), "kWh")
        rest = validated - given("Claimed on LTCCE tied to this trade", claims.get(pair, 0), "kWh")
        if not rest:
            return tied.because("the importer's LTCCE, or an assignment, covers it", validated, won)
        won -= given("Won on all tied LTCCE", sum(shares.values()), "kWh")
        own -= given("Claimed on all tied LTCCE", sum(claims.values()), "kWh")
        return tied + whole_share(first - shares.get(pair, 0), won * rest / own)

    def _tier(self, tier: Tier, party: str) -> Figure:
        claim = given(f"{party}'s claim", tier.claims[party], "kWh")
        if tier.name == "long_term":
            tied = sum(tier.tied_to(party).values())
            grounds = [given("LTCCE tied to its trades", tied, "kWh")] if tied else []
            claim = claim.because("its unserved trades, up to its LTCCE", self.long_term, *grounds)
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

    def _moved(self, before: Figure, move: Move) -> Figure:
        flow, ntc = self.trade.flow, self.stages.ntc
        kwh = move.after[flow].get(self.trade.pair, 0)
        if before == kwh:
            return before
        if move.reason in MOVES:
            name, clause = MOVES[move.reason]
            sources = [Source(move.receipt)] if move.receipt else []
            amount = given(name, abs(kwh - before.value), "kWh", *sources)
            after = before + amount if before < kwh else before - amount
            return after.named("After the operator's decision", "kWh", clause)
        postings = [ntc.at_gate, *ntc.changes]
        if not move.ntc.in_service:
            outages = [each for each in postings if not each.value.in_service]
            figure = ZERO.because("it went out of service", before, _ntc(outages, flow))
        else:
            by_then = [each for each in postings if each.value.mw(flow) == move.ntc.mw(flow)]
            every = sum(move.before[flow].values())
            allocated = given("All allocations in this direction", every, "kWh")
            figure = whole_share(kwh, before * _room(by_then, move.before, flow) / allocated)
        return figure.named("After within-day rationing", "kWh", "AP06 8")


def _ntc(postings: Sequence[Filed[NtcPosting]], flow: Flow) -> Figure:
    lowest = min(postings, key=lambda each: each.value.mw(flow))
    name = f"NTC of {plain(lowest.value.mw(flow))} MW"
    return given(name, lowest.value.kwh(flow), "kWh", lowest.source(lowest.value.line))


def _room(postings: Sequence[Filed[NtcPosting]], trades: Trades, flow: Flow) -> Figure:
    opposite = given("Trades in the other direction", sum(trades[OPPOSITE[flow]].values()), "kWh")
    return (_ntc(postings, flow) + opposite).named("Room", "kWh", "AP06 7.2.1")
