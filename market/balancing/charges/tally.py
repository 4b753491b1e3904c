"""A period's Trading Charges as bare amounts, for a market too large to keep every working.

It gives the lines of `period_charges`, in the same order, and a property test holds the two
together. A BM Unit with an action, a service or a reallocation goes through the same rules. The
rest are most of a market and need only sums, which are done here in whole numbers over one
denominator.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from market.balancing.charges.bm_unit import UnitPeriod, credited_energy
from market.balancing.charges.period import (
    Charge,
    ChargeLine,
    ResidualError,
    market_totals,
    unit_lines,
)
from market.balancing.charges.registration import Account, BmUnit
from market.balancing.price.system_prices import SystemPrices
from market.balancing.ratios import Ratio, added, over_one
from market.balancing.rules import BalancingRules
from market.working import ZERO, Figure

# The party, the item, the charge, its volume and amount, and whether the amount is an estimate.
BareLine: TypeAlias = tuple[str, str, Charge, Ratio, Ratio, bool]
# A BM Unit with nothing to settle but its volume: it, that volume, its multiplier and its FPN.
IdleUnit: TypeAlias = tuple[BmUnit, Figure, Figure, Fraction]


class Tally(NamedTuple):
    """Every party's charges for one period without their working, and the market's totals."""

    lines: list[BareLine]
    totals: dict[str, Figure]


def tally(
    units: Sequence[UnitPeriod | IdleUnit],
    delivering: frozenset[str],
    contracts: Mapping[Account, Figure],
    prices: SystemPrices,
    system_operator: str,
    rules: BalancingRules,
) -> Tally:
    """Work out every charge of one period. Raises `ResidualError`."""
    lines = list(_unit_lines(units, prices, rules))
    energy, weights = _accounts(units, delivering, contracts, rules)
    for accounts in (energy, weights):
        accounts.drop(system_operator)
    lines += _imbalance_lines(energy, prices)
    totals = market_totals(_summed(lines, energy), [u for u in units if isinstance(u, UnitPeriod)])
    lines += _residual_lines(weights, totals["TRC"])
    if operator := totals["CSOBM"]:
        lines.append(_bare(ChargeLine(system_operator, "", Charge.SYSTEM_OPERATOR, ZERO, operator)))
    return Tally(lines, totals)


class _Accounts:
    """A volume for each Energy Account, as the terms that add up to it."""

    def __init__(self) -> None:
        self.terms: dict[Account, list[Ratio]] = defaultdict(list)
        self.estimated: set[Account] = set()

    def deduct(self, account: Account, volume: Figure) -> None:
        over, under = volume.value.as_integer_ratio()
        self.terms[account].append((-over, under))
        if volume.estimated:
            self.estimated.add(account)

    def drop(self, party: str) -> None:
        self.terms = {each: terms for each, terms in self.terms.items() if each.party != party}
        self.estimated &= self.terms.keys()

    def sums(self) -> tuple[dict[Account, int], int]:
        numerators, under = over_one(list(self.terms.values()))
        return dict(zip(self.terms, numerators, strict=True)), under


def _bare(line: ChargeLine) -> BareLine:
    volume, amount = line.volume.value.as_integer_ratio(), line.amount.value.as_integer_ratio()
    return line.party, line.item, line.charge, volume, amount, line.amount.estimated


def _unit_lines(
    units: Sequence[UnitPeriod | IdleUnit], prices: SystemPrices, rules: BalancingRules
) -> Iterator[BareLine]:
    """For an idle unit there is only information imbalance (T4.3.4 and T4.3.6)."""
    charge = Charge.INFORMATION_IMBALANCE
    price, price_under = rules.information_imbalance_price.as_integer_ratio()
    for each in units:
        if isinstance(each, UnitPeriod):
            yield from map(_bare, unit_lines(each, prices.buy, prices.sell, rules))
            continue
        unit, metered, _, fpn = each
        (made, made_under), (due, due_under) = (
            metered.value.as_integer_ratio(),
            fpn.as_integer_ratio(),
        )
        if gap := abs(due * made_under - made * due_under):
            under = made_under * due_under
            amount = gap * price, under * price_under
            yield unit.lead_party, unit.id, charge, (gap, under), amount, metered.estimated


def _accounts(
    units: Sequence[UnitPeriod | IdleUnit],
    delivering: frozenset[str],
    contracts: Mapping[Account, Figure],
    rules: BalancingRules,
) -> tuple[_Accounts, _Accounts]:
    """Each account's energy imbalance (T4.6), and its weight in the residual (T4.10.2)."""
    energy, weights = _Accounts(), _Accounts()

    def credit(unit: BmUnit, account: Account, over: int, under: int, estimated: bool) -> None:
        energy.terms[account].append((over, under))
        if shares := rules.interconnectors_share_residual or not unit.interconnector:
            weights.terms[account].append((over if unit.id in delivering else -over, under))
        if estimated:
            energy.estimated.add(account)
            weights.estimated.update([account] if shares else ())

    for each in units:
        if isinstance(each, UnitPeriod):
            for account, volume in credited_energy(each).items():
                credit(each.unit, account, *volume.value.as_integer_ratio(), volume.estimated)
            if each.balancing_services:
                energy.deduct(each.unit.account, each.balancing_services * each.loss_multiplier)
        else:
            unit, metered, multiplier, _ = each
            made, made_under = metered.value.as_integer_ratio()
            times, times_under = multiplier.value.as_integer_ratio()
            estimated = metered.estimated or multiplier.estimated
            credit(unit, unit.account, made * times, made_under * times_under, estimated)
    for account, volume in contracts.items():
        energy.deduct(account, volume)
    return energy, weights


def _imbalance_lines(energy: _Accounts, prices: SystemPrices) -> Iterator[BareLine]:
    """A long account is paid the Sell Price, and a short one pays the Buy Price (T4.7.1)."""
    volumes, under = energy.sums()
    for account, volume in sorted(volumes.items()):
        if volume:
            price = prices.sell if volume > 0 else prices.buy
            amount = -volume * price.value.numerator, under * price.value.denominator
            estimated = price.estimated or account in energy.estimated
            yield *account, Charge.ENERGY_IMBALANCE, (volume, under), amount, estimated


def _summed(lines: Sequence[BareLine], energy: _Accounts) -> list[ChargeLine]:
    """One line for each charge, with the whole market's total."""
    alike = defaultdict(list)
    for line in lines:
        alike[line[2]].append(line)
    summed = []
    for charge, own in alike.items():
        amounts = [line[4] for line in own if line[4][0]]
        amount = Figure(added(amounts), estimated=any(line[5] for line in own))
        volume = ZERO  # Only that of energy imbalance has a total.
        if charge is Charge.ENERGY_IMBALANCE:
            estimated = any(line[:2] in energy.estimated for line in own)
            volume = Figure(added([line[3] for line in own]), estimated=estimated)
        summed.append(ChargeLine("", "", charge, volume, amount))
    return summed


def _residual_lines(weights: _Accounts, residual: Figure) -> Iterator[BareLine]:
    """The residual is shared by weight (T4.10.2 and T4.10.3)."""
    if not residual:
        return
    volumes, under = weights.sums()
    if not (whole := sum(volumes.values())):
        raise ResidualError
    rate, rate_under = (residual.value / whole).as_integer_ratio()
    estimated = residual.estimated or bool(weights.estimated)
    for account, weight in volumes.items():
        if weight:
            yield *account, Charge.RESIDUAL, (weight, under), (weight * rate, rate_under), estimated
