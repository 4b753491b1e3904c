"""One period's Trading Charges, for the whole market (T3.12, T4.3, T4.6 to T4.10)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from market.balancing.charges import bm_unit
from market.balancing.charges.bm_unit import UnitPeriod
from market.balancing.charges.registration import Account
from market.balancing.charges.totals import brought_forward, market_total
from market.balancing.price.system_prices import SystemPrices
from market.balancing.rules import BalancingRules
from market.working import ZERO, Figure, total


class Charge(StrEnum):
    """The Trading Charges, by the Code's acronyms and in the order of T5.3.3."""

    BM_UNIT = "CBM"
    NON_DELIVERY = "CND"
    ENERGY_IMBALANCE = "CAEI"
    INFORMATION_IMBALANCE = "CII"
    RESIDUAL = "RCRC"
    SYSTEM_OPERATOR = "CSOBM"


class ChargeLine(NamedTuple):
    """One charge on one BM Unit or Energy Account, in one period."""

    party: str
    # A BM Unit, or an Energy Account's status.
    item: str
    charge: Charge
    volume: Figure
    # With the Code's own sign: see T1.2.3.
    amount: Figure


class PeriodCharges(NamedTuple):
    """Every party's charges for one period, and the market's totals."""

    lines: list[ChargeLine]
    # The market's totals, by acronym.
    totals: dict[str, Figure]


class ResidualError(Exception):
    """There is residual cashflow, but no credited energy by which to share it (T4.10.2)."""


def period_charges(
    units: Sequence[UnitPeriod],
    delivering: frozenset[str],
    contracts: Mapping[Account, Figure],
    prices: SystemPrices,
    system_operator: str,
    rules: BalancingRules,
) -> PeriodCharges:
    """Work out every charge of one period, each with its working."""
    buy, sell = brought_forward(prices.buy), brought_forward(prices.sell)
    lines = [line for unit in units for line in unit_lines(unit, buy, sell, rules)]
    credited = [bm_unit.credited_energy(unit) for unit in units]
    imbalances = _energy_imbalances(units, credited, contracts)
    lines += [
        _imbalance_line(account, volume, buy, sell)
        for account, volume in imbalances.items()
        if account.party != system_operator and volume
    ]
    totals = market_totals(lines, units)
    weights = _residual_weights(units, credited, delivering, rules)
    lines += _residual_lines(
        {account: each for account, each in weights.items() if account.party != system_operator},
        totals["TRC"],
    )
    if totals["CSOBM"]:
        lines.append(ChargeLine(system_operator, "", Charge.SYSTEM_OPERATOR, ZERO, totals["CSOBM"]))
    return PeriodCharges(lines, totals)


def unit_lines(
    period: UnitPeriod, buy: Figure, sell: Figure, rules: BalancingRules
) -> Iterator[ChargeLine]:
    """The charges that fall on one BM Unit."""
    party, unit = period.unit.lead_party, period.unit.id
    if period.accepted:
        cashflow = bm_unit.bm_unit_cashflow(period)
        yield ChargeLine(party, unit, Charge.BM_UNIT, period.accepted_volume, cashflow)
        volume, charge = bm_unit.non_delivery(period, buy, sell)
        if volume:
            yield ChargeLine(party, unit, Charge.NON_DELIVERY, volume, charge)
    if period.shortfall:
        volume, charge = bm_unit.information_imbalance(period, rules)
        yield ChargeLine(party, unit, Charge.INFORMATION_IMBALANCE, volume, charge)


def _energy_imbalances(
    units: Sequence[UnitPeriod],
    credited: Sequence[Mapping[Account, Figure]],
    contracts: Mapping[Account, Figure],
) -> dict[Account, Figure]:
    """T4.6.1 to T4.6.3: credited energy, less balancing services and contracts."""
    energy: dict[Account, list[Figure]] = defaultdict(list)
    services: dict[Account, list[Figure]] = defaultdict(list)
    for period, shares in zip(units, credited, strict=True):
        for account, volume in shares.items():
            energy[account].append(volume)
        if period.balancing_services:
            services[period.unit.account].append(period.balancing_services * period.loss_multiplier)
    return {
        account: (
            total(energy[account]).named("Account Credited Energy Volume", "MWh", "BSC T4.6.1")
            - total(services[account]).named("Account Balancing Services", "MWh", "BSC T4.6.2")
            - contracts.get(account, ZERO)
        ).named("Account Energy Imbalance Volume", "MWh", "BSC T4.6.3")
        for account in sorted({*energy, *contracts})
    }


def _imbalance_line(account: Account, volume: Figure, buy: Figure, sell: Figure) -> ChargeLine:
    """T4.7.1: a long account is paid the Sell Price, and a short one pays the Buy Price."""
    cashflow = -volume * (sell if volume > 0 else buy)
    amount = cashflow.named("Account Energy Imbalance Cashflow", "£", "BSC T4.7.1")
    return ChargeLine(account.party, account.status, Charge.ENERGY_IMBALANCE, volume, amount)


def market_totals(lines: Sequence[ChargeLine], units: Sequence[UnitPeriod]) -> dict[str, Figure]:
    """The totals of all charges but the residual, and the residual that they leave."""

    def amount(charge: Charge, name: str, clause: str) -> Figure:
        amounts = (line.amount for line in lines if line.charge is charge)
        return market_total(amounts, f"Total System {name}", "£", clause)

    balancing = amount(Charge.BM_UNIT, "BM Cashflow", "BSC T3.12.1")
    non_delivery = amount(Charge.NON_DELIVERY, "Non-Delivery Charge", "BSC T4.8.14")
    energy = amount(Charge.ENERGY_IMBALANCE, "Energy Imbalance Cashflow", "BSC T4.7.2")
    information = amount(Charge.INFORMATION_IMBALANCE, "Information Imbalance Charge", "BSC T4.3.7")
    operator = (balancing - non_delivery).named("System Operator BM Cashflow", "£", "BSC T4.9.1")
    residual = information + operator + non_delivery - balancing + energy
    imbalances = (line.volume for line in lines if line.charge is Charge.ENERGY_IMBALANCE)
    services = (each.applicable_services for each in units if each.applicable_services)
    return {
        "TQEI": market_total(imbalances, "Total System Energy Imbalance", "MWh", "BSC T4.6.4"),
        "TQAS": market_total(services, "Total Applicable Balancing Services", "MWh", "BSC T4.6.5"),
        "TCBM": balancing,
        "TCND": non_delivery,
        "TCEI": energy,
        "TCII": information,
        "CSOBM": operator,
        "TRC": residual.named("Total System Residual Cashflow", "£", "BSC T4.10.1"),
    }


def _residual_weights(
    units: Sequence[UnitPeriod],
    credited: Sequence[Mapping[Account, Figure]],
    delivering: frozenset[str],
    rules: BalancingRules,
) -> dict[Account, Figure]:
    """T4.10.2: energy credited from delivering units, and its negative from offtaking ones."""
    parts: dict[Account, list[Figure]] = defaultdict(list)
    for period, shares in zip(units, credited, strict=True):
        if rules.interconnectors_share_residual or not period.unit.interconnector:
            for account, volume in shares.items():
                parts[account].append(volume if period.unit.id in delivering else -volume)
    return {
        account: total(volumes).named("Energy delivered and offtaken", "MWh", "BSC T4.10.2")
        for account, volumes in parts.items()
    }


def _residual_lines(weights: Mapping[Account, Figure], residual: Figure) -> Iterator[ChargeLine]:
    if not residual:
        return
    whole = market_total(weights.values(), "All energy that shares it", "MWh", "BSC T4.10.2")
    if not whole:
        raise ResidualError
    for account, weight in weights.items():
        if weight:
            proportion = (weight / whole).named("Reallocation Proportion", "", "BSC T4.10.2")
            cashflow = proportion * brought_forward(residual)
            amount = cashflow.named("Residual Cashflow Reallocation Cashflow", "£", "BSC T4.10.3")
            yield ChargeLine(account.party, account.status, Charge.RESIDUAL, weight, amount)
