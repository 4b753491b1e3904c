"""Whether a nomination may stand, beside the register and the party's earlier one (AP06 3, 5.2)."""

from collections import Counter
from decimal import Decimal

from market.calendar.words import period_words
from market.exact import plain, whole_kwh
from market.faults import Findings
from market.superposition.nominations import Nomination
from market.trading.names import Names


def check_parties(nomination: Nomination, names: Names) -> None:
    """Refuse an IANS that names a party which is not registered, or is on the wrong side."""
    party = names.register.parties[nomination.party]
    if party.side != "south":  # Every Southern participant is an interconnector party (AP06 3).
        names.in_role(party.id, "capacity_holder")
    rows = (*nomination.trades, *nomination.matches)
    for name, line in {row.northern: row.line for row in reversed(rows)}.items():
        names.on_side(name, "north", line)
    for name, line in {row.southern: row.line for row in reversed(rows)}.items():
        names.on_side(name, "south", line)
    if nomination.day in party.span and party.id in names.register.excluded(nomination.day):
        message = f"{party.id} is in arrears, and will be left out of the allocation (AP06 9.3)."
        names.findings.warn("in_arrears", message)


def check_version(nomination: Nomination, standing: Nomination | None, findings: Findings) -> None:
    """Refuse an IANS whose version is not above the one that stands."""
    if standing and nomination.version <= standing.version:
        message = (
            f"Version {standing.version:03} already stands. "
            f"Name a correction {standing.version + 1:03} or higher (AP06 Appendix 1)."
        )
        findings.fault("stale_version", message)


def check_amounts(nomination: Nomination, findings: Findings) -> None:
    """Warn of an IANS of zeros, which may withdraw trades or may be an unfilled blank.

    A row with a fault is missing from the nomination, and may have had an amount.
    """
    if not findings.faults and not any(
        row.north_south or row.south_north for row in (*nomination.trades, *nomination.matches)
    ):
        findings.warn("no_trades", "Every amount is zero, so this file nominates no trade.")


def check_size(nomination: Nomination, greatest_mw: Decimal, findings: Findings) -> None:
    """Warn of a trade that no plant could meet. AP06 5.2 sets no limit, so it is not refused."""
    most = whole_kwh(greatest_mw)
    if rows := [r for r in nomination.trades if max(r.north_south, r.south_north) > most]:
        message = (
            f"A trade is above {plain(greatest_mw)} MW in {period_words(r.period for r in rows)}. "
            "Amounts are MWh for the half hour, not kWh (AP06 Appendix 2)."
        )
        findings.warn("very_large", message, rows[0].line)


def check_matches(nomination: Nomination, findings: Findings) -> None:
    """Warn now of what AP06 7.1 is sure to refuse at the allocation."""
    excess: Counter[int] = Counter()
    for sign, rows in ((1, nomination.matches), (-1, nomination.trades)):
        for row in rows:
            exported = row.north_south if row.northern == nomination.party else row.south_north
            excess[row.period] += sign * exported
    if periods := +excess:
        message = (
            f"The matches add up to more than the exports in {period_words(periods)}. "
            "If they are all agreed, they will all fall (AP06 7.1)."
        )
        findings.warn("matches_exceed_exports", message)
