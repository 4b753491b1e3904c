"""An interconnector's part of the page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from formats.reports.figures import Interconnector, Route, Use

# In the order in which they can befall a trade.
CAUSES = {
    "not_validated": "Not validated",
    "rationed_matched": "Rationed from tier 1 (matched) onwards",
    "rationed_long_term": "Rationed from tier 2 (long-term) onwards",
    "rationed_remaining": "Rationed in tier 3 (remaining)",
    "late": "Admitted late, with too little room left",
    "rejected": "Rejected by the operator",
    "withdrawn": "Its consent was withdrawn",
    "counterflow": "Cut when an opposite trade was removed",
    "within_day": "Cut within the day",
    "transit": "Cut to match a transit",
    "outage": "Outage",
    "curtailed": "Above capacity, or curtailed",
}
RATIONED = ("rationed_matched", "rationed_long_term", "rationed_remaining", "late")
CUT_LATER = ("rejected", "withdrawn", "counterflow", "within_day", "transit", "outage", "curtailed")
ROUTES = {"NS": "North → South", "SN": "South → North", "import": "Import", "export": "Export"}


class Run(NamedTuple):
    """Neighbouring periods with the same chief cause of loss."""

    cause: str
    first: int
    last: int
    kwh: int


@dataclass(frozen=True)
class Flows:
    """One interconnector's figures, added up for the page's chart and tables."""

    name: str
    routes: tuple[Route, Route]
    figures: Interconnector
    periods: int

    def net(self, stage: str) -> list[int]:
        """Of `nominated`, `validated` or `allocated`. The first route is positive."""
        up, down = (self._gross(stage, route) for route in self.routes)
        return [one - other for one, other in zip(up, down, strict=True)]

    def total(self, stage: str) -> int:
        return sum(sum(getattr(use, stage)) for use in self.figures.uses)

    @cached_property
    def cuts(self) -> dict[str, list[int]]:
        """For the causes that there were."""
        uses = self.figures.uses
        found = {cause: [use.cuts[cause] for use in uses if cause in use.cuts] for cause in CAUSES}
        return {cause: self._added(each) for cause, each in found.items() if each}

    def lost(self, *causes: str) -> list[int]:
        return self._added(self.cuts[cause] for cause in causes if cause in self.cuts)

    @property
    def worst_first(self) -> list[Use]:
        return sorted(self.figures.uses, key=lambda use: -use.lost)

    @property
    def claimants(self) -> list[Use]:
        """Those with a claim in a tier, if any of them was rationed."""
        return [use for use in self.worst_first if use.tiers] if any(self.lost(*RATIONED)) else []

    def runs(self, use: Use) -> Iterator[Run]:
        """A cut for want of capacity is shown in front of a failure to validate."""
        present = [cause for cause in CAUSES if cause in use.cuts]

        def chief(index: int) -> str:
            causes = [cause for cause in present if use.cuts[cause][index]]
            return max(causes, key=lambda c: (c != "not_validated", use.cuts[c][index]), default="")

        for cause, run in groupby(range(self.periods), chief):
            if cause:
                indices = list(run)
                kwh = sum(use.cuts[cause][index] for index in indices)
                yield Run(cause, indices[0] + 1, indices[-1] + 1, kwh)

    def chart(self) -> dict[str, object]:
        """What charts.js draws."""
        ntc = self.figures.ntc
        limits = [ntc[r].final if ntc else self._gross("held", r) for r in self.routes]
        return {
            **{stage: self.net(stage) for stage in ("nominated", "validated", "allocated")},
            "routes": [ROUTES[route] for route in self.routes],
            "limitName": "NTC" if ntc else "Capacity held",
            "limits": limits,
            "earlierLimits": [ntc[route].at_gate for route in self.routes] if ntc else limits,
            "rationed": self.lost(*RATIONED),
            "cut": self.lost(*CUT_LATER),
        }

    def _gross(self, stage: str, route: Route) -> list[int]:
        return self._added(getattr(use, stage) for use in self.figures.uses if use.route == route)

    def _added(self, profiles: Iterable[list[int]]) -> list[int]:
        return [sum(each) for each in zip([0] * self.periods, *profiles, strict=True)]
