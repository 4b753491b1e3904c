"""What a file was taken to say, in words for its acknowledgement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from formats.ap06.allocated import mwh
from formats.words import counted, some
from market.calendar.words import period_words, weekday_words
from market.exact import plain
from market.superposition.nominations import Assignment, Flow, Nomination
from market.superposition.notifications import requested
from market.trading import forms

WAYS: dict[Flow, str] = {"NS": "North–South", "SN": "South–North"}
MOST_TOTALS = 100


def day_names(days: Iterable[date]) -> str:
    """Each day with its weekday or, if there are many, the first and the last."""
    listed = [weekday_words(day) for day in sorted(set(days))]
    if len(listed) > 3:
        return f"{counted(len(listed), 'day')} from {listed[0]} to {listed[-1]}"
    return ", ".join(listed)


def ians_totals(nomination: Nomination) -> dict[str, str]:
    """The day's trades and matches with each counterparty."""
    kwh: dict[str, Counter[str]] = defaultdict(Counter)
    for kind, rows in (("", nomination.trades), (" matched", nomination.matches)):
        by_other = defaultdict(list)
        for row in rows:
            by_other[row.southern if row.northern == nomination.party else row.northern].append(row)
        for other, own in by_other.items():
            kwh[other][WAYS["NS"] + kind] = sum(row.north_south for row in own)
            kwh[other][WAYS["SN"] + kind] = sum(row.south_north for row in own)
    return _totals(
        (other, ", ".join(f"{mwh(n):,} MWh {way}" for way, n in (+own).items()) or "nothing")
        for other, own in sorted(kwh.items())
    )


def form_totals(form: forms.Form) -> dict[str, str]:
    """A form's day for each party or unit, under the name that it is written with."""
    if isinstance(form, forms.SupplementalEnergyBid):
        prices = (
            f"£{form.start_up_price:,} to start, £{form.fixed_price:,}/hour "
            f"and £{form.incremental_price:,}/MWh"
        )
        return {f"bid {form.unit}": prices}
    return _totals((name, _energy(kwh)) for name, kwh in _columns(form))


def assignment_totals(assignments: Sequence[Assignment]) -> dict[str, str]:
    """What each assignee is given in each direction."""
    given: dict[tuple[str, Flow], list[Decimal]] = defaultdict(list)
    for each in assignments:
        for assignee, mw in each.mw_by_assignee.items():
            given[assignee, each.flow].append(mw)
    return _totals(
        (assignee, f"{_range(mw)} {WAYS[flow]} on {counted(len(mw), 'day')}")
        for (assignee, flow), mw in given.items()
    )


def level_totals(levels: Mapping[str, Sequence[Decimal]]) -> dict[str, str]:
    """The lowest and highest MW of each route or unit, and how many periods have one."""
    return _totals(
        (name, f"{_range(mw)} in {counted(len(mw), 'period')}") for name, mw in levels.items() if mw
    )


def _columns(form: forms.Form) -> Iterator[tuple[str, forms.Profile]]:
    if isinstance(form, forms.DailyEstimate | forms.VippDemandNomination):
        yield form.party, form.kwh
    elif isinstance(form, forms.LocalUnitNomination):
        yield form.unit, forms.added(*form.suppliers.values())
        yield from form.suppliers.items()
    elif isinstance(form, forms.ImportNomination):
        yield f"from {form.user}", forms.added(form.transit, *form.suppliers.values())
        yield from form.suppliers.items()
    elif isinstance(form, forms.ExportNomination):
        sources = form.generators | form.vipp_holders
        yield f"to {form.user}", forms.added(*(sources or form.units).values())
        yield from (sources | form.units).items()
    elif isinstance(form, forms.TradeNotification):
        yield f"{'to' if form.direction == 'export' else 'from'} {form.user}", requested(form)
        yield from form.split.items()
        yield from ((f"matched with {other}", kwh) for other, kwh in form.matches.items())
    if any(transit := getattr(form, "transit", ())):
        yield "in transit", transit


def _energy(profile: forms.Profile) -> str:
    numbers = [number for number, kwh in enumerate(profile, start=1) if kwh]
    return f"{sum(profile):,} kWh in {period_words(numbers)}" if numbers else "nothing"


def _range(mw: Sequence[Decimal]) -> str:
    return f"{' to '.join(map(plain, sorted({min(mw), max(mw)})))} MW"


def _totals(found: Iterable[tuple[str, str]]) -> dict[str, str]:
    by_name = defaultdict(list)
    for name, words in found:
        by_name[f"total {name}"].append(words)
    return {name: some(words) for name, words in list(by_name.items())[:MOST_TOTALS]}
