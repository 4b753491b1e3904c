"""Work out a party's month from its settled days, under one view's configuration."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import dropwhile

from daemon.config.config import Config
from daemon.core.view import View
from daemon.settlement.settling import participants
from daemon.settlement.tariff import TARIFF
from daemon.settlement.topics import DAILY_RESULTS
from daemon.statements.rates import RATES
from daemon.statements.topics import VERSIONS
from market.calendar.months import Month
from market.calendar.periods import days, local
from market.exact import pennies
from market.settlement.daily import DailyResult
from market.settlement.rules import settlement_rules
from market.statements.capacity import Peaks, instalment
from market.statements.daily_lines import DayLines, SystemCharges, day_lines
from market.statements.lines import NOTHING
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Year, draw_up


class UnsettledError(Exception):
    """A day that the statement needs has not been settled."""

    def __init__(self, day: date) -> None:
        super().__init__(day)
        self.day = day


def stored_result(view: View, party: str, day: date) -> DailyResult | None:
    filed = view.record(DAILY_RESULTS, day, party)
    return filed.value if filed else None


def is_billed(config: Config, party: str, day: date) -> bool:
    return day >= config.site.first_trading_day and party in participants(config.register, day)


def system_charges(config: Config, day: date) -> SystemCharges:
    by_class = settlement_rules(day, config.amendments).system_charges_by_class
    return SystemCharges(day, config[RATES], by_class)


@dataclass
class Reckoner:
    view: View
    party: str
    # Where a day's result comes from.
    result_of: Callable[[View, str, date], DailyResult | None] = stored_result
    # Whether an instalment that is too old to amend (ISC 19.5) counts as it was issued.
    heeds_time_limit: bool = True
    # A reckoner made by `replace` shares this, and so reckons only the days that differ.
    known: dict[date, tuple[Config, DailyResult, DayLines]] = field(default_factory=dict)

    def days(self, month: Month) -> list[date]:
        return [day for day in month.days if is_billed(self.view.config, self.party, day)]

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
        return draw_up(self.party, lines, self._year(month), config[RATES], rules)

    def _year(self, month: Month) -> Year:
        config, year = self.view.config, month.trading_year
        if not config[RATES].capacity.covers(year):
            return Year(None, {}, None)
        last_march = self.view.record(VERSIONS, str(Month(year.first).plus(-1)), self.party)
        last_year_kw = last_march.value.peak_demand_kw if last_march else None
        if any(is_billed(config, self.party, day) for day in days(month.plus(1).first, year.last)):
            return Year(last_year_kw, {}, None)
        earlier = list(dropwhile(self._is_before_settlement, month.year_so_far))
        billed = {m: self._instalment(m, last_year_kw) for m in earlier if self.days(m)}
        return Year(last_year_kw, billed, self._peaks([*earlier, month][0].first, year.last))

    def _is_before_settlement(self, month: Month) -> bool:
        """With no `first_trading_day`, a site begins with the first month that it settles."""
        if self.view.config.site.first_trading_day > date.min:
            return False
        return not any(self.view.keys(DAILY_RESULTS, day) for day in month.days)

    def _instalment(self, month: Month, last_year_kw: Fraction | None) -> Decimal:
        """Worked out afresh, so that it does not matter which month is replaced first."""
        view, config = self.view, self.view.config
        rules = config.rules(StatementRules(), month.first)
        issued = view.record(VERSIONS, str(month), self.party) if self.heeds_time_limit else None
        if issued and not issued.value.is_open(local(view.now).date(), rules):
            return issued.value.instalment
        pounds = instalment(self.party, self.days(month)[-1], last_year_kw, config[RATES], rules)
        return NOTHING if pounds is None else pennies(pounds.value)

    def _peaks(self, first: date, last: date) -> Peaks:
        """Nothing is known of the days before the site began to settle, so they do not count."""
        config = self.view.config
        every = days(max(first, config.site.first_trading_day), last)
        peaks = {day: found for day in every if (found := config[TARIFF].peak_periods(day))}
        own = (day for day in peaks if is_billed(config, self.party, day))
        return Peaks(peaks, {day: self.result(day) for day in own})
