from decimal import Decimal
from fractions import Fraction

import pytest

from market.exact import plain, rounded, share, whole_kwh


@pytest.mark.parametrize(
    ("value", "expected"),
    [("0.005", "0.01"), ("-0.005", "-0.01"), ("0.0049", "0.00"), ("-0.0049", "0.00")],
)
def test_rounding_is_half_away_from_zero_with_no_negative_zero(value, expected):
    assert f"{rounded(Decimal(value), 2):f}" == expected


def test_plain_has_no_exponent_or_trailing_zeros():
    assert [plain(v) for v in (1000, Decimal("1E+3"), Fraction(1, 8))] == ["1000", "1000", "0.125"]


def test_capacity_is_rounded_down_to_whole_kwh():
    assert whole_kwh(Decimal("69.4459")) == 34722


def test_a_share_goes_by_largest_remainder():
    # 10 in the ratio 7:5:3 is 4.67, 3.33 and 2.
    assert share(10, {"A": 7, "B": 5, "C": 3}) == {"A": 5, "B": 3, "C": 2}


def test_a_tied_remainder_goes_to_the_lower_id():
    assert share(3, {"B": 5, "A": 5}) == {"A": 2, "B": 1}
