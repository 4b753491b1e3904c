"""Settle stored days under other rules or rates, and see who gains and loses."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from daemon.config.config import Config
from daemon.config.site import SiteError
from daemon.core.progress import progress
from daemon.core.view import View
from daemon.engine.catalogue import PARTS, RULE_SETS
from daemon.subjects.settlement.topics import DAILY_RESULTS
from daemon.subjects.statements.inputs import Reckoner, Resettler, is_billed
from daemon.subjects.statements.topics import VERSIONS
from market.calendar.months import Month
from market.dated import Amendment, Span
from market.statements.lines import NOTHING, Line, amount_of, month_totals
from market.statements.moves import Move, moves
from market.statements.statement import VAT_ON


class CodeVersion(StrEnum):
    """A version of the Interim Settlement Code."""

    V3 = "v3.0"
    V4 = "v4.0"


def under_version(config: Config, version: CodeVersion) -> Config:
    """That version of the Code on every day. The site's other `[[rules]]` still prevail."""
    switch = {"version_4_from": date.min if version is CodeVersion.V4 else date.max}
    own = (Amendment(since, {**values, **switch}) for since, values in config.amendments)
    changed = copy(config)
    changed.amendments = (Amendment(date.min, switch), *own)
    return changed


def with_files(config: Config, path: Path) -> Config:
    """A file, or those of a folder, in place of the site's own of the same name."""
    found = {each.name: each for each in (path.iterdir() if path.is_dir() else [path])}
    if not (known := found.keys() & {*config.files, "tariffs.toml"}):
        names = ", ".join(config.files)
        raise SiteError(f"{path} must be, or hold, a file with one of these names: {names}.")
    try:
        changed = Config({**config.files, **{name: found[name] for name in known}}, RULE_SETS)
        changed.check(PARTS)
    except SiteError as error:
        raise SiteError(f"With {path} in place: {error}") from None
    return changed


class Effect(NamedTuple):
    """What a change does to one party. Amounts are positive when owed to NIE."""

    party: str
    before: Decimal
    after: Decimal
    # Of each charge of each account, those that differ.
    moves: list[Move]

    @property
    def gain(self) -> Decimal:
        return self.before - self.after


@dataclass(frozen=True)
class WhatIf:
    """What other rules or rates would have done to some settled days."""

    days: list[date]
    # Those whose monthly charges count: they have been stated, and lie wholly within the span.
    months: list[Month]
    effects: list[Effect]
    # The customer classes that have no System Charges rate, before the change and after it.
    unrated: tuple[set[str], set[str]]

    @property
    def gain_to_nie(self) -> Decimal:
        return sum((each.after - each.before for each in self.effects), NOTHING)


def what_if(view: View, before: Config, after: Config, span: Span) -> WhatIf:
    """Settle stored days under two configurations. Allocations stand as they were made."""
    settled = map(date.fromisoformat, view.scopes(DAILY_RESULTS))
    if not (days := [day for day in settled if day in span]):
        raise SiteError("No Trading Day has been settled within those dates.")
    months = sorted({Month.of(day) for day in days})
    whole = [
        month
        for month in months
        if max(month.first, view.config.site.first_trading_day) in span and month.last in span
        if view.keys(VERSIONS, str(month))
    ]
    totals: dict[str, tuple[list[Line], list[Line]]] = {}
    unrated: tuple[set[str], set[str]] = set(), set()
    with progress("Settling again", len(months)) as report:
        for done, month in enumerate(months, start=1):
            for side, config in enumerate((before, after)):
                scenario = _Scenario(
                    view, config, Resettler(stored_under=view.config), unrated[side]
                )
                for party, lines in scenario.lines(month, span, is_whole=month in whole):
                    totals.setdefault(party, ([], []))[side].extend(month_totals(lines))
            report(done)
    effects = (_effect(party, *both) for party, both in sorted(totals.items()))
    return WhatIf(days, whole, sorted(effects, key=lambda each: -each.gain), unrated)


def _effect(party: str, before: Iterable[Line], after: Iterable[Line]) -> Effect:
    """VAT is left out, because it is nobody's gain."""
    old, new = (
        month_totals(line for line in lines if line.charge not in VAT_ON.values())
        for lines in (before, after)
    )
    moved = [move for move in moves(old, new) if move.difference]
    return Effect(party, amount_of(old), amount_of(new), moved)


@dataclass(frozen=True)
class _Scenario:
    stored: View
    config: Config
    resettler: Resettler
    # Filled as the days are reckoned.
    unrated: set[str]

    def lines(
        self, month: Month, span: Span, *, is_whole: bool
    ) -> Iterator[tuple[str, list[Line]]]:
        view = replace(self.stored, config=self.config)
        settled = {day: view.keys(DAILY_RESULTS, day) for day in month.days if day in span}
        stated = view.keys(VERSIONS, str(month)) if is_whole else []
        for party in sorted({party for parties in settled.values() for party in parties}):
            reckoner = Reckoner(view, party, self.resettler.needed, heeds_time_limit=False)
            if party in stated:
                yield party, reckoner.draft(month).lines
            else:
                own = (
                    d for d in settled if party in settled[d] and is_billed(self.config, party, d)
                )
                yield party, [line for day in own for line in reckoner.lines(day).lines]
            self.unrated.update(*(day.unrated for _, _, day in reckoner.known.values()))
