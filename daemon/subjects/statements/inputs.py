"""What a month's statement reads: its days as they were settled, or as they would be now."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from daemon.config.config import Config
from daemon.config.site import SiteError
from daemon.core.view import View
from daemon.subjects.interconnectors.inputs import settled_register
from daemon.subjects.settlement.inputs import settlement_day
from daemon.subjects.settlement.tariff import TARIFF
from daemon.subjects.settlement.topics import DAILY_RESULTS
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import CONFIRMED, VERSIONS
from market.calendar.months import Month
from market.calendar.periods import local
from market.calendar.words import day_words
from market.settlement.daily import DailyResult, settle
from market.settlement.quantities import SettlementDay
from market.settlement.rules import SettlementRules
from market.settlement.tariffs import MissingInputError
from market.settlement.timing import participants
from market.statements.daily_lines import DayLines, SystemCharges, day_lines
from market.statements.late_errors import Reopened
from market.statements.rules import StatementRules
from market.statements.statement import Draft, draw_up
from market.statements.trading_year import TradingYear


class UnsettledError(Exception):
    """A day that the statement needs has not been settled."""

    def __init__(self, day: date) -> None:
        super().__init__(day)
        self.day = day


def stored_result(view: View, party: str, day: date) -> DailyResult | None:
    """A party's day as it was last settled."""
    return view.value(DAILY_RESULTS, day, party)


def is_billed(config: Config, party: str, day: date) -> bool:
    """Whether a party's statement takes in a day."""
    return day >= config.site.first_trading_day and party in participants(config.register, day)


def system_charges(config: Config, day: date) -> SystemCharges:
    """The rates of System Charges on a day."""
    by_class = config.rules(SettlementRules(), day).system_charges_by_class
    return SystemCharges(day, config[RATES], by_class)


@dataclass
class Reckoner:
    """Draws up one party's statements from a view."""

    view: View
    party: str
    # Where a day's result comes from.
    result_of: Callable[[View, str, date], DailyResult | None] = stored_result
    # Whether an instalment that is too old to amend (ISC 19.5) counts as it was issued.
    heeds_time_limit: bool = True
    # A reckoner made by `replace` shares this, and so reckons only the days that differ.
    known: dict[date, tuple[Config, DailyResult, DayLines]] = field(default_factory=dict)
    # Given when only a part of the statement may still be amended.
    reopened: Reopened | None = None

    def days(self, month: Month) -> list[date]:
        return [day for day in month.days if self.is_billed(day)]

    def is_billed(self, day: date) -> bool:
        """A party that has left still pays for a day on which it had energy allocated."""
        if day < self.view.config.site.first_trading_day:
            return False
        return is_billed(self.view.config, self.party, day) or (
            self.party in settled_register(self.view, day).owners_of_leavers()
        )

    def result(self, day: date) -> DailyResult:
        if (result := self.result_of(self.view, self.party, day)) is None:
            raise UnsettledError(day)
        return result

    def lines(self, day: date) -> DayLines:
        config, result = self.view.config, self.result(day)
        if day not in self.known or self.known[day][:2] != (config, result):
            self.known[day] = config, result, day_lines(result, system_charges(config, day))
        return self.known[day][2]

    def draft(self, month: Month) -> Draft:
        """Raises `UnsettledError`."""
        config, lines = self.view.config, {day: self.lines(day) for day in self.days(month)}
        if not lines:
            return Draft(self.party, month)
        rules = config.rules(StatementRules(), month.first)
        draft = draw_up(self.party, lines, self._year().seen_from(month), config[RATES], rules)
        return self.reopened.limit(draft, config[RATES]) if self.reopened else draft

    def _year(self) -> TradingYear:
        config = self.view.config
        return TradingYear(
            party=self.party,
            rates=config[RATES],
            tariff=config[TARIFF],
            rules_on=partial(config.rules, StatementRules()),
            is_billed=self.is_billed,
            result=self.result,
            issued=lambda each: self.view.value(VERSIONS, str(each), self.party),
            first_settled=self._first_settled,
            today=local(self.view.now).date() if self.heeds_time_limit else None,
            took_part=lambda day: self.party in participants(config.register, day),
            as_stated=self._as_stated,
        )

    def _as_stated(self, month: Month) -> TradingYear | None:
        step = self.view.untracked().value(CONFIRMED, str(month), self.party)
        return replace(self, view=self.view.as_of(step))._year() if step else None

    def _first_settled(self, month: Month) -> date:
        """With no `first_trading_day`, a site begins with the first month that it settles."""
        if (first := self.view.config.site.first_trading_day) > date.min:
            return first
        settled = (
            m for m in month.year_so_far if any(self.view.keys(DAILY_RESULTS, d) for d in m.days)
        )
        return next(settled, month).first


@dataclass
class Resettler:
    """Settles a day afresh, and gathers its inputs once for all parties."""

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
