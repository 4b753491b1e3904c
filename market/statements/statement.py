"""ISC 19.2: what a party owes and is owed for a Payment Period."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from market.calendar.months import Month
from market.statements import capacity
from market.statements.daily_lines import DayLines
from market.statements.gaps import Gap, class_gaps, vat_gap
from market.statements.lines import (
    CHARGES,
    Key,
    Line,
    Side,
    amount_of,
    grouped,
    month_totals,
    monthly_line,
    sum_figure,
)
from market.statements.rates import PERCENT, Rates
from market.statements.rules import StatementRules
from market.statements.vat import Band, bands_of
from market.working import Figure, total

VAT_ON: dict[Side, str] = {"to_nie": "VAT", "by_nie": "VATP"}


@dataclass(frozen=True)
class Statement:
    """The figures of a statement. A new version is issued when they change."""

    party: str
    month: Month
    # Each period's lines, then the monthly charges, then VAT.
    lines: tuple[Line, ...]
    # What was left out, and why.
    notes: tuple[str, ...]
    # By day, how many quantities rest on an estimate (ISC 19.4). Other days are left out.
    estimates: dict[date, int]

    def on(self, side: Side) -> list[Line]:
        return [line for line in self.lines if line.side == side]

    def bands(self, side: Side, rates: Rates, last_day: date) -> tuple[Band, ...]:
        """One side's amounts and VAT by rate, given the rates that it was drawn up on."""
        lines = grouped(
            self.on(side), lambda e: None if e.charge == VAT_ON[side] else e.day or last_day
        )
        stated = amount_of(lines.pop(None, ()))
        taxed = ((rates.vat_on(d, self.party, side), amount_of(e)) for d, e in lines.items() if d)
        return bands_of(taxed, stated)

    def reads_as(self, other: "Statement") -> bool:
        """A statement says which days rest on estimates, but not on how many."""
        same = (self.lines, self.notes) == (other.lines, other.notes)
        return same and self.estimates.keys() == other.estimates.keys()

    @property
    def instalment(self) -> Decimal:
        return amount_of(line for line in self.lines if line.charge == "MCC")


class Year(NamedTuple):
    """What ISC 17 needs from outside the month."""

    last_year_kw: Fraction | None
    # The instalments of the year's earlier months.
    billed: Mapping[Month, Decimal]
    # Given for the party's last statement of the year, which reconciles it.
    peaks: capacity.Peaks | None
    # The months of that year in which the party took part before the site began.
    before_site: Sequence[Month] = ()


@dataclass
class Draft:
    """A statement as it is worked out, with the working of each monthly line."""

    party: str
    month: Month
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    estimates: Counter[date] = field(default_factory=Counter)
    working: dict[str, Figure] = field(default_factory=dict)
    peak_demand_kw: Fraction | None = None
    # The rates at which each side is taxed.
    vat_percents: dict[Side, list[Fraction]] = field(default_factory=dict)
    # The party's last day in the month, at whose rates the monthly charges are.
    last_day: date = date.min
    # Notes that only explain a charge, under its code. No new version is issued for them.
    remarks: dict[str, str] = field(default_factory=dict)
    gaps: list[Gap] = field(default_factory=list)
    # The lines that stay as they were stated, because it is too late to amend them.
    kept: set[Key] = field(default_factory=set)

    @property
    def statement(self) -> Statement:
        lines, notes = tuple(self.lines), tuple(self.notes)
        return Statement(self.party, self.month, lines, notes, dict(sorted(self.estimates.items())))

    def add(self, charge: str, pounds: Figure) -> None:
        self.working[charge] = pounds.named(CHARGES[charge].name, "£", CHARGES[charge].clause)
        self.lines.append(monthly_line(self.party, charge, pounds))

    def leave_out(self, what: str, clause: str, why: str = "no rate is configured") -> None:
        self.notes.append(f"Left out: {what} ({clause}), because {why}.")


def draw_up(
    party: str, days: Mapping[date, DayLines], year: Year, rates: Rates, rules: StatementRules
) -> Draft:
    """Work out a party's statement for a month.

    `days` are those of one month on which the party took part, and there is at least one.
    """
    last_day = max(days)
    draft = Draft(party, Month.of(last_day), last_day=last_day)
    _add_days(draft, days)
    draft.gaps += class_gaps(days, rates)
    _add_capacity(draft, last_day, year, rates, rules)
    if (administration := rates.administration.on(last_day, party)) is not None:
        draft.add("SAC", administration)
    else:
        draft.leave_out("the Settlement Administration Charge", "ISC 18")
    if (shortfall := rates.shortfall_payments.on(last_day, party)) is not None:
        draft.add("SFP", shortfall)
    add_vat(draft, rates)
    return draft


def _add_days(draft: Draft, by_day: Mapping[date, DayLines]) -> None:
    days = by_day.values()
    draft.lines += (line for day in days for line in day.lines)
    draft.estimates += Counter({day: each.estimates for day, each in by_day.items()})
    for charges in _system_charges_on([day.unrated for day in days]):
        draft.leave_out(charges, "ISC 16")
    draft.notes += (
        f"{charges} are at the general rate (ISC 16), because that class has none of its own."
        for charges in _system_charges_on([day.at_general_rate for day in days])
    )


def _system_charges_on(classes_by_day: list[set[str]]) -> Iterator[str]:
    counts = Counter(name for classes in classes_by_day for name in classes)
    for name, count in sorted(counts.items()):
        when = "" if count == len(classes_by_day) else f" on {count} of the days"
        yield f"System Charges on {name or 'unclassed'} demand{when}"


def _add_capacity(draft: Draft, day: date, year: Year, rates: Rates, rules: StatementRules) -> None:
    party, month = draft.party, draft.month
    if (rate := rates.capacity.on(day)) is None:
        draft.leave_out("the Makeup Capacity Charge", "ISC 17")
        return
    if (instalment := capacity.instalment(party, day, year.last_year_kw, rates, rules)) is not None:
        draft.add("MCC", instalment)
    else:
        draft.leave_out("the capacity instalment", "ISC 17.4", "the year has no estimate")
    if year.peaks and year.peaks.periods:
        demand = capacity.chargeable_peak_demand(year.peaks, rates.load_management.on(day, party))
        billed = {**year.billed, month: draft.statement.instalment}
        before = rates.instalments_paid.on(day, party)
        draft.add("MCR", capacity.reconciliation(rate, demand, billed, before))
        draft.remarks["MCR"] = capacity.reconciliation_words(rate, demand, billed, before)
        if year.before_site and before is None:
            when = " to ".join(dict.fromkeys(year.before_site[n].words for n in (0, -1)))
            lacking = f"No instalment is credited for {when}, before these accounts began."
            draft.remarks["MCR"] += f" {lacking}"
            draft.gaps.append(Gap(f"{lacking} Give them under [[instalments_paid]], even as 0."))
        draft.peak_demand_kw = demand.value
        draft.estimates += year.peaks.estimates
    elif year.peaks:
        why = "the year has no Peak Settlement Periods"
        draft.leave_out("the capacity reconciliation", "ISC 17.4", why)
        message = (
            f"The Makeup Capacity Charge is not reconciled in {month.words}, because {why}. Add "
            "[[peak_periods]] to config/tariffs.toml."
        )
        draft.gaps.append(Gap(message, "peak_periods_missing"))


def add_vat(draft: Draft, rates: Rates) -> None:
    """Add each side's VAT, at the rate of each line's day or else of the last (ISC 19.12)."""
    supplies = grouped(draft.lines, lambda line: (line.side, line.day or draft.last_day))
    rate_on = {(side, day): rates.vat_on(day, draft.party, side) for side, day in supplies}
    if untaxed := {day for (_, day), rate in rate_on.items() if rate is None}:
        every = {day for _, day in supplies}
        when = "" if untaxed == every else f" on {len(untaxed)} of the days"
        lacking = {side for (side, _), rate in rate_on.items() if rate is None}
        is_one_sided = len(lacking) == 1 and any(
            rate is not None for (_, day), rate in rate_on.items() if day in untaxed
        )
        what = CHARGES[VAT_ON[min(lacking)]].name if is_one_sided else "VAT"
        draft.leave_out(what + when, "ISC 19.12")
        draft.gaps += vat_gap(untaxed, "to_nie", rates)
    for side, charge in VAT_ON.items():
        by_day = {day: lines for (of, day), lines in supplies.items() if of == side}
        if taxed := _by_rate(by_day, {day: rate_on[side, day] for day in by_day}):
            draft.add(charge, total(_tax(*each) for each in taxed.values()))
            draft.vat_percents[side] = sorted(taxed)


def _by_rate(
    by_day: Mapping[date, list[Line]], rate_on: Mapping[date, Figure | None]
) -> dict[Fraction, tuple[Figure, list[Line]]]:
    taxed: dict[Fraction, tuple[Figure, list[Line]]] = {}
    for day, lines in by_day.items():
        if (rate := rate_on[day]) is not None:
            taxed.setdefault(rate.value, (rate, []))[1].extend(lines)
    return taxed


def _tax(rate: Figure, lines: list[Line]) -> Figure:
    return sum_figure("Amounts before VAT", "", month_totals(lines)) * rate / PERCENT
