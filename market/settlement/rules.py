"""The rates and tolerances of ISC 13 and 14 and Schedules 1, 5 and 6, in v3.0 and v4.0."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Annotated, TypeAlias

from annotated_types import Interval

from market.dated import Amendment, Positive, RuleSet, Share, provision

# A factor for each Settlement Period ending at or after a time, until the next such time.
Factors: TypeAlias = dict[time, Decimal]
# One that every month has.
DayOfMonth: TypeAlias = Annotated[int, Interval(ge=1, le=28)]

PENCE = "p/kWh"
SPILL = "ISC 13.4, 14.6"
ADJUSTMENT_FACTOR = ("Adjustment Factor", "ISC Schedule 1")
OIL = ("Calorific value of the oil", "ISC Schedule 5, 4.4", "GJ/tonne")
TIMES = ("ISC 19.5", "times")
SCHEDULE_6 = "ISC Schedule 6"
MAKEUP_FACTOR = ("Makeup Adjustment Factor", SCHEDULE_6)


def _factors(steps: dict[str, str]) -> Factors:
    return {time.fromisoformat(ending): Decimal(factor) for ending, factor in steps.items()}


@dataclass(frozen=True, kw_only=True)
class SettlementRules(RuleSet):
    """The defaults are v3.0's, and `VERSION_4` has what changed."""

    since: date = date(2003, 3, 26)
    version_4_from: date = provision(date(2004, 4, 1), "First day of v4.0", "ISC v4.0")

    adjustment_factor_275_kv: Positive = provision(Decimal("1.011"), *ADJUSTMENT_FACTOR)
    adjustment_factor_110_kv: Positive = provision(Decimal("1.020"), *ADJUSTMENT_FACTOR)
    adjustment_factor_33_kv: Positive = provision(Decimal("1.039"), *ADJUSTMENT_FACTOR)
    adjustment_factor_11_kv: Positive = provision(Decimal("1.062"), *ADJUSTMENT_FACTOR)
    adjustment_factor_6_6_kv: Positive = provision(Decimal("1.062"), *ADJUSTMENT_FACTOR)
    adjustment_factor_0_4_kv: Positive = provision(Decimal("1.114"), *ADJUSTMENT_FACTOR)
    vipp_demand_counts: bool = provision(False, "ADN includes VIPP demand", "ISC 13.2")

    spill_summer_months: tuple[int, ...] = provision((4, 5, 6, 7, 8, 9), "Summer", "ISC 13.4.3")
    spill_summer_within: Decimal = provision(Decimal("1.5"), "Summer spill price", SPILL, PENCE)
    spill_winter_within: Decimal = provision(Decimal("2.0"), "Winter spill price", SPILL, PENCE)
    spill_summer_outside: Decimal = provision(Decimal("0.8"), "Summer spill price", SPILL, PENCE)
    spill_winter_outside: Decimal = provision(Decimal("1.2"), "Winter spill price", SPILL, PENCE)
    supplier_spill_on_aggregate: bool = provision(False, "Tolerance is on ADN", "ISC 13.4.1")
    supplier_spill_share: Share = provision(Decimal("0.10"), "Tolerance share", "ISC 13.4.1")
    supplier_spill_most: Decimal = provision(
        Decimal(10_000), "Greatest tolerance", "ISC 13.4.1", "kWh"
    )
    unit_spill_share: Share = provision(Decimal("0.05"), "Tolerance share", "ISC 14.6.1")
    unit_spill_least: Decimal = provision(Decimal(3_000), "Least tolerance", "ISC 14.6.1(a)", "kWh")
    unit_spill_most: Decimal = provision(
        Decimal(5_000), "Greatest tolerance", "ISC 14.6.1(b)", "kWh"
    )

    two_tier_makeup: bool = provision(False, "Makeup has two tiers", "ISC 13.5, 14.7")
    makeup_tolerance: Share = provision(Decimal("0.15"), "Makeup Tolerance", "ISC 13.6, 14.8")
    makeup_summer_months: tuple[int, ...] = provision((4, 5, 6, 7, 8, 9, 10), "Summer", SCHEDULE_6)
    makeup_shoulder_months: tuple[int, ...] = provision((4, 10), "April and October", SCHEDULE_6)
    # Each as (month, day). From the one to the other, the weekend's factors apply.
    christmas_from: tuple[int, int] = provision((12, 24), "Christmas begins", SCHEDULE_6)
    christmas_to: tuple[int, int] = provision((1, 1), "Christmas ends", SCHEDULE_6)
    makeup_factors_may_to_september: Factors = provision(
        _factors({"13:30": "1.1", "19:00": "1.2", "23:30": "1.0"}), *MAKEUP_FACTOR
    )
    makeup_factors_april_and_october: Factors = provision(
        _factors({"08:30": "1.1", "13:30": "1.4", "19:00": "1.5", "23:30": "1.0"}), *MAKEUP_FACTOR
    )
    makeup_factors_summer_weekends: Factors = provision(
        _factors({"08:30": "1.1", "14:30": "1.2", "23:30": "1.0"}), *MAKEUP_FACTOR
    )
    # The Schedule's Peak and Non-peak columns are the same.
    makeup_factors_winter_weekdays: Factors = provision(
        _factors({"13:30": "1.2", "17:00": "1.5", "19:00": "1.2", "21:00": "1.1", "23:00": "1.0"}),
        *MAKEUP_FACTOR,
    )
    makeup_factors_winter_weekends: Factors = provision(
        _factors({"08:30": "1.5", "17:00": "1.2"}), *MAKEUP_FACTOR
    )

    system_charges_by_class: bool = provision(False, "By customer class", "ISC 16")

    gas_factor: Decimal = provision(Decimal("0.09478"), "p/therm to £/GJ", "ISC Schedule 5, 4.2")
    coal_long_weight: Positive = provision(Decimal(2), "Long term weight", "ISC Schedule 5, 4.3")
    coal_short_weight: Decimal = provision(Decimal(1), "Short term weight", "ISC Schedule 5, 4.3")
    coal_index_calorific_value: Positive = provision(
        Decimal("30.435"), "Calorific value of the index's coal", "ISC Schedule 5, 4.3", "GJ/tonne"
    )
    oil_month_ends: DayOfMonth = provision(25, "Last day of the oil month", "ISC Schedule 5, 1")
    oil_days_unpublished: int = provision(
        0, "An oil month may lack a price on", "ISC Schedule 5, 1", "Business Days"
    )
    oil_1_calorific_value: Positive = provision(Decimal(43), *OIL)
    oil_3_calorific_value: Positive = provision(Decimal(42), *OIL)
    gasoil_calorific_value: Positive = provision(Decimal(45), *OIL)
    estimate_weeks: int = provision(52, "Estimates look back", "ISC 19.4", "weeks")

    unusual_despatch_times: Positive = provision(Decimal(8), "Despatch is unusual at", *TIMES)
    unusual_despatch_kwh: Positive = provision(
        Decimal(1_000_000), "Despatch in one period is unusual above", "ISC 19.5", "kWh"
    )
    unusual_gas_times: Positive = provision(Decimal(5), "A gas price is unusual at", *TIMES)
    unusual_fuel_times: Positive = provision(Decimal(2), "Oil or coal is unusual at", *TIMES)
    unusual_dollar_times: Positive = provision(
        Decimal("1.25"), "The dollar rate is unusual at", *TIMES
    )
    # A price that has no earlier one to go by is unusual outside these.
    least_gas_price: Decimal = provision(Decimal(2), "Least gas price", "ISC 19.5", "p/therm")
    greatest_gas_price: Decimal = provision(
        Decimal(1000), "Greatest gas price", "ISC 19.5", "p/therm"
    )
    least_fuel_price: Decimal = provision(
        Decimal(10), "Least oil or coal price", "ISC 19.5", "$/tonne"
    )
    greatest_fuel_price: Decimal = provision(
        Decimal(2000), "Greatest oil or coal price", "ISC 19.5", "$/tonne"
    )
    least_dollar_rate: Decimal = provision(Decimal(1), "Least dollar rate", "ISC 19.5", "$/£")
    greatest_dollar_rate: Decimal = provision(Decimal(3), "Greatest dollar rate", "ISC 19.5", "$/£")

    def revisions(self, day: date, amendments: Sequence[Amendment]) -> list[Amendment]:
        """Version 4.0 of the Code."""
        return [Amendment(self.on(day, amendments).version_4_from, VERSION_4)]


VERSION_4 = {
    "spill_summer_within": Decimal("1.0"),
    "spill_winter_within": Decimal("1.0"),
    "spill_winter_outside": Decimal("0.8"),
    "supplier_spill_on_aggregate": True,
    "two_tier_makeup": True,
    "system_charges_by_class": True,
} | {
    name: value
    for name, value in vars(SettlementRules()).items()
    if name.startswith(("makeup_tolerance", "makeup_factors"))
}
