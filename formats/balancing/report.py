"""What the terminal and the page of `tieline price` both say of the periods that it priced."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Protocol

from formats.words import counted
from market.balancing.actions import Action, Side
from market.balancing.price.comparison import Difference, Published, Stage
from market.balancing.price.stack import TaggedAction
from market.balancing.price.system_prices import PriceInputs, SystemPrices
from market.balancing.rules import BalancingRules
from market.calendar.words import day_words, period_words
from market.faults import Fault
from market.working import Figure

STAGE_NAMES = {
    Stage.DE_MINIMIS: "De minimis",
    Stage.ARBITRAGE: "Arbitrage",
    Stage.NIV: "NIV",
    Stage.REPLACEMENT: "Replacement Price",
    Stage.PAR: "PAR",
    Stage.AVERAGE: "Average",
}
FLAGS_KEY = (
    "C short duration (CADL), S System Operator, E emergency, T STOR, 2 second stage, R repriced."
)


class Period(Protocol):
    """One period that has been priced."""

    @property
    def day(self) -> date: ...
    @property
    def period(self) -> int | None: ...
    @property
    def rules(self) -> BalancingRules: ...
    @property
    def inputs(self) -> PriceInputs: ...
    @property
    def prices(self) -> SystemPrices: ...
    @property
    def warnings(self) -> list[Fault]: ...
    @property
    def published(self) -> Published | None: ...
    @property
    def difference(self) -> Difference | None: ...


def title(priced: Period) -> str:
    """A period's name, as in `1 Apr 2021, period 14`."""
    return day_words(priced.day) + (f", period {priced.period}" if priced.period else "")


def parameters(rules: BalancingRules) -> str:
    """The parameters that a price was worked out by."""
    prices = "one price" if rules.single_price else "two prices"
    return f"{prices}, DMAT {rules.dmat:f} MWh, PAR {rules.par:f} MWh, RPAR {rules.rpar:f} MWh"


def reason(figure: Figure) -> str:
    """Why a price is what it is."""
    return next(each.reason for each in figure.walk() if each.reason)


def action_name(action: Action) -> str:
    """A BM Unit's id, or what an action with no unit is."""
    return f"adjustment {action.id}" if action.is_adjustment and not action.service else action.id


def flag_letters(tagged: TaggedAction) -> str:
    """An action's flags, by the letters of `FLAGS_KEY`."""
    flags = {
        "C": tagged.action.cadl_flag,
        "S": tagged.action.so_flag,
        "E": tagged.action.emergency_flag,
        "T": tagged.deemed and tagged.deemed.is_stor,
        "2": tagged.second_stage_flagged,
        "R": tagged.repriced,
    }
    return "".join(letter for letter, is_set in flags.items() if is_set)


def ranked(tagged: Sequence[TaggedAction], side: Side) -> list[TaggedAction]:
    """One side's actions, from the cheapest for the system to the dearest (Annex T-1 2)."""

    def rank(each: TaggedAction) -> tuple[bool, Decimal, str]:
        price = each.price or Decimal(0)
        return each.price is None, price if side is Side.OFFER else -price, each.action.label

    return sorted((each for each in tagged if each.action.side is side), key=rank)


def verdict(periods: Sequence[Period]) -> str:
    """How many of the periods that have a published price agree with it, if any has."""
    compared = [each for each in periods if each.published]
    differing = sum(1 for each in compared if each.difference)
    if not compared:
        return ""
    if len(periods) == 1:
        return f"This period {'differs from' if differing else 'agrees with'} the published price."
    if not differing:
        said = f"No period differs from the published prices, of {len(compared):,} compared."
    else:
        verb = "differs" if differing == 1 else "differ"
        said = (
            f"{differing:,} of {counted(len(compared), 'period')} {verb} from the published prices."
        )
    unpublished = len(periods) - len(compared)
    return f"{said} There is no published price for {unpublished:,} more." if unpublished else said


def warnings_in_words(periods: Sequence[Period]) -> list[str]:
    """Each warning once, with its periods unless it is of them all."""
    found: dict[str, list[Period]] = defaultdict(list)
    for each in periods:
        for message in dict.fromkeys(warning.message for warning in each.warnings):
            found[message].append(each)
    return [
        message if len(own) == len(periods) else f"{_named(own)}: {message}"
        for message, own in found.items()
    ]


def _named(periods: Sequence[Period]) -> str:
    return "; ".join(
        f"{day_words(day)}, {period_words(p.period or 0 for p in periods if p.day == day)}"
        for day in dict.fromkeys(each.day for each in periods)
    )
