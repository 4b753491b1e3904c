"""Settle a day again under some view, without storing or issuing anything."""

from dataclasses import dataclass, field
from datetime import date

from daemon.config.config import Config
from daemon.core.view import View
from daemon.settlement.inputs import settlement_day
from daemon.site import SiteError
from daemon.statements.reckoning import stored_result
from market.calendar.words import day_words
from market.settlement.daily import DailyResult, settle
from market.settlement.quantities import SettlementDay
from market.settlement.tariffs import MissingInputError


@dataclass
class Resettler:
    """It gathers a day's inputs once for all parties."""

    # The configuration, if any, whose stored results `needed` may use.
    stored_under: Config | None = None
    _inputs: dict[tuple[int, Config, date], SettlementDay] = field(default_factory=dict)

    def result(self, view: View, party: str, day: date) -> DailyResult:
        """Raises `MissingInputError`."""
        key = view.step, view.config, day
        if key not in self._inputs:
            self._inputs[key] = settlement_day(view, day)
        return settle(self._inputs[key], party).result

    def needed(self, view: View, party: str, day: date) -> DailyResult:
        """For a command, which cannot wait for what is missing."""
        if view.config is self.stored_under and (stored := stored_result(view, party, day)):
            return stored
        try:
            return self.result(view, party, day)
        except MissingInputError as missing:
            raise SiteError(f"{party} cannot be settled for {day_words(day)}: {missing}.") from None
