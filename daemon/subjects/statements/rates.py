"""tariffs.toml: the rates of ISC 16 to 19, and disputes."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field

from daemon.config.config import Config, toml_part
from daemon.config.tables import Amount, Location, MonthName, Spanned, Table
from market.calendar.months import APRIL, Month
from market.dated import Span
from market.statements.interest import DefaultRate
from market.statements.rates import Dispute, Rate, Rates, Schedule, Supply
from market.statements.rules import StatementRules


def _starts_a_year(day: date) -> date:
    if (day.month, day.day) != (APRIL, 1):
        raise ValueError("this holds for whole Trading Years, so it must start on 1 April")
    return day


FirstOfApril = Annotated[date, AfterValidator(_starts_a_year)]


class Dated(Spanned):
    """A table that holds from a day, for everyone or for one party or class."""

    first: date = Field(alias="from")

    @property
    def only_for(self) -> str:
        return str(getattr(self, "party", "") or getattr(self, "customer_class", ""))


class SystemChargesTable(Dated):
    """`[[system_charges]]`: the rates of ISC 16."""

    customer_class: str = ""
    sss_pence_per_kwh: Decimal
    pso_pence_per_kwh: Decimal
    new_pence_per_kwh: Decimal = Decimal(0)


class CapacityRateTable(Dated):
    """`[[capacity_rates]]`: the Capacity Rate (ISC 17.2)."""

    first: FirstOfApril = Field(alias="from")
    pounds_per_kw: Amount


class Yearly(Dated):
    """A table for one party that, with no `to`, ends with the Trading Year that it starts in."""

    party: str
    pounds: Amount

    @property
    def span(self) -> Span:
        year = Month.of(self.first).trading_year
        return Span(self.first, self.last or year.last)


class CapacityEstimateTable(Yearly):
    """`[[capacity_estimates]]`: a party's agreed estimate of one year's charge (ISC 17.4)."""


class InstalmentsPaidTable(Yearly):
    """`[[instalments_paid]]`: a year's instalments that were billed before the site began."""

    first: FirstOfApril = Field(alias="from")
    last: None = Field(None, alias="to")


class LoadManagementTable(Dated):
    """`[[load_management_reductions]]`: what comes off a party's peak demand (ISC 17.3.2)."""

    first: FirstOfApril = Field(alias="from")
    party: str
    kw: Amount


class AdministrationTable(Dated):
    """`[[administration_charges]]`: the Settlement Administration Charge (ISC 18)."""

    party: str = ""
    pounds_per_month: Amount


class VatTable(Dated):
    """`[[vat_rates]]`: a rate of VAT (ISC 19.12)."""

    party: str = ""
    applies_to: Supply | None = None
    percent: Annotated[Decimal, Field(ge=0, le=100)]


class BaseRateTable(Dated):
    """`[[base_rates]]`: the base lending rate, for interest (ISC 19.6, 19.10)."""

    percent: Annotated[Decimal, Field(ge=-100, le=100)]


class ShortfallTable(Table):
    """`[[shortfall_payments]]`: one month's Shortfall Payment (ISC 19.11)."""

    party: str
    month: MonthName
    pounds: Decimal

    @property
    def only_for(self) -> str:
        return self.party

    @property
    def span(self) -> Span:
        month = Month.named(self.month)
        return Span(month.first, month.last)


class DisputeTable(Dated):
    """`[[disputes]]`: a dispute, from the day it was raised to the day it was closed."""

    party: str
    month: MonthName


class RatesFile(Table):
    """The sections of tariffs.toml that the month end reads."""

    system_charges: tuple[SystemChargesTable, ...] = ()
    capacity_rates: tuple[CapacityRateTable, ...] = ()
    capacity_estimates: tuple[CapacityEstimateTable, ...] = ()
    instalments_paid: tuple[InstalmentsPaidTable, ...] = ()
    load_management_reductions: tuple[LoadManagementTable, ...] = ()
    administration_charges: tuple[AdministrationTable, ...] = ()
    shortfall_payments: tuple[ShortfallTable, ...] = ()
    vat_rates: tuple[VatTable, ...] = ()
    base_rates: tuple[BaseRateTable, ...] = ()
    disputes: tuple[DisputeTable, ...] = ()


def _faults(file: RatesFile, config: Config) -> Iterator[tuple[Location, str]]:
    for section, tables in file:
        seen = set()
        for index, table in enumerate(tables):
            party = getattr(table, "party", "")
            if "party" in table.model_fields_set and party not in config.register.parties:
                yield (section, index, "party"), f"there is no party `{party}`"
            matter = getattr(table, "month", None) or getattr(table, "applies_to", None)
            identity = table.span.first, table.only_for.casefold(), matter
            if identity in seen:
                yield (section, index), "an earlier table is for the same date and the same payer"
            seen.add(identity)


def _values(tables: Sequence[Dated | ShortfallTable], key: str) -> list[Rate]:
    return [Rate(table.span, getattr(table, key), table.only_for) for table in tables]


def _vat(tables: Sequence[VatTable], supply: Supply | None) -> Schedule:
    own = [table for table in tables if table.applies_to == supply]
    return Schedule("VAT rate", "%", "ISC 19.12", _values(own, "percent"))


def _rates(file: RatesFile, config: Config) -> Rates:
    for location, message in _faults(file, config):
        raise config.toml("tariffs.toml").error(location, message)
    system = {"sss": "SSS Charge", "pso": "PSO Charge", "new": "New System Charges"}
    estimates = _values(file.capacity_estimates, "pounds")
    reductions = _values(file.load_management_reductions, "kw")
    administration = _values(file.administration_charges, "pounds_per_month")
    shortfalls = _values(file.shortfall_payments, "pounds")
    paid = _values(file.instalments_paid, "pounds")
    capacity = _values(file.capacity_rates, "pounds_per_kw")
    return Rates(
        system_charges=tuple(
            Schedule(name, "p/kWh", "ISC 16", _values(file.system_charges, f"{key}_pence_per_kwh"))
            for key, name in system.items()
        ),
        capacity=Schedule("Capacity Rate", "£/kW", "ISC 17.2", capacity),
        capacity_estimates=Schedule("Agreed estimate", "£", "ISC 17.4", estimates),
        load_management=Schedule("Load Management Reduction", "kW", "ISC 17.3.2", reductions),
        administration=Schedule("Monthly charge", "£", "ISC 18", administration),
        shortfall_payments=Schedule("Amount notified", "£", "ISC 19.11", shortfalls),
        vat=_vat(file.vat_rates, None),
        vat_for={s: _vat(file.vat_rates, s) for each in file.vat_rates if (s := each.applies_to)},
        instalments_paid=Schedule(
            "Instalments billed before the site began", "£", "ISC 17.4", paid
        ),
        base_rate=Schedule("Base rate", "%", "ISC 19.6", _values(file.base_rates, "percent")),
        disputes=[Dispute(d.party, Month.named(d.month), d.span) for d in file.disputes],
    )


RATES = toml_part("tariffs.toml", RatesFile, _rates)


def default_rate(config: Config, month: Month) -> DefaultRate:
    """The rate of interest on what is overdue from a month's statement (ISC 19.10)."""
    rules = config.rules(StatementRules(), month.first)
    margin, year = rules.figure("default_margin"), rules.figure("interest_year_days")
    return DefaultRate(config[RATES].base_rate, margin, config.calendars.northern_ireland, year)
