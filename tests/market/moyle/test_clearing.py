from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from market.moyle.auction.bids import Bid, BidForm
from market.moyle.auction.clearing import clear
from market.moyle.auction.rounds import next_round
from market.moyle.auction.terms import LETTERS, PRODUCTS, Auction, Iteration, Reserve, Rpi
from market.moyle.charges import PassThrough, pass_through_shares
from market.working import Filed
from market.working import given as figure

CLOSE = datetime(2004, 12, 8, 10, tzinfo=UTC)
RESERVE = Reserve(Decimal(1750), Rpi("2002-10", Decimal("177.9")), Rpi("2004-10", Decimal("188.6")))
ONE_YEAR = "import_1_year"


def auction(offers=(), **terms):
    return Auction(
        name="2005",
        starts=date(2005, 4, 1),
        unit_mw=Decimal(5),
        iterations=tuple(Iteration(x, CLOSE, o) for x, o in zip(LETTERS, offers, strict=False)),
        bidders=frozenset(),
        **{"reserve": RESERVE} | terms,
    )


def forms(bids, letter="A"):
    """In order of arrival, from each bidder's (product, price) pairs."""
    return [
        Filed(
            BidForm(
                bidder, "", letter, tuple(Bid(p, n, Decimal(x), n) for n, (p, x) in enumerate(own))
            ),
            place + 1,
            CLOSE - timedelta(minutes=60 - place),
        )
        for place, (bidder, own) in enumerate(bids.items())
    ]


def reasons(units, terms=None, **prices):
    bids = {bidder: [(ONE_YEAR, price) for price in own] for bidder, own in prices.items()}
    offered = dict.fromkeys(PRODUCTS, 0) | {ONE_YEAR: units}
    decisions = clear(auction(**terms or {}), offered, forms(bids), {})
    return {bidder: [d.reason for d in decisions if d.bidder == bidder] for bidder in prices}


def test_a_bid_must_exceed_the_indexed_reserve():
    # 1,750 × 188.6 ÷ 177.9 = 1,855.2557...
    assert reasons(4, A=["1855.26", "1855.25"]) == {"A": ["ranked", "below_reserve"]}
    flat = {"reserve": RESERVE._replace(indexed_to=RESERVE.stated_in)}
    assert reasons(4, flat, A=["1750.01", 1750]) == {"A": ["ranked", "below_reserve"]}


def test_the_balance_of_a_tie_goes_to_the_largest_remainder():
    # 4 Units over 3, 2 and 1 bids are 2, 1⅓ and ⅔.
    assert reasons(4, A=[2000] * 3, B=[2000] * 2, C=[2000]) == {
        "A": ["pro_rata", "pro_rata", "tied"],
        "B": ["pro_rata", "tied"],
        "C": ["discretionary"],
    }


def test_equal_remainders_go_to_the_earliest_form():
    assert reasons(1, Z=[2000], A=[2000]) == {"Z": ["discretionary"], "A": ["tied"]}


def test_bids_that_could_never_win_do_not_swell_a_share():
    found = reasons(2, A=[2000] * 33, B=[2000] * 2)
    assert found == {"A": ["pro_rata", "tied"] + ["above_offer"] * 31, "B": ["pro_rata", "tied"]}


def test_a_limit_lets_a_lower_bid_in():
    found = reasons(3, {"most_units": {"A": 1}}, A=[2500, 2400], B=[2000, 1900, 1890])
    assert found == {"A": ["ranked", "above_limit"], "B": ["ranked", "ranked", "outbid"]}


def test_a_disqualified_bidder_wins_nothing():
    found = reasons(1, {"disqualified": {"A"}}, A=[2500], B=[2000])
    assert found == {"A": ["disqualified"], "B": ["ranked"]}


BIDDERS = st.sampled_from("PQRS")
PRICES = st.sampled_from([1800, 1900, 2000, 2100])
BIDS = st.dictionaries(
    BIDDERS, st.lists(st.tuples(st.sampled_from(list(PRODUCTS)), PRICES), max_size=12)
)
OFFER = st.fixed_dictionaries(dict.fromkeys(PRODUCTS, st.integers(0, 4)))


@given(OFFER, OFFER, st.tuples(BIDS, BIDS, BIDS), st.dictionaries(BIDDERS, st.integers(0, 8)))
def test_no_auction_oversells_or_passes_over_a_higher_valid_bid(first, second, bids, limits):
    held, rounds, won = auction([first, second, {}], most_units=limits), [], Counter()
    for letter, own in zip(LETTERS, bids, strict=True):
        cleared = next_round(held, rounds, forms(own, letter), {})
        rounds.append(cleared)
        assert len(cleared.decisions) == sum(map(len, own.values()))
        for product, units in cleared.offered.items():
            sold = cleared.sold(product)
            won.update(each.bidder for each in sold)
            assert len(sold) <= units
            assert all(each.bid.price > 1855 for each in sold)
            for lost in (
                d for d in cleared.decisions if d.bid.product == product and not d.accepted
            ):
                own_wins = [each.bid.price for each in sold if each.bidder == lost.bidder]
                assert all(price >= lost.bid.price for price in own_wins)
                if lost.bid.price > 1855 and won[lost.bidder] < limits.get(lost.bidder, 999):
                    assert len(sold) == units
                    assert all(each.bid.price >= lost.bid.price for each in sold)
        if cleared.offered_next is None:
            break
    assert all(won[bidder] <= most for bidder, most in limits.items())
    for direction in ("import", "export"):
        that_way = [product for product in PRODUCTS if product.startswith(direction)]
        sold = sum(len(each.sold(product)) for each in rounds for product in that_way)
        unsold = sum(rounds[-1].unsold[product] for product in that_way)
        assert sold + unsold == sum(first[product] + second[product] for product in that_way)


@given(OFFER, BIDS, st.randoms())
def test_the_order_in_which_forms_are_listed_does_not_matter(offered, bids, random):
    filed = forms(bids)
    shuffled = random.sample(filed, len(filed))
    assert clear(auction(), offered, shuffled, {}) == clear(auction(), offered, filed, {})


@given(
    st.integers(-(10**9), 10**9),
    st.dictionaries(
        BIDDERS, st.fractions(Fraction(1, 100), 10**6, max_denominator=100), min_size=1
    ),
)
def test_shares_of_a_pass_through_charge_add_up_to_it(pence, weights):
    passed = PassThrough("2005-04", "TNUoS", "import", Decimal(pence) / 100)
    shares = list(pass_through_shares(passed, {p: figure("", w, "") for p, w in weights.items()}))
    assert sum(each.pounds.value for each in shares) * 100 == pence
    for each in shares:
        exact = pence * weights[each.party] / sum(weights.values())
        assert abs(each.pounds.value * 100 - exact) < 1
