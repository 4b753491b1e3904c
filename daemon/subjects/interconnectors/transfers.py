"""A day's transfers on both interconnectors, with Moyle's on the terms of its Gate Closure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from daemon.core.view import View
from daemon.subjects.forms.inputs import unrejected
from daemon.subjects.forms.topics import DECISIONS
from daemon.subjects.interconnectors import inputs
from daemon.subjects.interconnectors.issued import last_heard, view_at_issue
from daemon.subjects.interconnectors.north_south import NorthSouthDay
from daemon.subjects.interconnectors.topics import MOYLE_NTC, NOMINATIONS, TRANSFERS, Transfers
from market.calendar.periods import ONE_DAY, periods
from market.moyle.capacity import MoyleDay
from market.moyle.firm import MoyleShare
from market.trading.forms import ExportNomination, ImportNomination, TradeNotification
from market.trading.lapses import Ended, ended_by, without_lapsed
from market.trading.trading_data import TradingData
from market.transfers.accounts import TransferForm, leg_of
from market.transfers.day import PeriodTransfers, TransferDay, transfers_of
from market.working import Filed

TRANSFER_FORMS = (ImportNomination, ExportNomination, TradeNotification)


def moyle_terms(view: View, day: date) -> View | None:
    """The view in which Moyle's energy was first allocated, if it has been."""
    stored = view.value(TRANSFERS, day)
    if stored and (stored.moyle_step or view.issued_to("MOYLE", day)):
        return view_at_issue(view, TRANSFERS, day, stored.moyle_step)
    return None


def moyle_day_on(terms: View, view: View, day: date) -> MoyleDay:
    """A day on Moyle with the rules and holdings of `terms`, and the postings of `view`."""
    return replace(inputs.moyle_day(terms, day), postings=view.history(MOYLE_NTC, day))


def issued_shares(view: View, day: date) -> Sequence[MoyleShare]:
    """What Moyle's holders were last told. For a record of format 1, it is worked out again."""
    stored = view.value(TRANSFERS, day)
    if stored and stored.moyle_step:
        return stored.moyle
    if not (then := moyle_terms(view, day)):
        return ()
    north_south = NorthSouthDay(then, day, [period.number for period in periods(day)])
    forms = unrejected(then, day, *TRANSFER_FORMS).transfer_forms
    worked = _transfer_day(north_south, then, forms, gate_closed=True)
    return tuple(share for period in worked.every_period() for share in period.shares)


def _transfer_day(
    north_south: NorthSouthDay,
    terms: View,
    forms: Sequence[Filed[TransferForm]],
    *,
    gate_closed: bool,
) -> TransferDay:
    view, day = north_south.view, north_south.day
    return TransferDay(
        view.config.register.on(day),
        inputs.losses(terms, day),
        forms,
        [moyle_day_on(terms, view, day + offset * ONE_DAY) for offset in (-1, 0, 1)],
        north_south.stages,
        {party: each.receipt for party, each in view.records(NOMINATIONS, day).items()},
        gate_closed,
        at_closure=terms.config.register.on(day),
        begun=north_south.begun,
    )


@dataclass(frozen=True)
class DayTransfers:
    """Whose energy crosses each interconnector on one day, as a view has it."""

    north_south: NorthSouthDay

    @cached_property
    def issued(self) -> Sequence[MoyleShare]:
        return issued_shares(self.north_south.view, self.north_south.day)

    @cached_property
    def each_period(self) -> list[PeriodTransfers]:
        view, day = self.north_south.view, self.north_south.day
        is_closed = bool(self.issued) or view.now >= view.config.timetable(day).gate_closure
        worked = _transfer_day(self.north_south, self._terms, self._forms(), gate_closed=is_closed)
        return replace(worked, issued=self.issued, earlier=self._earlier).every_period()

    def _earlier(self) -> list[MoyleShare]:
        """With no new decision, a nomination can have changed only because one was withdrawn."""
        view, day = self.north_south.view, self.north_south.day
        stored = view.value(TRANSFERS, day)
        heard = (stored and stored.heard) or 0
        if any(each.receipt > heard for each in view.history(DECISIONS, day)):
            return []
        return [share for each in view.history(TRANSFERS, day) for share in each.value.moyle]

    def result(self) -> Transfers:
        """The record. An account that ends after its energy is allocated keeps that energy."""
        north_south, day = self.north_south, self.north_south.day
        views = (north_south.view, north_south.then, self._terms)
        accounts = {each for view in views for each in view.config.register.accounts_on(day)}
        shares = tuple(share for period in self.each_period for share in period.shares)
        return Transfers(
            bool(north_south.stages or not north_south.filed),
            transfers_of(self.each_period, accounts),
            shares,
            self._terms.step if shares else 0,
            last_heard(north_south.view, day),
        )

    @cached_property
    def _terms(self) -> View:
        return moyle_terms(self.north_south.view, self.north_south.day) or self.north_south.view

    def _forms(self) -> list[Filed[TransferForm]]:
        """What had ended before an interconnector was allocated lapses there."""
        view, day = self.north_south.view, self.north_south.day
        forms = unrejected(view, day, *TRANSFER_FORMS).transfer_forms
        now, then, at_closure = (
            ended_by(day, each.config.register)
            for each in (view, self.north_south.then, self._terms)
        )
        ended = {"moyle": at_closure, "north_south": Ended(set(), now.accounts & then.accounts)}
        return [
            left
            for each in forms
            for left in without_lapsed(
                TradingData([each]), ended[leg_of(each.value).interconnector]
            ).transfer_forms
        ]
