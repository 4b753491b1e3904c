"""What `tieline price` is asked, and its answer for each period."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from daemon.config.site import SiteError
from daemon.core.errors import RefusedError
from daemon.queries.gb_files import periods
from daemon.queries.gb_files.given import Given, Part
from daemon.subjects.balancing.pricing import SCARCITY_PRICE, DayPrices
from formats.balancing.stack import check_whole, highest_scarcity_price
from formats.limits import Limits
from market.balancing.price.comparison import Difference, Published, difference
from market.balancing.price.system_actions import system_actions
from market.balancing.price.system_prices import PriceInputs, SystemPrices, needs_market_price
from market.balancing.rules import BalancingRules
from market.dated import Amendment
from market.faults import Fault
from market.working import given as given_figure

# The inputs that an option or a table of published prices may give, by their names there.
_STATED = {
    "market_price": ("market_price", "Market Price"),
    "bpa": ("buy_price_adjustment", "Buy Price Adjustment"),
    "spa": ("sell_price_adjustment", "Sell Price Adjustment"),
    "reserve_scarcity_price": ("reserve_scarcity_price", SCARCITY_PRICE),
    "contingency_price": ("contingency_price", "The Panel's price"),
}


@dataclass(frozen=True, kw_only=True)
class Question:
    """The files to price, and what is to stand in the place of anything that they say."""

    stacks: Sequence[Path]
    day: date | None
    period: int | None
    market_price: Decimal | None
    bpa: Decimal | None
    spa: Decimal | None
    overrides: Mapping[str, Any]
    amendments: Sequence[Amendment]
    limits: Limits
    reserve_scarcity_price: Decimal | None = None
    # A site's liquidity thresholds on a day, by provider.
    thresholds: Callable[[date], Mapping[str, Decimal]] = lambda _: {}


class Answer(NamedTuple):
    """One period's prices, with the rules and inputs that gave them."""

    day: date
    period: int | None
    rules: BalancingRules
    inputs: PriceInputs
    prices: SystemPrices
    warnings: list[Fault]
    # What was published for the period, if that was given, and how it differs, if it does.
    published: Published | None = None
    difference: Difference | None = None


def answer(question: Question) -> Answer:
    """Price the one period that a question picks."""
    return answers(question, lambda _: False)[0]


def answers(question: Question, takes_several: Callable[[bool], bool]) -> list[Answer]:
    """Price each period that a question picks, in order.

    `takes_several` is told whether there are published prices, and says if several periods will do.
    """
    given = Given(question.stacks, question.limits)
    days = cache(partial(_day, given, question))
    stacks = periods.stacks_by_period(given, question.day, question.period)
    held = {*stacks, *periods.built_periods(given, lambda day: days(day)[1].actions)}
    if not held:
        raise RefusedError(
            f"{question.stacks[0].name} has no actions. Give a stack, or Acceptances with their "
            "notifications and Bid-Offer Data, and check the day and period of each download."
        )
    picked = periods.chosen(held, question.day, question.period)
    if not takes_several(bool(given.published)):
        periods.only(picked)
    return [
        _answer(given, question, *days(day), day, p, stacks.get((day, p), [])) for day, p in picked
    ]


def _day(given: Given, question: Question, day: date) -> tuple[BalancingRules, DayPrices]:
    rules = replace(BalancingRules().in_force(day, question.amendments), **question.overrides)
    return rules, DayPrices(given, day, rules, question.thresholds(day))


def _answer(
    given: Given,
    question: Question,
    rules: BalancingRules,
    day_prices: DayPrices,
    day: date,
    period: int | None,
    parts: list[Part],
) -> Answer:
    warnings = list(given.warnings)
    # A stack with no period is given alone, so there is no record for any number to find.
    number, rows = period or 1, [row for part in parts for row in part.rows]
    if parts:
        shown = (part.tagging.get(row.line) for part in parts for row in part.rows)
        warnings += [*periods.check_sides(parts, has_empty=bool(given.empty))] or check_whole(shown)
        actions = [row.action for row in rows]
    else:
        warnings += _lacks(given, day_prices, number)
        actions = day_prices.actions.derived(number)
    scarcity = highest_scarcity_price(rows)
    inputs = day_prices.inputs(
        number, None if scarcity is None else given_figure(SCARCITY_PRICE, scarcity, "£/MWh")
    )
    row = given.published.get((day, number))
    inputs = _with_stated(_with_stated(inputs, row), question)
    prices, _, _, doubts, _ = day_prices.priced(number, actions, inputs, published=bool(parts))
    warnings += doubts
    is_defaulted = inputs.market_price is None and inputs.contingency_price is None
    if is_defaulted and needs_market_price(prices.stack, rules):
        message = "With no --market-price or index data, the defaults of BSC T4.4.4 apply."
        warnings.append(Fault("no_market_price", message))
    if row is None:
        if given.published:
            warnings.append(Fault("not_published", "The published prices do not have this period."))
        return Answer(day, period, rules, inputs, prices, warnings)
    tagging = [
        part.tagging.get(each.line)
        for part in parts
        for each in part.rows
        if system_actions([each.action], rules)
    ]
    differs = difference(prices, row.published, tagging or [None] * len(prices.stack.actions))
    return Answer(day, period, rules, inputs, prices, warnings, row.published, differs)


def _with_stated(inputs: PriceInputs, source: object) -> PriceInputs:
    stated: dict[str, Any] = {
        field: given_figure(name, value, "£/MWh")
        for known_as, (field, name) in _STATED.items()
        if (value := getattr(source, known_as, None)) is not None
    }
    return replace(inputs, **stated)


def _lacks(given: Given, day_prices: DayPrices, period: int) -> Iterator[Fault]:
    """What a stack that is built from Acceptances may be missing."""
    yield from day_prices.lacks(period)
    if not day_prices.actions.instructed(period):
        message = "No Acceptances are given, so this is the price of the other actions alone."
        yield Fault("no_acceptances", message)
    if not (day_prices.actions.has_adjustments(period) or given.empty):
        message = "No adjustment actions (DISBSAD) are given. Elexon's NIV and price include any."
        yield Fault("no_adjustment_actions", message)


def write_page(found: Sequence[Answer], files: Sequence[Path], target: Path) -> None:
    """Write the answers as one HTML page, unless it would replace a file that they came from."""
    from formats.balancing.page import page  # Jinja is slow to import.

    if target.exists() and any(target.samefile(each) for each in files):
        raise SiteError(f"{target} is one of the files to price. Give the page another name.")
    target.write_bytes(page(found, [each.name for each in files]))
