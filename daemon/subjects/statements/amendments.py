"""Whether a statement that has been issued is replaced, and by what (ISC 19.5, 19.6)."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from daemon.core.duties import Bill
from daemon.subjects.statements.bills import interest_gap, statement_bill
from daemon.subjects.statements.causes import History, Parts
from daemon.subjects.statements.documents import Replaced
from daemon.subjects.statements.inputs import Reckoner
from daemon.subjects.statements.interest import Stated
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.topics import CONFIRMED
from market.statements.gaps import Gap
from market.statements.late_errors import Reopened
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement
from market.statements.versions import is_disputed, may_amend, standing_disputes


class Amendment(NamedTuple):
    """What is done about a statement that would now differ."""

    # What will stand. It is the statement as issued if it is too late to amend any of it.
    statement: Statement
    bill: Bill | None = None
    gaps: tuple[Gap, ...] = ()


def amendment(
    issuer: Issuer, reckoner: Reckoner, history: History, stated: Stated, draft: Draft
) -> Amendment:
    """Replace as much of a statement as the Code allows."""
    view, old, issued, today = issuer.view, stated.statement, stated.versions, issuer.today
    rules, rates = view.config.rules(StatementRules(), issuer.month.first), view.config[RATES]
    about = rates.disputes, old, issued, today, rules
    if not standing_disputes(*about) and not may_amend(old, draft.statement, issued, today, rules):
        reopened = Reopened.of(stated.history, issued.dates, today, rules)
        reckoner, draft = replace(reckoner, reopened=reopened), reopened.limit(draft, rates)
        if draft.statement.lines == old.lines:
            return Amendment(old)
    since, new = view.value(CONFIRMED, str(issuer.month), old.party), draft.statement
    assert since, "it is stored with the statement"
    parts = Parts(partial(history.parts, reckoner, since, old, new))
    replaced = Replaced(old, issued, parts, is_disputed(*about))
    gaps = tuple(interest_gap(issuer, new, replaced))
    lacks = [*draft.gaps, *stated.gaps, *gaps]
    bill = statement_bill(view, draft, replaced, since, lacks, stated.arrears_figures)
    return Amendment(new, bill, gaps)
