"""Every kind of CSV file that is issued, under the word with which its name begins."""

from collections.abc import Mapping
from dataclasses import replace

from formats.ap06 import allocated, trades, warnings
from formats.balancing import columns as gb
from formats.columns import IssuedTable
from formats.moyle import columns as moyle
from formats.settlement import daily
from formats.statements import columns as month
from formats.trading import cross_checks, cuts, decisions, schedule


def _invoice(of_what: str) -> IssuedTable:
    return replace(month.INVOICE, about=f"An invoice or credit note for {of_what}.")


TABLES: Mapping[str, IssuedTable] = {
    "MISMATCH": warnings.MISMATCH,
    "UNFILED": warnings.UNFILED,
    "CROSSCHECK": cross_checks.CROSSCHECK,
    "CUTS": cuts.CUTS,
    "DECISIONS": decisions.DECISIONS,
    "ATISA": allocated.ATISA,
    "IENO": allocated.IENO,
    "TRADES": trades.TRADES,
    "ITS": trades.ITS,
    "UNASSIGNED": trades.UNASSIGNED,
    "SCHEDULE": schedule.SCHEDULE,
    "ICE": moyle.ICE,
    "MOYLE": moyle.MOYLE,
    "BIDS": moyle.BIDS,
    "CONFIRMATION": moyle.CONFIRMATION,
    "AVERAGES": moyle.AVERAGES,
    "HOLDINGS": moyle.HOLDINGS,
    "ASSIGNMENTS": moyle.ASSIGNMENTS,
    "CAPACITY": moyle.CAPACITY,
    "DAILY": daily.DAILY,
    "STATEMENT": month.STATEMENT,
    "CHANGES": month.CHANGES,
    "UNAMENDED": month.UNAMENDED,
    "INVOICE": _invoice("what a party owes NIE"),
    "SELFBILL": _invoice("what NIE owes a party, drawn up in the party's name"),
    "USAGE-NS": _invoice("exports from North to South above long-term capacity"),
    "USAGE-SN": _invoice("exports from South to North above long-term capacity"),
    "INVOICE-MOYLE": _invoice("Moyle's capacity and Pass Through Charges"),
    "ACCOUNT": month.ACCOUNT,
    "UNMATCHED": month.UNMATCHED,
    "GBPRICES": gb.PRICES,
    "GBSTACK": gb.STACK,
    "GBCHARGES": gb.CHARGES,
    "GBDETAIL": gb.DETAIL,
    "GBSUMMARY": gb.SUMMARY,
    "GBSYSTEM": gb.SYSTEM,
}
