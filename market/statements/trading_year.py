"""ISC 17.4: what a month's statement needs to know of its Trading Year."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from market.calendar.months import Month
from market.calendar.periods import days
from market.exact import pennies
from market.settlement.daily import DailyResult
from market.settlement.tariffs import Tariff
from market.statements.capacity import Peaks, instalment
from market.statements.lines import NOTHING
from market.statements.rates import Rates
from market.statements.rules import StatementRules
from market.statements.statement import Year
from market.statements.versions import Versions


@dataclass(frozen=True, kw_only=True)
class TradingYear:
    """One party's Trading Year, as far as it has been settled and stated."""

    party: str
    rates: Rates
    tariff: Tariff
    rules_on: Callable[[date], StatementRules]
    is_billed: Callable[[date], bool]
    result: Callable[[date], DailyResult]
    issued: Callable[[Month], Versions | None]
    # The first day that the site settled, given a month. Nothing is known of those before it.
    first_settled: Callable[[Month], date]
    # None to work out afresh even an instalment that is too old to amend (ISC 19.5).
    today: date | None
    # Whether the party took part on a day, even one before the site began.
    took_part: Callable[[date], bool] = lambda _: False
    # The year as it was known when a month's statement was last found to be right.
    as_stated: Callable[[Month], "TradingYear | None"] = lambda _: None

    def seen_from(self, month: Month) -> Year:
        """The party's last month of the year is reconciled, and any other bears an instalment."""
        year = month.trading_year
        if not self.rates.capacity.covers(year):
            return Year(None, {}, None)
        last_year_kw = self._last_year_kw(month)
        if any(map(self.is_billed, days(month.plus(1).first, year.last))):
            return Year(last_year_kw, {}, None)
        first = max(year.first, self.first_settled(month))
        earlier = (
            m for m in month.year_so_far if m.last >= first and any(map(self.is_billed, m.days))
        )
        billed = {each: self._instalment(each) for each in earlier}
        peaks = {d: found for d in days(first, year.last) if (found := self.tariff.peak_periods(d))}
        results = {day: self.result(day) for day in peaks if self.is_billed(day)}
        before = [
            m for m in month.year_so_far if m.last < first and any(map(self.took_part, m.days))
        ]
        return Year(last_year_kw, billed, Peaks(peaks, results), before)

    def _last_year_kw(self, month: Month) -> Fraction | None:
        last_march = self.issued(Month(month.trading_year.first).plus(-1))
        return last_march.peak_demand_kw if last_march else None

    def _instalment(self, month: Month) -> Decimal:
        """What a month's instalment will come to, whichever month is replaced first.

        It stays as it was issued if it is too old to amend, or if only a corrected rule moves it.
        """
        afresh, issued = self._afresh(month), self.issued(month)
        if not (self.today and issued) or issued.instalment == afresh:
            return afresh
        if not issued.is_open(self.today, self.rules_on(month.first)):
            return issued.instalment
        then = self.as_stated(month)
        return issued.instalment if then and then._afresh(month) == afresh else afresh

    def _afresh(self, month: Month) -> Decimal:
        last, rules = (
            max(filter(self.is_billed, month.days), default=None),
            self.rules_on(month.first),
        )
        if last is None:
            return NOTHING
        pounds = instalment(self.party, last, self._last_year_kw(month), self.rates, rules)
        return NOTHING if pounds is None else pennies(pounds.value)
