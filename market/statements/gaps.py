"""What a bill lacks, so that nothing is left out of it in silence."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from market.calendar.words import days_words
from market.statements.daily_lines import DayLines
from market.statements.rates import Rates, Supply


class Gap(NamedTuple):
    """Something that a bill lacks. Each is a flag on its draft."""

    message: str
    # The code of its alarm. It has none if the site may well have meant it.
    alarm: str | None = None


def vat_gap(untaxed: Collection[date], supply: Supply, rates: Rates) -> Iterator[Gap]:
    """The gap of days that have no VAT rate. A site that has never set one gets no alarm."""
    is_expected = rates.expects_vat(supply)
    if untaxed and (is_expected or not supply.startswith("usage")):
        message = (
            f"No VAT rate is in force for {days_words(untaxed)}, so no VAT is charged. Add one "
            "under [[vat_rates]] in config/tariffs.toml, with percent = 0 if none is due."
        )
        yield Gap(message, "vat_rate_missing" if is_expected else None)


def class_gaps(by_day: Mapping[date, DayLines], rates: Rates) -> Iterator[Gap]:
    """The gaps of customer classes that have no System Charges rate, or none of their own."""
    if not any(each.rates for each in rates.system_charges):
        return
    for name in sorted({name for each in by_day.values() for name in each.uncharged}):
        days = [day for day, each in by_day.items() if name in each.uncharged]
        message = (
            f"No System Charges rate covers {name or 'unclassed'} demand on {days_words(days)}, so "
            "it is not charged (ISC 16). Add one under [[system_charges]] in config/tariffs.toml, "
            "or correct the class in meters.csv."
        )
        yield Gap(message, "class_rate_missing")
    for name in sorted({name for each in by_day.values() for name in each.at_general_rate}):
        yield Gap(f"The class {name} pays the general System Charges, while others have their own.")


def base_rate_gap(days_left_out: int, what: str) -> Iterator[Gap]:
    """The gap of interest that cannot be worked out."""
    if days_left_out:
        message = (
            f"Some of the interest on {what} is not charged, because no base rate is in force for "
            "its days. Add one under [[base_rates]] in config/tariffs.toml."
        )
        yield Gap(message, "base_rate_missing")
