"""One version of a statement: its files, its invoices and its records."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from daemon.config.config import Config
from daemon.core.duties import Document
from daemon.core.view import View
from daemon.subjects.statements.inputs import Reckoner
from daemon.subjects.statements.interest import INVOICE_KINDS, Stated
from daemon.subjects.statements.invoices import Issuer
from daemon.subjects.statements.rates import RATES, default_rate
from daemon.subjects.statements.topics import CONFIRMED, STATEMENTS, VERSIONS
from daemon.subjects.statements.working import working_of
from formats.statements.tables import changes_table, statement_table
from market.statements.invoices import TERMS, items_of
from market.statements.lines import SIDES, Side
from market.statements.moves import Part
from market.statements.rows import Version, total_of
from market.statements.rules import StatementRules
from market.statements.statement import Draft, Statement
from market.statements.vat import Band, change
from market.statements.versions import Adjustment, Versions, adjustments, next_version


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
    moved = adjustments_today(desk, new, replaced) if replaced else {}
    stated = replaced and Stated(desk.view, replaced.statement, replaced.versions)
    versions = next_version(draft, desk.today, due, replaced.versions if replaced else None)
    old, invoices = replaced.statement if replaced else None, {}
    charge = partial(working_of, desk.view, draft)
    for side in SIDES:
        if items := list(items_of(side, old, new, moved.get(side), partial(total_of, new, charge))):
            bands = new.bands(side, config[RATES], draft.last_day)
            billed = {item.line.charge for item in items}
            notes = [words for code, words in draft.remarks.items() if code in billed]
            invoices[side] = desk.invoice(
                INVOICE_KINDS[side],
                party,
                TERMS[side],
                due,
                items,
                draft.vat_percents.get(side, ()),
                bands=change(stated_bands(desk.view, old, side), bands) if old else bands,
                notes=[_source(len(versions.dates), new), *notes],
                version=len(versions.dates),
                presumed=stated.presumed(side) if stated else (),
            )
    version = Version(
        statement=new,
        number=len(versions.dates),
        dated=desk.today,
        invoices=invoices,
        adjustments=moved,
        parts=replaced.parts if replaced else (),
        remarks=list(draft.remarks.values()),
    )
    scope, outcome = str(desk.month), desk.outcome
    desk.issue("STATEMENT", party, statement_table(version, charge))
    workbook, figures = partial(_workbook, version, config), str(version.number).encode()
    outcome.documents.append(Document("STATEMENT", party, scope, workbook, figures, "XLSX"))
    if replaced:
        desk.issue("CHANGES", party, changes_table(version))
    outcome.records.append(STATEMENTS.record(scope, party, new))
    outcome.records.append(VERSIONS.record(scope, party, versions))


def adjustments_today(issuer: Issuer, new: Statement, replaced: Replaced) -> dict[Side, Adjustment]:
    """What a replacement would ask for on each side, if it were issued today."""
    view, (old, versions, _, disputed) = issuer.view, replaced
    between, rate = (versions.due, issuer.today), default_rate(view.config, issuer.month)
    allowances = Stated(view, old, versions).allowances(new, issuer)
    return adjustments(old, new, between, rate, disputed=disputed, allowances=allowances)


def stated_bands(view: View, statement: Statement, side: Side) -> tuple[Band, ...]:
    """One side of a party's latest statement by VAT rate, at the rates on which it was right."""
    step = view.untracked().value(CONFIRMED, str(statement.month), statement.party)
    then = view.as_of(step or view.step)
    last_day = max(
        Reckoner(then, statement.party).days(statement.month), default=statement.month.last
    )
    return statement.bands(side, then.config[RATES], last_day)


def _source(version: int, statement: Statement) -> str:
    words = f"The settlement statement for {statement.month.words}"
    if version > 1:
        words = f"These are the changes in version {version} of the statement. It"
    estimated = " It rests in part on estimates (ISC 19.4)." * bool(statement.estimates)
    return f"{words} gives each day and period.{estimated}"


def _workbook(version: Version, config: Config, _number: int) -> bytes:
    from formats.statements.workbook import statement_workbook  # openpyxl is slow to import.

    party = config.register.parties[version.statement.party]
    return statement_workbook(version, party.name, config.site.name)
