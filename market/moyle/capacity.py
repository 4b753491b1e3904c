"""Each holder's capacity in a period: its Interconnector Capacity Entitlement (ISC 12.1, 12.2)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from market.calendar.periods import Period
from market.exact import share, whole_kwh
from market.moyle.rules import MoyleRules
from market.trading.forms import Direction
from market.trading.register import Entitlement, Route
from market.working import ZERO, Figure, Filed, given, greater, lesser, parameter, total

ROUTES: dict[Direction, Route] = {"import": "MOYLE_IMPORT", "export": "MOYLE_EXPORT"}
RULES = "Moyle, Capacity Allocation Calculation"


class MoylePosting(NamedTuple):
    """Moyle's Net Transfer Capacity in one period, in each direction."""

    day: date
    period: int
    import_mw: Decimal
    export_mw: Decimal
    line: int | None = None


class Holding(NamedTuple):
    """One holder's capacity, in MW and in whole kWh."""

    mw: Figure
    kwh: int
    # The part that is the priority reservation.
    priority_kwh: int


NO_HOLDING = Holding(ZERO, 0, 0)


@dataclass(frozen=True)
class MoyleDay:
    """Moyle's NTC and each holder's capacity, for any period of one Trading Day."""

    day: date
    rules: MoyleRules
    entitlements: Sequence[Entitlement]
    # Oldest first.
    postings: Sequence[Filed[MoylePosting]]
    # Until this moment a change alters capacity, and after it energy (ISC 12.2.1, 12.3.1).
    reallocation: datetime

    def profile(self, period: Period) -> Figure:
        rules = self.rules
        steps = rules.moyle_summer_profile
        if self.day.month not in rules.moyle_summer_months or not steps:
            return rules.figure("moyle_full_mw")
        begun = [start for start in steps if start <= period.wall_clock.time()]
        return rules.figure("moyle_summer_profile", steps[max(begun or steps)])

    def ntc(self, period: Period, direction: Direction, by: datetime | None = None) -> Figure:
        """The latest posting, or else the published figure."""
        for posting in reversed(self.postings):
            posted = posting.value
            if posted.period == period.number and (by is None or posting.received_at <= by):
                mw = posted.import_mw if direction == "import" else posted.export_mw
                return given("Posted NTC", mw, "MW", posting.source(posted.line))
        if direction == "import":
            return self.profile(period)
        return self.rules.figure("moyle_export_mw")

    def holdings(self, period: Period, direction: Direction) -> dict[str, Holding]:
        """The priority reservation is met first, and the rest pro rata."""
        ntc = self.ntc(period, direction, self.reallocation)
        reserved = self._held(direction, priority=True)
        scale = self._scale(period)
        others = {p: mw * scale for p, mw in self._held(direction, priority=False).items()}
        first_mw, first_kwh = _met(reserved, ntc, whole_kwh(ntc.value))
        residue = (ntc - total(first_mw.values())).named("Residual capacity", "MW", RULES)
        rest_mw, rest_kwh = _met(others, residue, whole_kwh(ntc.value) - sum(first_kwh.values()))
        return {
            party: Holding(
                total(mw[party] for mw in (first_mw, rest_mw) if party in mw).named(
                    f"{party}'s capacity", "MW", RULES
                ),
                first_kwh.get(party, 0) + rest_kwh.get(party, 0),
                first_kwh.get(party, 0),
            )
            for party in sorted(reserved | others)
        }

    def _scale(self, period: Period) -> Figure:
        reserved = self.rules.figure("moyle_priority_mw")
        full = self.rules.figure("moyle_full_mw")
        left = greater(self.profile(period) - reserved, 0)
        scale = lesser(left / (full - reserved), 1) if full > reserved else ZERO
        return scale.named("Share of a Unit's full capacity", "", "Moyle, Capacity Units")

    def _held(self, direction: Direction, *, priority: bool) -> dict[str, Figure]:
        held = defaultdict(list)
        for each in self.entitlements:
            is_wanted = each.route == ROUTES[direction] and each.priority == priority
            if is_wanted and self.day in each.span:
                held[each.party].append(_as_held(each))
        return {party: mw for party, parts in held.items() if (mw := total(parts)) > 0}


def _as_held(entitlement: Entitlement) -> Figure:
    party, _, mw, span, priority, sources = entitlement
    if sources:
        return given("Assigned away" if mw < 0 else f"Acquired by {party}", mw, "MW", *sources)
    name = "Priority reservation" if priority else f"{party}'s holding"
    return parameter(name, mw, "MW", "ISC 12.1", span.first)


def _met(
    wanted: dict[str, Figure], available: Figure, available_kwh: int
) -> tuple[dict[str, Figure], dict[str, int]]:
    kwh = share(available_kwh, {party: whole_kwh(mw.value) for party, mw in wanted.items()})
    every = _as_one(wanted.values())
    if every <= available:
        return {p: mw.because("the NTC meets it", available) for p, mw in wanted.items()}, kwh
    return {party: mw * available / every for party, mw in wanted.items()}, kwh


def _as_one(holdings: Iterable[Figure]) -> Figure:
    return given("All such holdings", total(holdings).value, "MW")
