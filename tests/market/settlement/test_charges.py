"""ISC 13 and 14 by hand, on both sides of each edge. Amounts are in pounds, before rounding."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from market.calendar.business_days import BusinessDays
from market.calendar.periods import periods
from market.dated import Amendment
from market.settlement.generators import Bid, UnitPeriod, unit_charges
from market.settlement.prices import Prices
from market.settlement.rules import SettlementRules
from market.settlement.suppliers import SupplierPeriod, supplier_charges
from market.settlement.tariffs import Tariff, UnitRates
from market.working import as_figure

# Weekdays. Period 22 ends at 17:00, when Schedule 6 has 1.5 in winter.
V4_WINTER, V3_WINTER, V3_SUMMER = date(2005, 11, 9), date(2003, 10, 1), date(2003, 9, 30)
TARIFF = Tariff(BusinessDays("northern_ireland"), [UnitRates(date(2000, 1, 1), Decimal(4))])


def kwh(value):
    return as_figure(Decimal(value))


def prices(day, amendments=()):
    return Prices(day, periods(day)[21], SettlementRules().in_force(day, amendments), TARIFF)


def supplier(nominated, demand, day=V4_WINTER, imports=0, plg=0, exports=0, amendments=()):
    period = SupplierPeriod(
        local_demand_nomination=kwh(nominated),
        imports=kwh(imports),
        plg_adjustment=kwh(plg),
        actual_demand=kwh(demand),
        vipp_exports=kwh(exports),
    )
    charges = supplier_charges(period, period.demand_error, prices(day, amendments))
    return {charge.code: charge.owed_to_nie.value for charge in charges}


def unit(nominated, despatched, actual=None, day=V4_WINTER, bid=(2000, 400, 30), **flags):
    period = UnitPeriod(
        nomination=kwh(nominated),
        despatched=kwh(despatched),
        actual=kwh(despatched if actual is None else actual),
        minimum_generation=kwh(20_000),
        bid=bid and Bid(*map(kwh, bid)),
        substitute_fixed_price=kwh(450),
        nominal_fuel_price=lambda: kwh("0.02"),
        **flags,
    )
    charges = unit_charges(period, period.despatch_error, prices(day))
    return {charge.code: charge.owed_to_nie.value for charge in charges}


def pounds(**amounts):
    return {code: Fraction(amount) for code, amount in amounts.items()}


def test_no_error_is_no_charge():
    assert supplier(100, 100) == unit(30_000, 30_000) == {}


@pytest.mark.parametrize(
    ("nominated", "demand", "expected"),
    [
        (50_000, 45_000, "-50"),  # 10% exactly, at 1p
        (50_000, "44999.999", "-40.000008"),  # just over, so all at 0.8p
        (200_000, 190_000, "-100"),  # 10 MWh exactly
        (200_000, "189999.999", "-80.000008"),
    ],
)
def test_supplier_spill_payment(nominated, demand, expected):
    assert supplier(nominated, demand) == pounds(SSP=expected)


def test_the_aggregate_nomination_has_imports_and_plg_and_exports_count_as_demand():
    assert supplier(30_000, 44_000, imports=15_000, plg=5_000, exports=1_000) == pounds(SSP="-50")


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        (11_500, "60"),  # 15% exactly, at 4p
        (11_501, "60.06"),  # and 1 kWh at 4p × 1.5
        (13_000, "150"),
    ],
)
def test_supplier_makeup_charge(demand, expected):
    assert supplier(10_000, demand) == pounds(SMC=expected)


def test_with_no_nomination_all_makeup_is_at_the_adjusted_rate():
    assert supplier(0, 100) == pounds(SMC="6")


@pytest.mark.parametrize(
    ("day", "demand", "expected"),
    [
        # The tolerance is 10% of the Local Demand Nomination of 10,000, not of 20,000.
        (V3_SUMMER, 19_000, "-15"),
        (V3_SUMMER, 18_999, "-8.008"),
        (V3_WINTER, 19_000, "-20"),
        (V3_WINTER, 18_999, "-12.012"),
        (date(2004, 3, 31), 18_999, "-12.012"),
        (date(2004, 4, 1), 18_999, "-10.01"),
    ],
)
def test_supplier_spill_in_version_3(day, demand, expected):
    assert supplier(10_000, demand, day, imports=10_000) == pounds(SSP=expected)


def test_makeup_in_version_3_is_all_at_the_unit_rate():
    assert supplier(10_000, 13_000, V3_WINTER) == pounds(SMC="120")
    assert unit(30_000, 30_000, 0, V3_WINTER) == pounds(UMC="1200")


def test_a_site_can_change_a_rule_from_a_date_and_put_off_version_4():
    tighter = {"makeup_tolerance": Decimal("0.10")}
    assert supplier(10_000, 11_500, amendments=[Amendment(V4_WINTER, tighter)]) == pounds(SMC="70")
    tomorrow = [Amendment(date(2005, 11, 10), tighter)]
    assert supplier(10_000, 11_500, amendments=tomorrow) == pounds(SMC="60")
    put_off = [Amendment(date.min, {"version_4_from": date(2006, 1, 1)})]
    assert supplier(10_000, 13_000, amendments=put_off) == pounds(SMC="120")


@pytest.mark.parametrize(
    ("despatched", "actual", "expected"),
    [
        (40_000, 43_000, "-30"),  # 5% is under 3 MWh, so 3 MWh
        (40_000, 43_001, "-24.008"),
        (80_000, 84_000, "-40"),  # 5%
        (80_000, 84_001, "-32.008"),
        (200_000, 205_000, "-50"),  # 5 MWh
        (200_000, 205_001, "-40.008"),
    ],
)
def test_unit_spill_payment(despatched, actual, expected):
    assert unit(despatched, despatched, actual) == pounds(USP=expected)


def test_in_a_frequency_transient_spill_is_at_the_nominal_fuel_price():
    assert unit(40_000, 40_000, 50_000, frequency_transient=True) == pounds(USP="-200")


@pytest.mark.parametrize(("actual", "expected"), [(34_000, "240"), (33_999, "240.06")])
def test_unit_makeup_charge(actual, expected):
    assert unit(40_000, 40_000, actual) == pounds(UMC=expected)


@pytest.mark.parametrize(
    ("nominated", "flags", "expected"),
    [
        (20_000, {}, "-300"),  # at Minimum Generation: 10,000 at 3p
        (19_999, {}, "-300.01"),  # 1 kWh below it, which is at the spill price
        (5_000, {}, "-450"),
        (0, {}, "-900"),
        (0, {"synchronised": True}, "-1100"),
        (0, {"synchronised": True, "start_up": True}, "-3100"),
        (1, {"synchronised": True, "start_up": True}, "-499.99"),
        (0, {"synchronised": True, "start_up": True, "bid": None}, "0"),
    ],
)
def test_supplemental_energy_payment(nominated, flags, expected):
    assert unit(nominated, 30_000, **flags) == pounds(SEP=expected)


def test_required_output_takes_the_periods_spill_price_whatever_the_errors_sign():
    # 3,001 short is outside the spill tolerance: 15,000 at 0.8p. Makeup is 3,000 at 4p and 1 at 6p.
    assert unit(5_000, 20_000, 16_999) == pounds(SEP="-120", UMC="120.06")


@pytest.mark.parametrize(
    ("despatched", "bid", "expected"),
    [(1, (0, 400, 0), "599.98"), (0, (0, 400, 0), "800"), (0, None, "825")],
)
def test_under_nomination_despatch_payment(despatched, bid, expected):
    assert unit(30_000, despatched, bid=bid) == pounds(UNDP=expected)
