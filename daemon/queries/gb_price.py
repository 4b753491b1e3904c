"""What `tieline price` is asked, and its answer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from daemon.config.site import SiteError
from daemon.core.errors import RefusedError
from formats.balancing import stack
from formats.balancing.cells import require_p217, require_period
from formats.balancing.stack import StackRow
from formats.limits import Limits
from formats.tables.json_table import is_json
from formats.tables.opener import open_sheets
from formats.words import located
from market.balancing.actions import Side
from market.balancing.price.multipliers import multiplier_warnings
from market.balancing.price.scarcity import scarcity_warnings
from market.balancing.price.system_prices import (
    PriceInputs,
    SystemPrices,
    needs_market_price,
    system_prices,
)
from market.balancing.rules import BalancingRules
from market.calendar.words import day_words, period_words
from market.dated import Amendment
from market.faults import Fault, FaultError, Findings
from market.working import given


@dataclass(frozen=True, kw_only=True)
class Question:
    """The files to price, and what is to stand in for anything that they do not say."""

    stacks: Sequence[Path]
    day: date | None
    period: int | None
    market_price: Decimal | None
    bpa: Decimal
    spa: Decimal
    overrides: Mapping[str, Any]
    amendments: Sequence[Amendment]
    limits: Limits


class Answer(NamedTuple):
    """One period's prices, with the rules and inputs that gave them."""

    day: date
    period: int | None
    rules: BalancingRules
    inputs: PriceInputs
    prices: SystemPrices
    warnings: list[Fault]


class Part(NamedTuple):
    """One sheet's rows."""

    name: str
    rows: list[StackRow]
    by_side: bool


def answer(question: Question) -> Answer:
    """Price the one period that a question picks."""
    warnings: list[Fault] = []
    parts = [part for path in question.stacks for part in _read(path, question.limits, warnings)]
    if not any(part.rows for part in parts):
        raise RefusedError(f"{parts[0].name} has no actions. Check its day and period.")
    day, period = _chosen_period([row for part in parts for row in part.rows], question)
    parts = [
        part._replace(rows=rows)
        for part in parts
        if (rows := [row for row in part.rows if row.when in (None, (day, period))])
        or not part.rows
    ]
    warnings += _check_sides(parts)
    rows = [row for part in parts for row in part.rows]
    actions = [row.action for row in rows]
    rules = replace(BalancingRules().in_force(day, question.amendments), **question.overrides)
    market_price = question.market_price
    inputs = PriceInputs(
        market_price=None if market_price is None else given("Market Price", market_price, "£/MWh"),
        buy_price_adjustment=given("Buy Price Adjustment", question.bpa, "£/MWh"),
        sell_price_adjustment=given("Sell Price Adjustment", question.spa, "£/MWh"),
    )
    prices = system_prices(actions, inputs, rules)
    warnings += scarcity_warnings(actions, stack.highest_scarcity_price(rows), rules)
    warnings += multiplier_warnings(prices.stack, inputs, rules, day)
    if market_price is None and needs_market_price(prices.stack, rules):
        message = "With no --market-price, the defaults of BSC T4.4.4 and Annex T-1 15 apply."
        warnings.append(Fault("no_market_price", message))
    return Answer(day, period, rules, inputs, prices, warnings)


def _read(path: Path, limits: Limits, warnings: list[Fault]) -> list[Part]:
    findings, parts = Findings(), []
    with findings.at(None):
        if path.stat().st_size > limits.table_bytes:
            raise FaultError("too_large", f"A stack may have at most {limits.table_bytes:,} bytes.")
        sheets = open_sheets(path, path.name, limits, findings)
        for sheet in [each for each in sheets if stack.recognise(each)] or sheets[:1]:
            parts.append(Part(path.name, stack.read(sheet, findings), stack.comes_by_side(sheet)))

    def in_words(fault: Fault) -> str:
        return f"{located(str(path), fault.line)}: {fault.message}"

    if [fault.code for fault in findings.faults] == ["empty"] and is_json(path):
        return [Part(path.name, [], by_side=True)]  # Insights' answer for a side with no actions.
    if findings.faults:
        raise RefusedError(*map(in_words, findings.faults))
    warnings += [each._replace(message=in_words(each)) for each in findings.warnings]
    return parts


def _chosen_period(rows: list[StackRow], question: Question) -> tuple[date, int | None]:
    held = {row.when for row in rows if row.when}
    if not held:
        if question.day is None:
            raise SiteError("The stack has no date, so give one with --date.")
        try:
            day = require_p217(question.day)
            return day, None if question.period is None else require_period(day, question.period)
        except FaultError as error:
            raise SiteError(error.fault.message) from None
    fitting = [
        (d, p) for d, p in held if question.day in (None, d) and question.period in (None, p)
    ]
    if len(fitting) != 1:
        contents = "; ".join(
            f"{day_words(day)}, {period_words(p for d, p in held if d == day)}"
            for day in sorted({day for day, _ in held})
        )
        raise SiteError(f"The stack holds {contents}. Pick one with --date and --period.")
    return fitting[0]


def _check_sides(parts: list[Part]) -> Iterator[Fault]:
    for side in Side:
        holding = [
            part.name
            for part in parts
            if any(row.action.side is side and row.action.volume for row in part.rows)
        ]
        if len(holding) > 1:
            raise RefusedError(f"{holding[0]} and {holding[1]} both have {side}s. Give only one.")
        if not holding and all(part.by_side and part.rows for part in parts):
            message = f"There are no {side}s. Insights serves each side apart: give both files."
            yield Fault("half_stack", message)
