"""One period's allocation, from amounts in kWh."""

from datetime import UTC, date, datetime
from decimal import Decimal

from market.superposition.allocation import allocate_day
from market.superposition.capacity import PeriodNtc
from market.superposition.nominations import NominatedRow, Nomination, NtcPosting
from market.superposition.rules import AllocationRules
from market.working import Filed

DAY = date(2005, 11, 9)


def posting(kwh, in_service=True):
    mw = Decimal(kwh) / 500
    return Filed(NtcPosting(DAY, 1, mw, mw, in_service), 1, datetime(2005, 11, 1, tzinfo=UTC))


def files(trades, matches=None, southern_says=None):
    """Both sides' files. Each argument maps a pair to (North–South, South–North)."""
    matches, southern_says = matches or {}, southern_says or {}

    def rows(amounts, party):
        stated = amounts | southern_says if party[0] == "S" and amounts is trades else amounts
        return tuple(NominatedRow(1, *pair, *kwh) for pair, kwh in stated.items() if party in pair)

    parties = sorted({party for pair in (*trades, *matches) for party in pair})
    return [Nomination(p, DAY, 1, rows(trades, p), rows(matches, p)) for p in parties]


def allocate(nominations, ntc, *, long_term=None, changes=(), rules=None, **options):
    posted = {1: PeriodNtc(ntc if isinstance(ntc, Filed) else posting(ntc), list(changes))}
    mw = {party: Decimal(kwh) / 500 for party, kwh in (long_term or {}).items()}
    rules = rules or AllocationRules()
    (stages,) = allocate_day(nominations, posted, {"NS": mw, "SN": mw}, rules, **options)
    return stages.result(stages.within_day)


def allocated(period):
    return {(t.northern, t.southern, t.flow): t.allocated for t in period.trades}


def reasons(period):
    return {(t.northern, t.southern, t.flow): t.reason for t in period.trades if t.reason}
