"""One version of a statement: its files, its invoices and its records."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from daemon.config.config import Config
from daemon.core.duties import Document
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import default_rate
from daemon.subjects.statements.topics import STATEMENTS, VERSIONS
from daemon.subjects.statements.working import working_of
from formats.statements.tables import changes_table, statement_table
from market.statements.invoices import TERMS, items_of
from market.statements.lines import SIDES, Side
from market.statements.moves import Part
from market.statements.rows import Version, total_of
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement
from market.statements.versions import Versions, adjustments, next_version

INVOICE_KINDS: dict[Side, str] = {"to_nie": "INVOICE", "by_nie": "SELFBILL"}


class Replaced(NamedTuple):
    """The statement that a new version replaces, and why it does."""

    statement: Statement
    versions: Versions
    parts: Sequence[Part]
    disputed: bool


def issue_statement(desk: Issuer, draft: Draft, replaced: Replaced | None) -> None:
    """Add a statement's next version to an outcome, with its invoices."""
    config, new, party = desk.view.config, draft.statement, draft.party
    rules = config.rules(StatementRules(), desk.month.first)
    due = config.calendars.northern_ireland.after(desk.today, rules.invoice_days)
    moved = {}
    if replaced:
        between, rate = (replaced.versions.due, desk.today), default_rate(config, desk.month)
        moved = adjustments(replaced.statement, new, between, rate, disputed=replaced.disputed)
    old, invoices = replaced.statement if replaced else None, {}
    charge = partial(working_of, desk.view, draft)
    for side in SIDES:
        if items := list(items_of(side, old, new, moved.get(side), partial(total_of, new, charge))):
            kind, vat = INVOICE_KINDS[side], draft.vat_percents.get(side, ())
            invoices[side] = desk.invoice(kind, party, TERMS[side], due, items, vat)
    versions = next_version(draft, desk.today, due, replaced.versions if replaced else None)
    version = Version(
        statement=new,
        number=len(versions.dates),
        dated=desk.today,
        invoices=invoices,
        adjustments=moved,
        parts=replaced.parts if replaced else (),
    )
    scope, outcome = str(desk.month), desk.outcome
    desk.issue("STATEMENT", party, statement_table(version, charge))
    workbook, figures = partial(_workbook, version, config), str(version.number).encode()
    outcome.documents.append(Document("STATEMENT", party, scope, workbook, figures, "XLSX"))
    if replaced:
        desk.issue("CHANGES", party, changes_table(version))
    outcome.records.append(STATEMENTS.record(scope, party, new))
    outcome.records.append(VERSIONS.record(scope, party, versions))


def _workbook(version: Version, config: Config, _number: int) -> bytes:
    from formats.statements.workbook import statement_workbook  # openpyxl is slow to import.

    party = config.register.parties[version.statement.party]
    return statement_workbook(version, party.name, config.site.name)
