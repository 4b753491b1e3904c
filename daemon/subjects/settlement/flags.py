"""Warn of despatch and fuel prices that look like slips, and say whose bills they bear on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial
from typing import TypeVar

from daemon.config.site import OPERATOR
from daemon.core.kinds import Admission, Concern
from daemon.core.view import View
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import Topic
from daemon.subjects.controls.topics import CONFIRMATIONS
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.interconnectors.inputs import losses
from daemon.subjects.interconnectors.topics import TRANSFERS
from daemon.subjects.settlement.topics import DESPATCH, FUEL_PRICES
from market.calendar.months import months
from market.calendar.periods import ONE_DAY, days, local, month_end, month_start, trading_day_at
from market.calendar.words import day_words
from market.dated import Span
from market.exact import plain
from market.settlement.fuel import UNITS, FuelPrice
from market.settlement.quantities import Despatch
from market.settlement.rules import SettlementRules
from market.settlement.unusual import Expected, despatch_doubt, price_doubt
from market.trading.forms import LocalUnitNomination
from market.trading.positions import Nominated
from market.trading.register import Unit
from market.working import Filed

Row = TypeVar("Row", Despatch, FuelPrice)

RECENT_DESPATCH = timedelta(days=7)
RECENT_PRICES = 5
# An older price says nothing about today's.
OLDEST_PRICE = timedelta(days=190)
# With no earlier day, a unit's usual level is known once it has run for so many periods.
PERIODS_TO_JUDGE_BY = 6
KWH_PER_MW = 500


def warn_of_despatch(instructions: Sequence[Despatch], admission: Admission) -> None:
    """Give one warning for each unit and day that has an unusual value."""
    view, own = admission.view, defaultdict(list)
    for each in instructions:
        own[each.day, each.unit].append(each)
    levels: dict[tuple[date, str], dict[int, Decimal]] = defaultdict(dict)
    replaced: dict[tuple[date, str, int], list[Filed[Despatch]]] = defaultdict(list)
    for day in {d for last, _ in own for d in days(last - RECENT_DESPATCH, last)}:
        for filed in view.history(DESPATCH, day):
            each = filed.value
            levels[day, each.unit][each.period] = each.kwh
            replaced[day, each.unit, each.period].append(filed)
    nominated = cache(partial(_nominated, view))
    for (day, unit), rows in sorted(own.items()):
        rules, level = view.config.rules(SettlementRules(), day), levels[day, unit]
        level |= {each.period: each.kwh for each in rows}
        before = days(day - RECENT_DESPATCH, day - ONE_DAY)
        recent = max((kwh for d in before for kwh in levels[d, unit].values()), default=Decimal(0))
        running, doubts = sorted(filter(None, level.values())), []
        expected = _expected(view.config.register.on(day).units[unit], level, nominated(day))
        most = max(level.values())
        for each in rows:
            usual = recent or _greatest_other(running, each.kwh)
            history = replaced[day, unit, each.period]
            earlier = _trusted(view, each.kwh, [(f.value.kwh, f.receipt) for f in history])
            if doubt := despatch_doubt(each.kwh, earlier, usual, most, rules, expected):
                doubts.append((each, doubt))
        if day > trading_day_at(admission.received_at):
            message = f"{unit} is despatched on {day_words(day)}, which has not begun."
            admission.findings.warn("unusual_value", f"{message} Check the date.", rows[0].line)
        elif doubts:
            worst, doubt = max(doubts, key=lambda found: found[0].kwh)
            more = f" {len(doubts) - 1} more of that day's look wrong too." if doubts[1:] else ""
            message = (
                f"{unit} is despatched at {worst.kwh:,f} kWh in period {worst.period} of "
                f"{day_words(day)}, {doubt}.{more} Check the figure and its unit."
            )
            admission.findings.warn("unusual_value", message, worst.line)


def _nominated(view: View, day: date) -> Nominated:
    allocated = view.value(TRANSFERS, day)
    forms = trading_data(view, day, LocalUnitNomination)
    return forms.nominated(allocated.transfers if allocated else (), losses(view, day))


def _expected(unit: Unit, level: Mapping[int, Decimal], nominated: Nominated) -> Expected:
    running = (period for period, kwh in level.items() if kwh)
    most = max((int(nominated.unit_nomination(unit.id, n).value) for n in running), default=0)
    least, capacity = unit.minimum_generation_mw, unit.capacity_mw or Decimal(0)
    return Expected(Decimal(most), least * KWH_PER_MW, capacity * KWH_PER_MW)


def _trusted(view: View, value: Decimal, earlier: Sequence[tuple[Decimal, int]]) -> list[Decimal]:
    """The earlier values, by receipt. A doubtful one does not vouch for itself by coming again."""

    def is_doubted(number: int) -> bool:
        receipt = view.receipt(number)
        is_flagged = receipt and any(each.code == "unusual_value" for each in receipt.warnings)
        return bool(is_flagged and not view.record(CONFIRMATIONS, str(number)))

    return [old for old, number in earlier if old != value or not is_doubted(number)]


def _greatest_other(running: Sequence[Decimal], kwh: Decimal) -> Decimal:
    if len(running) <= PERIODS_TO_JUDGE_BY:
        return Decimal(0)
    return running[-2] if kwh == running[-1] else running[-1]


def warn_of_prices(prices: Sequence[FuelPrice], admission: Admission) -> None:
    """Give a warning for each price that is unusual."""
    view, today = admission.view, local(admission.received_at).date()
    own = {(each.series, each.day): each for each in prices}

    def recent(price: FuelPrice) -> list[Decimal]:
        found: list[Decimal] = []
        day, index = price.day, price.series
        while len(found) < RECENT_PRICES and price.day - (day := day - ONE_DAY) <= OLDEST_PRICE:
            if other := own.get((index, day)) or view.value(FUEL_PRICES, f"{index}/{day}"):
                found.insert(0, other.value)
        return found

    for each in prices:
        index, day, value, line = each
        history = view.history(FUEL_PRICES, f"{index}/{day}")
        earlier = _trusted(view, value, [(f.value.value, f.receipt) for f in history])
        rules = view.config.rules(SettlementRules(), day)
        doubt = price_doubt(index, value, earlier, recent(each), rules)
        if doubt := "but that day has not come" if day > today else doubt:
            message = (
                f"{index} is {plain(value)} {UNITS.get(index, '$/tonne')} on {day_words(day)}, "
                f"{doubt}. Check the figure, its unit and its date."
            )
            admission.findings.warn("unusual_value", message, line)


def despatch_concerns(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    """A despatch bears only on its unit's owner, on its own day."""
    for each in _standing(view, DESPATCH, receipt, line):
        unit = view.config.register.on(each.day).units.get(each.unit)
        yield Concern(each.day, unit.owner if unit else OPERATOR)


def price_concerns(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    """A price bears on the owners of units that burn its fuel, in the months that may use it."""
    for price in _standing(view, FUEL_PRICES, receipt, line):
        for month in months(_used_in(view, price, local(receipt.received_at).date())):
            registers = (view.config.register.on(day) for day in (month.first, month.last))
            units = (unit for each in registers for unit in each.units.values())
            owners = {unit.owner for unit in units if _is_priced_by(unit.fuel, price)}
            # With no such unit it is on nobody's bill, but it still has its alarm.
            yield from (Concern(month.first, owner) for owner in sorted(owners) or [OPERATOR])


def _is_priced_by(fuel: str, price: FuelPrice) -> bool:
    return fuel != "gas" if price.series == "usd_per_gbp" else price.series.startswith(fuel)


def _used_in(view: View, price: FuelPrice, today: date) -> Span:
    """From the first Trading Day that uses a price, until the next price takes over."""
    index, day = price.series, price.day
    later = (s for s in view.untracked().scopes(FUEL_PRICES) if s > f"{index}/{day}")
    series, _, dated = next(later, "").partition("/")
    until = max(day, date.fromisoformat(dated) - ONE_DAY if series == index else today)
    if index == "gas":
        # The Trading Day before runs into this day's early hours.
        return Span(day - ONE_DAY, until)
    if index == "usd_per_gbp":
        return Span(month_start(day), month_end(until))
    ends = view.config.rules(SettlementRules(), day).oil_month_ends
    first, last = (
        month_start(each, 1 if index.startswith("coal") or each.day <= ends else 2)
        for each in (day, until)
    )
    return Span(first, last)


def _standing(view: View, topic: Topic[Row], receipt: Receipt, line: int | None) -> Iterator[Row]:
    for place, body in view.standing_lines(receipt.number):
        if place.topic == topic.name and line in (None, (row := topic.decode(body)).line):
            yield row
