"""What must hold for any market."""

from collections import Counter
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from market.superposition.rules import AllocationRules
from tests.market.superposition.periods import allocate, files, posting

NORTH, SOUTH = ["N1", "N2", "N3", "N4"], ["S1", "S2", "S3"]
KWH = st.just(0) | st.integers(0, 1000)
PAIRS = st.tuples(st.sampled_from(NORTH), st.sampled_from(SOUTH))
BY_PARTY = st.dictionaries(st.sampled_from(NORTH + SOUTH), KWH)


@st.composite
def markets(draw):
    trades = draw(st.dictionaries(PAIRS, st.tuples(KWH, KWH), min_size=1))
    slips = draw(st.dictionaries(st.sampled_from(sorted(trades)), st.tuples(KWH, KWH), max_size=2))
    matches = draw(st.dictionaries(PAIRS, st.integers(1, 300), max_size=3))
    options = {
        "long_term": draw(BY_PARTY),
        "short_term": {party: [kwh] for party, kwh in draw(BY_PARTY).items()},
        "rules": AllocationRules(last_tier=draw(st.sampled_from(["pro_rata", "one_to_one"]))),
    }
    filed = files(trades, {pair: (kwh, kwh) for pair, kwh in matches.items()}, slips)
    return filed, draw(KWH), matches, options


def totals(period, stage):
    found = Counter()
    for trade in period.trades:
        found[trade.flow] += getattr(trade, stage)
        found[trade.northern if trade.flow == "NS" else trade.southern] += getattr(trade, stage)
    return found


@settings(max_examples=200)
@given(markets(), KWH)
def test_the_flow_fills_the_ntc_and_never_exceeds_it(market, later):
    filed, ntc, _, options = market
    period = allocate(filed, ntc, changes=[posting(later)], **options)
    validated = totals(period, "validated")
    wanted = abs(validated["NS"] - validated["SN"])
    lesser = min("NS", "SN", key=validated.__getitem__)
    for stage, limit in (("first_allocated", ntc), ("allocated", min(ntc, later))):
        got = totals(period, stage)
        # No more than the NTC, and no room left over while any trade is cut.
        assert abs(got["NS"] - got["SN"]) == min(wanted, limit)
        assert got[lesser] == validated[lesser]
    for trade in period.trades:
        assert 0 <= trade.allocated <= trade.first_allocated <= trade.validated
        assert trade.validated in (0, trade.by_northern)
        assert trade.validated in (0, trade.by_southern)
        assert bool(trade.reason) == (trade.allocated < max(trade.by_northern, trade.by_southern))


@settings(max_examples=200)
@given(markets())
def test_matched_amounts_are_met_in_full(market):
    filed, ntc, matches, options = market
    period = allocate(filed, ntc, **options)
    validated, got, agreed, standing = (
        totals(period, "validated"),
        totals(period, "allocated"),
        Counter(),
        Counter(),
    )
    for pair, kwh in matches.items():
        agreed.update(dict.fromkeys(pair, kwh))
    for pair, kwh in matches.items():
        if all(agreed[party] <= validated[party] for party in pair):
            standing.update(dict.fromkeys(pair, kwh))
    assert all(got[party] >= kwh for party, kwh in standing.items())


@given(markets(), st.randoms(use_true_random=False))
def test_the_order_of_files_and_rows_does_not_matter(market, random):
    filed, ntc, _, options = market

    def mixed(items):
        return tuple(random.sample(list(items), len(items)))

    shuffled = mixed([replace(f, trades=mixed(f.trades), matches=mixed(f.matches)) for f in filed])
    assert allocate(shuffled, ntc, **options) == allocate(filed, ntc, **options)
