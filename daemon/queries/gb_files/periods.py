"""Which periods some files can price, and which of them the user has asked for."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import TypeAlias

from daemon.config.site import SiteError
from daemon.core.errors import RefusedError
from daemon.queries.gb_files.given import PRICING_TOPICS, Given, Part
from daemon.subjects.balancing import topics
from daemon.subjects.balancing.actions import DayActions
from formats.balancing.cells import named_period, require_p217, require_period
from market.balancing.actions import Side
from market.balancing.settlement_day import period_numbers
from market.calendar.words import day_words, period_words
from market.faults import Fault, FaultError

# Only a stack can be priced without knowing its period.
When: TypeAlias = tuple[date, int | None]


def stacks_by_period(given: Given, day: date | None, period: int | None) -> dict[When, list[Part]]:
    """Each period's parts of the stacks. `day` and `period` date a stack that has no date."""
    found: dict[When, list[Part]] = defaultdict(list)
    undated = [part for part in given.stacks if any(row.when is None for row in part.rows)]
    for part in given.stacks:
        rows = defaultdict(list)
        for row in part.rows:
            if row.when:
                rows[row.when].append(row)
        for when, own in rows.items():
            found[when].append(part._replace(rows=own))
    names = [_named(part) for part in undated]
    if len({*names} - {None}) > 1:
        if None in names:
            unnamed = undated[names.index(None)].name
            raise SiteError(f"{unnamed} has no date. Name it like stack_2021-04-01_14.csv.")
        for part, when in zip(undated, filter(None, names), strict=True):
            found[when].append(part)
    elif undated:
        named = next(filter(None, names), None)
        found[_one_period(given, found, named, day, period)] += undated
    return {when: _without_copies(parts) for when, parts in found.items()}


def _without_copies(parts: list[Part]) -> list[Part]:
    """A download that is given twice counts once."""
    said = [[(row.action, row.reserve_scarcity_price) for row in part.rows] for part in parts]
    return [part for place, part in enumerate(parts) if said[place] not in said[:place]]


def _named(part: Part) -> tuple[date, int] | None:
    try:
        return named_period(part.name)
    except FaultError:
        return None


def _one_period(
    given: Given, dated: Collection[When], named: When | None, day: date | None, period: int | None
) -> When:
    """What is asked for prevails over a file's name, so that another day's rules can be tried."""
    if named and day in (None, named[0]):
        day, period = named[0], named[1] if period is None else period
    elif dated:
        return only(chosen(dated, day, period))
    if day is None:
        raise SiteError("The stack has no date, so give one with --date.")
    if period is None and (given.published or given.days(*PRICING_TOPICS)):
        raise SiteError("The stack has no period by which to match the other files. Give --period.")
    try:
        return require_p217(day), None if period is None else require_period(day, period)
    except FaultError as error:
        raise SiteError(error.fault.message) from None


def built_periods(given: Given, actions_on: Callable[[date], DayActions]) -> set[When]:
    """The periods whose stack can be built from Acceptances.

    Those reach into periods that were not downloaded, so the notifications show which were. With
    no notifications, any Acceptance will do, and with neither, any adjustment action.
    """
    days = given.days(topics.NOTIFICATIONS, topics.ACCEPTANCES, topics.ADJUSTMENT_ACTIONS)
    periods = [(day, period) for day in days for period in period_numbers(day)]
    found: set[When] = {(day, period) for day in days for period in actions_on(day).derivable()}
    if not found:
        found = {(day, period) for day, period in periods if actions_on(day).instructed(period)}
    if not (found or given.stacks):
        found = {(d, period) for d, period in periods if actions_on(d).has_adjustments(period)}
    return found


def chosen(held: Collection[When], day: date | None, period: int | None) -> list[When]:
    """Those of the periods that fit what was asked for, in order."""
    if fitting := [(d, p) for d, p in held if day in (None, d) and period in (None, p)]:
        return sorted(fitting, key=lambda when: (when[0], when[1] or 0))
    raise _pick_one(held)


def only(periods: Collection[When]) -> When:
    """The one period, or else the error that asks for one."""
    if len(periods) != 1:
        raise _pick_one(periods)
    return next(iter(periods))


def _pick_one(held: Collection[When]) -> SiteError:
    contents = "; ".join(
        f"{day_words(day)}, {period_words(p or 0 for d, p in held if d == day)}"
        for day in sorted({day for day, _ in held})
    )
    return SiteError(f"The files hold {contents}. Pick one with --date and --period.")


def check_sides(parts: list[Part], *, has_empty: bool) -> Iterator[Fault]:
    """Refuse a side that is given twice, and warn of one that may have been forgotten."""
    for side in Side:
        holding = [
            part.name
            for part in parts
            if any(row.action.side is side and row.action.volume for row in part.rows)
        ]
        if len(holding) > 1:
            raise RefusedError(
                f"{holding[0]} and {holding[1]} both have {side}s, and differ. Give only one."
            )
        if not (holding or has_empty) and all(part.by_side for part in parts):
            message = f"There are no {side}s. Insights serves each side apart: give both files."
            yield Fault("half_stack", message)
