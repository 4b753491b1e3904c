"""ISC 12.4.2 at the door: a form may not strand a binding trade, or have one cut."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil

from market.calendar.periods import periods
from market.calendar.words import period_words
from market.exact import KWH_PER_MW_PERIOD
from market.faults import Findings
from market.moyle.capacity import MoyleDay
from market.moyle.energy import allocate_energy
from market.superposition.allocation import Trade
from market.trading.forms import Direction, ExportNomination, ImportNomination, TradeNotification
from market.trading.register import Party, name_key
from market.trading.totals import Totals
from market.trading.trading_data import TradingData
from market.transfers.accounts import (
    OPPOSITE_DIRECTION,
    TRANSIT,
    UNASSIGNED,
    TransferForm,
    leg_of,
    usual_account,
)
from market.transfers.expected import Part, expected_parts
from market.transfers.losses import Losses
from market.working import Filed, as_figure


@dataclass(frozen=True)
class MoyleOutlook:
    """What Moyle would carry of some forms, on its latest NTC."""

    data: TradingData
    moyle: MoyleDay
    losses: Losses

    def of(self, holder: str, direction: Direction, number: int) -> tuple[int, int]:
        """The kWh that a holder asks for in one period, and what it would get."""
        period = periods(self.moyle.day)[number - 1]
        holdings = self.moyle.holdings(period, direction)
        asked = {p: self._totals.on_moyle(p, direction, number) for p in (*holdings, holder)}
        limit = self.moyle.ntc(period, direction) * KWH_PER_MW_PERIOD
        energy = allocate_energy({p: as_figure(kwh) for p, kwh in asked.items()}, holdings, limit)
        return asked[holder], int(energy[holder].value)

    @cached_property
    def _totals(self) -> Totals:
        return Totals(self.data, None, self.losses)


@dataclass(frozen=True)
class Curtailment:
    """Finds the transit that a new Import Nomination leaves out only because capacity has fallen.

    That much stays on the binding trade, and so is cut as it would be had no new form come.
    """

    form: ImportNomination
    holder: Party
    # The holder's, in each period.
    trades: Sequence[Sequence[Trade]]
    before: MoyleOutlook

    def noted(self, findings: Findings) -> ImportNomination:
        """The form as it is to be stored, with a warning of anything that is curtailed."""
        curtailed = tuple(self._in(number) for number in range(1, len(self.trades) + 1))
        if not (numbers := [number for number, kwh in enumerate(curtailed, start=1) if kwh]):
            return self.form
        message = (
            f"Capacity has fallen in {period_words(numbers)}, so the North–South trade that "
            "carries this transit is cut to match it (ISC 12.4.2)."
        )
        findings.warn("transit_curtailed", message, self.form.lines[numbers[0] - 1])
        return replace(self.form, curtailed=curtailed)

    def _in(self, period: int) -> int:
        """Forms split a trade as it was first allocated, so amounts are scaled up to that."""
        form, earlier = self.form, self._earlier
        now, was = form.transit[period - 1], earlier.transit[period - 1] if earlier else 0
        lost = earlier.curtailed_in(period) if isinstance(earlier, ImportNomination) else 0
        is_southbound = form.interconnector == "moyle"
        trades = [t for t in self.trades[period - 1] if (t.flow == "NS") == is_southbound]
        first, left = sum(t.first_allocated for t in trades), sum(t.allocated for t in trades)
        if not first or not (now or was or lost):
            return 0
        whole = ceil(first / self.before.losses.through("moyle")) if is_southbound else first
        committed, carried = min(was + lost, whole), 0
        if was:
            asked, got = self.before.of(form.party, "import" if is_southbound else "export", period)
            carried = was * got // asked if asked else was
        has_account = (
            usual_account(self.holder, "export" if is_southbound else "import") != UNASSIGNED
        )
        scale = Fraction(first, left or first)
        kept = now * scale + max(committed - carried * scale, Fraction(0)) if left else committed
        most = committed if has_account or now < was + lost else whole
        return max(min(ceil(kept), most) - now, 0)

    @cached_property
    def _earlier(self) -> ImportNomination | TradeNotification | None:
        """An Import Nomination comes first, and takes the place of a notification."""
        form, data = self.form, self.before.data
        forms = (f.value for f in data.transfer_forms if leg_of(f.value) == leg_of(form))
        same = (each for each in forms if not isinstance(each, ExportNomination))
        return next((each for each in same if name_key(each.user) == name_key(form.user)), None)


@dataclass(frozen=True)
class TransitCheck:
    """Checks what a form does to its holder's North–South trades, once they are binding."""

    filed: Filed[TransferForm]
    holder: Party
    # The holder's, in each period.
    trades: Sequence[Sequence[Trade]]
    before: MoyleOutlook
    findings: Findings

    def run(self) -> None:
        gained = [part for part, kwh in self._gains.items() if kwh > 0]
        stranded = sorted({part.period for part in gained if part.account == UNASSIGNED})
        uncarried = sorted({p.period for p in gained if p.account == TRANSIT and self._is_cut(p)})
        if stranded:
            message = (
                f"{self.holder.id}'s North–South trades are binding, and this form would leave "
                f"some of their energy with no source or no supplier in {period_words(stranded)}. "
                "Keep the transit, or first say whose the energy is (ISC 6.1, 6.5.9)."
            )
            self.findings.fault("energy_unassigned", message, self._line(stranded))
        if uncarried:
            message = (
                f"Moyle's capacity has fallen in {period_words(uncarried)}, so more transit would "
                "cut a North–South trade that is binding. Leave the transit as it was (ISC 12.4.2)."
            )
            self.findings.fault("above_transit_capacity", message, self._line(uncarried))

    def _is_cut(self, transit: Part) -> bool:
        """An export that had no source is better off with one, even if Moyle will cut it."""
        is_source = leg_of(self.filed.value).interconnector == "moyle"
        if is_source and self._gains[transit] <= -self._gains[transit._replace(account=UNASSIGNED)]:
            return False
        way = OPPOSITE_DIRECTION[transit.direction]
        asked, carried = self._after.of(self.holder.id, way, transit.period)
        return carried < asked

    def _line(self, numbers: Sequence[int]) -> int | None:
        return self.filed.value.lines[numbers[0] - 1]

    @cached_property
    def _after(self) -> MoyleOutlook:
        return replace(self.before, data=self.before.data.replaced_by(self.filed))

    @cached_property
    def _gains(self) -> Counter[Part]:
        """Trade by trade, since each has its own counterparty."""
        gains: Counter[Part] = Counter()
        for sign, each in ((-1, self.before), (1, self._after)):
            forms = (filed.value for filed in each.data.transfer_forms)
            for part, kwh in expected_parts(self.holder, self.trades, forms, each.losses):
                gains[part] += sign * kwh
        return gains
