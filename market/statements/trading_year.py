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

    def seen_from(self, month: Month) -> Year:
        """The party's last month of the year is reconciled, and any other bears an instalment."""
        year = month.trading_year
        if not self.rates.capacity.covers(year):
            return Year(None, {}, None)
        last_march = self.issued(Month(year.first).plus(-1))
        last_year_kw = last_march.peak_demand_kw if last_march else None
        if any(map(self.is_billed, days(month.plus(1).first, year.last))):
            return Year(last_year_kw, {}, None)
        first = max(year.first, self.first_settled(month))
        earlier = (
            m for m in month.year_so_far if m.last >= first and any(map(self.is_billed, m.days))
        )
        billed = {each: self._instalment(each, last_year_kw) for each in earlier}
        peaks = {d: found for d in days(first, year.last) if (found := self.tariff.peak_periods(d))}
        results = {day: self.result(day) for day in peaks if self.is_billed(day)}
        return Year(last_year_kw, billed, Peaks(peaks, results))

    def _instalment(self, month: Month, last_year_kw: Fraction | None) -> Decimal:
        """Worked out afresh, so that it does not matter which month is replaced first."""
        rules = self.rules_on(month.first)
        if self.today and (issued := self.issued(month)) and not issued.is_open(self.today, rules):
            return issued.instalment
        last = max(filter(self.is_billed, month.days))
        pounds = instalment(self.party, last, last_year_kw, self.rates, rules)
        return NOTHING if pounds is None else pennies(pounds.value)
