"""A statement as a bill: what it comes to, and what about it should be looked at twice."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from daemon.core.duties import Bill, Outcome, Owed
from daemon.core.view import View
from daemon.subjects.controls.settings import CONTROLS
from daemon.subjects.settlement.topics import DAILY_RESULTS
from daemon.subjects.statements.documents import Replaced, adjustments_today, issue_statement
from daemon.subjects.statements.gaps import incomplete, particulars_gap
from daemon.subjects.statements.inputs import Reckoner, UnsettledError, is_billed
from daemon.subjects.statements.invoices import Issuer, by_charge
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import CONFIRMED, STATEMENTS
from formats.controls import large_change
from formats.words import pounds
from market.calendar.months import Month
from market.calendar.words import days_words
from market.controls import Account, Flag
from market.exact import pennies
from market.statements.gaps import Gap, base_rate_gap
from market.statements.invoices import TERMS
from market.statements.lines import SIDES, Side, amount_of
from market.statements.rules import StatementRules
from market.statements.statement import VAT_ON, Draft, Statement, Year, draw_up


def statement_bill(
    view: View,
    draft: Draft,
    replaced: Replaced | None,
    since: int,
    gaps: Sequence[Gap] = (),
    arrears: bytes = b"",
) -> Bill:
    """The bill for a first statement, or for one that replaces what was right at step `since`.

    A replacement also makes up any `arrears` of interest on earlier ones.
    """
    statement, month = draft.statement, str(draft.month)

    def issue(outcome: Outcome) -> None:
        issue_statement(Issuer(view, draft.month, outcome), draft, replaced)
        outcome.records.append(CONFIRMED.record(month, draft.party, view.step))

    return Bill(
        account=Account(draft.party, month),
        name="statement",
        figures=STATEMENTS.encode(statement) + arrears,
        before=by_charge(replaced.statement.lines) if replaced else None,
        after=by_charge(statement.lines),
        issue=issue,
        flags=partial(_flags, view, statement, gaps, is_first=replaced is None),
        causes=lambda: (
            f"{p.cause.words}: {pounds(p.difference)}" for p in (replaced.parts if replaced else ())
        ),
        since=since,
    )


def interest_gap(issuer: Issuer, new: Statement, replaced: Replaced) -> Iterator[Gap]:
    """The gap of a replacement whose interest would lack a base rate."""
    moved = adjustments_today(issuer, new, replaced).values()
    return base_rate_gap(sum(e.interest.days_left_out for e in moved), "the replacement statement")


def has_vat(statement: Statement, side: Side) -> bool:
    """Whether one side of a statement bears any VAT."""
    return any(line.amount for line in statement.lines if line.charge == VAT_ON[side])


def _flags(
    view: View, statement: Statement, gaps: Sequence[Gap], *, is_first: bool
) -> Iterator[Flag]:
    yield from incomplete(gaps)
    for side in filter(statement.on, SIDES):
        taxed = has_vat(statement, side)
        yield from incomplete(particulars_gap(view, statement.party, TERMS[side], has_vat=taxed))
    if statement.estimates:
        yield Flag(
            "estimated", f"It rests on estimates for {days_words(statement.estimates)} (ISC 19.4)."
        )
    controls, earlier = view.config[CONTROLS], statement.month.plus(-1)
    if is_first and controls and (last := view.value(STATEMENTS, str(earlier), statement.party)):
        before, after = (
            _energy_charges(last, like=statement, view=view),
            _energy_charges(statement, like=statement, view=view),
        )
        if before and controls.between_months.are_passed(abs(before), abs(after)):
            account = Account(statement.party, str(statement.month))
            yield large_change(account, before, after, f"the daily charges of {earlier.words}")


def _energy_charges(statement: Statement, like: Statement, view: View) -> Decimal:
    """Its daily charges, for as many days as `like` has. Instalments jump in winter by rule."""
    reckoner = Reckoner(view, statement.party)
    own, wanted = (len(reckoner.days(each.month)) for each in (statement, like))
    return pennies(amount_of(line for line in statement.lines if line.day) * wanted / (own or 1))


def owed_so_far(view: View, month: Month) -> Iterator[Owed]:
    """What each party owes for a month: for all of it, or else for the days settled so far."""
    config, stated = view.config, view.keys(STATEMENTS, str(month))
    settled = {day: view.keys(DAILY_RESULTS, day) for day in month.days}
    for party in sorted({*stated, *(p for parties in settled.values() for p in parties)}):
        reckoner, draft = Reckoner(view, party), Draft(party, month)
        try:
            draft = reckoner.draft(month)
        except UnsettledError:
            own = (d for d in settled if party in settled[d] and is_billed(config, party, d))
            if lines := {day: reckoner.lines(day) for day in own}:
                rules = config.rules(StatementRules(), month.first)
                draft = draw_up(party, lines, Year(None, {}, None), config[RATES], rules)
        yield Owed(Account(party, str(month)), by_charge(draft.lines), party in stated)
