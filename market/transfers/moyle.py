"""One holder's leg on Moyle in one period, from its forms to its energy."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import floor
from typing import NamedTuple

from market.exact import rounded
from market.moyle.capacity import NO_HOLDING, Holding
from market.moyle.firm import MoyleShare, among_accounts, flowing_energy, revised_energy
from market.transfers.accounts import TRANSIT, Leg, Parts, TransferForm, parts_of
from market.transfers.losses import Losses
from market.transfers.north_south import curtailed_in
from market.transfers.transits import consistent, leaving
from market.working import ZERO, Figure, Filed, given, total


class MoyleLine(NamedTuple):
    """One holder's capacity, nomination and energy on Moyle in one period and direction."""

    period: int
    leg: Leg
    capacity_mw: Figure
    nominated_kwh: int
    allocated_kwh: Figure


@dataclass
class MoyleLeg:
    """A leg on its way through one period's allocation. Each method fills in the next fields."""

    period: int
    leg: Leg
    forms: Sequence[Filed[TransferForm]]
    # What the holder was last told.
    issued: MoyleShare | None
    has_begun: bool
    # What it was told before that, latest first, if a decision may have been taken back.
    earlier: Callable[[], Iterable[MoyleShare]] = tuple
    stated: Parts = field(init=False)
    curtailed: int = field(init=False)
    # By account, and in all: what is stated, with the transit that the other leg carries.
    asked: Parts = field(default_factory=dict)
    claim: Figure = ZERO
    nominated: int = 0
    holding: Holding = NO_HOLDING
    limit: int = 0
    energy: Figure = ZERO
    parts: Parts = field(default_factory=dict)

    def __post_init__(self) -> None:
        forms = [each.value for each in self.forms]
        self.stated = parts_of(forms, self.period)
        self.curtailed = curtailed_in(forms, self.period)
        if self.has_begun and self.issued:
            self.stated, self.curtailed = self.issued.stated, self.issued.curtailed

    def meet(self, north_south: int, losses: Losses) -> None:
        """Make its claim, given the transit that its North–South trades carry."""
        self.asked, self.claim = dict(self.stated), self._filed()
        if self.leg.direction == "export" and north_south:
            self.asked[TRANSIT] = leaving(north_south, losses.through("north_south"))
            self.claim += given("Transit from the South", self.asked[TRANSIT], "kWh")
        self.nominated = int(self.claim.value)
        if transit := self.stated.get(TRANSIT):
            self.asked[TRANSIT], _ = consistent(transit, north_south, losses.through("moyle"))
            if lost := transit - self.asked[TRANSIT]:
                self.claim -= given("Transit with no North–South trade", lost, "kWh")

    def results(self, final: Parts) -> tuple[MoyleLine, MoyleShare]:
        """Its line and its record, given what is left of `parts` once transits are matched."""
        kwh, energy, issued = sum(final.values()), int(self.energy.value), self.issued
        cut = given("Cut to match a transit's other leg", energy - kwh, "kWh")
        figure = self.energy - cut if cut else self.energy
        wanted = min(int(self.claim.value), self.holding.kwh)
        causes = {
            "above_capacity": self.claim > wanted,
            "within_day": energy < wanted,
            "transit": self.claim < self.nominated or kwh < energy,
        }
        share = MoyleShare(
            self.period,
            self.leg.direction,
            self.leg.holder,
            rounded(self.holding.mw.value, 2),
            self.nominated,
            kwh,
            "+".join(cause for cause, applies in causes.items() if applies),
            self.stated,
            self.curtailed,
            wanted,
            self.limit,
            self.parts,
            issued.at_start if issued and self.has_begun else energy,
        )
        return MoyleLine(self.period, self.leg, self.holding.mw, self.nominated, figure), share

    def had(self) -> Parts:
        """What each account can count on. A nomination that stands again has its own split back."""
        if self.issued is None:
            return {}
        earlier = self.earlier() if self.stated != self.issued.stated else ()
        return next((each for each in earlier if each.stated == self.stated), self.issued).energy

    def _filed(self) -> Figure:
        filed = total(
            given(
                "Nomination",
                sum(parts_of([each.value], self.period).values()),
                "kWh",
                each.source(each.value.lines[self.period - 1]),
            )
            for each in self.forms
        )
        kwh = sum(self.stated.values())
        return filed if filed == kwh else given("Nomination when the period began", kwh, "kWh")


def allocate_legs(legs: Sequence[MoyleLeg], holdings: Mapping[str, Holding], limit: Figure) -> None:
    """Give each leg of one period and direction its energy."""
    claims = {each.leg.holder: each.claim for each in legs}
    issued = {each.leg.holder: each.issued for each in legs if each.issued}
    allocate = flowing_energy if any(each.has_begun for each in legs) else revised_energy
    energy = allocate(claims, holdings, limit, issued)
    for each in legs:
        each.holding, each.limit = holdings.get(each.leg.holder, NO_HOLDING), floor(limit.value)
        each.energy = energy[each.leg.holder]
        each.parts = among_accounts(int(each.energy.value), each.asked, each.had())
