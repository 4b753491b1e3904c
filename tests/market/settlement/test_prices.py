"""Schedules 5 and 6, and the Unit Rate."""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from fractions import Fraction

import pytest

from market.calendar.business_days import BusinessDays
from market.calendar.periods import days, periods
from market.dated import Amendment
from market.settlement.fuel import FuelPrice, FuelPrices
from market.settlement.prices import Prices
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import Band, MissingInputError, Tariff, UnitRates
from market.trading.register import Unit
from market.working import Filed

NORTH = BusinessDays("northern_ireland")


def factors(day, amendments=()):
    rules, tariff = SettlementRules().in_force(day, amendments), Tariff(NORTH)
    return {
        period.end_label: Prices(day, period, rules, tariff).makeup_adjustment_factor.value
        for period in periods(day)
    }


def test_a_sites_factor_for_the_period_ending_at_midnight_is_for_that_period_alone():
    steps = {time(17): Decimal("1.2"), time(0): Decimal("1.3")}
    own = factors(
        date(2005, 11, 12), [Amendment(date.min, {"makeup_factors_winter_weekends": steps})]
    )
    assert [own[end] for end in ("23:30", "00:00", "00:30")] == [
        Fraction("1.2"),
        Fraction("1.3"),
        1,
    ]


def test_every_cell_of_schedule_6(shared):
    text = (shared / "rules/interim-settlement-code-v4.txt").read_text()
    rows = re.findall(r"^<u>(\d\d:\d\d)</u>((?:\t<u>[\d.]+</u>){6})", text, re.MULTILINE)
    assert len(rows) == 48
    days = ["2005-06-01", "2005-10-05", "2005-10-08", "2004-12-01", "2004-11-03", "2004-11-06"]
    for column, day in enumerate(days):
        printed = {end: Fraction(re.findall(r"[\d.]+", cells)[column]) for end, cells in rows}
        assert factors(date.fromisoformat(day)) == printed


@pytest.mark.parametrize(
    ("day", "at_nine", "at_midnight"),
    [
        ("2004-12-23", "1", "1"),
        ("2004-12-24", "1.5", "1.2"),  # a Friday
        ("2004-12-30", "1.5", "1.2"),
        ("2005-01-04", "1", "1"),
        ("2005-03-17", "1.5", "1.2"),  # St Patrick's Day
        ("2005-07-12", "1.1", "1"),
        ("2005-07-13", "1", "1"),
    ],
)
def test_holidays_and_christmas_take_the_weekend_column(day, at_nine, at_midnight):
    found = factors(date.fromisoformat(day))
    assert (found["09:00"], found["00:00"]) == (Fraction(at_nine), Fraction(at_midnight))


def test_the_first_band_of_the_latest_rates_wins():
    bands = (
        (Band(days="weekdays", months=frozenset({11}), start="16:00", end="19:00"), Decimal(9)),
        (Band(start="23:00", end="08:00"), Decimal(1)),
        (Band(days="weekdays"), Decimal(4)),
    )
    rates = [
        UnitRates(date(2005, 11, 1), Decimal(3), bands),
        UnitRates(date(2005, 1, 1), Decimal(7)),
    ]

    def pence(day, *starts):
        found = {p.start_label: Tariff(NORTH, rates).unit_rate(day, p).value for p in periods(day)}
        return [found[start] * 100 for start in starts]

    assert pence(date(2005, 11, 11), "15:30", "16:00", "18:30", "19:00", "00:30") == [4, 9, 9, 4, 1]
    assert pence(date(2005, 11, 12), "16:00") == [3]
    assert pence(date(2005, 10, 31), "16:00") == [7]
    with pytest.raises(MissingInputError):
        pence(date(2004, 12, 31))


class Published:
    def __init__(self, prices):
        self.prices = {
            (index, date.fromisoformat(day)): Decimal(value)
            for index, by_day in prices.items()
            for day, value in by_day.items()
        }

    def on(self, index, day):
        if (index, day) not in self.prices:
            return None
        return Filed(FuelPrice(index, day, self.prices[index, day]), 1, datetime.now(UTC))

    def latest(self, index, by):
        days = [day for each, day in self.prices if each == index and day <= by]
        return self.on(index, max(days)) if days else None


def nominal(fuel, day, allowances=0, **prices):
    unit = Unit(
        id="U",
        owner="G",
        fuel=fuel,
        heat_rate=Decimal("0.01"),
        fuel_delivery_allowance=Decimal(allowances),
        excise_duty_allowance=2 * Decimal(allowances),
    )
    day = date.fromisoformat(day)
    figure = FuelPrices(Published(prices), NORTH, SettlementRules().in_force(day)).nominal(
        unit, day
    )
    return figure.value, figure.estimated


@pytest.mark.parametrize(
    ("day", "expected", "estimated"),
    [
        ("2005-11-11", "0.028434", False),  # 30p × 0.09478 × 0.01
        ("2005-11-13", "0.028434", False),  # Sunday takes Friday's, not Saturday's
        ("2005-11-14", "0.04739", False),
        ("2005-11-15", "0.04739", True),
    ],
)
def test_gas(day, expected, estimated):
    gas = {"2005-11-11": 30, "2005-11-12": 99, "2005-11-14": 50, "2005-11-16": 99}
    assert nominal("gas", day, gas=gas) == (Fraction(expected), estimated)


def test_with_no_earlier_price_the_statement_must_wait():
    with pytest.raises(MissingInputError):
        nominal("gas", "2005-11-11", gas={"2005-11-14": 50})


DOLLAR = {"2005-10-31": 9, "2005-11-01": "1.9", "2005-11-30": "2.1", "2005-12-01": 9}


def test_coal():
    # ⅔ × 45 + ⅓ × 92.61 = 60.87 $/tonne, or 2 $/GJ, or 1 £/GJ.
    long_term = {"2005-07-01": 1, "2005-10-31": 45, "2005-11-01": 999}
    short_term = {"2005-09-01": "92.61"}
    got = nominal(
        "coal", "2005-11-09", coal_long=long_term, coal_short=short_term, usd_per_gbp=DOLLAR
    )
    assert got == (Fraction("0.01"), False)


@pytest.mark.parametrize(("fuel", "calorific"), [("oil_1", 43), ("oil_3", 42), ("gasoil", 45)])
def test_oil(fuel, calorific):
    # The mean from 26 September to 25 October is 6 $/GJ, or 3 £/GJ.
    prices = {
        "2005-09-25": 1,
        "2005-09-26": 5 * calorific,
        "2005-10-25": 7 * calorific,
        "2005-10-26": 1,
    }
    got = nominal(fuel, "2005-11-09", "0.001", usd_per_gbp=DOLLAR, **{fuel: prices})
    assert got == (Fraction("0.033"), True)
    between = days(date(2005, 9, 27), date(2005, 10, 24))
    prices |= {str(day): 6 * calorific for day in between if day.weekday() < 5}
    got = nominal(fuel, "2005-11-09", "0.001", usd_per_gbp=DOLLAR, **{fuel: prices})
    assert got == (Fraction("0.033"), False)


def test_the_conversion_rate_is_an_estimate_until_the_month_is_in():
    got = nominal("oil_1", "2005-11-09", usd_per_gbp={"2005-11-01": 2}, oil_1={"2005-10-03": 86})
    assert got == (Fraction("0.01"), True)
