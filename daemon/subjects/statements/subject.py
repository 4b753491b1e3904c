"""The month end as a subject: statements, invoices, payments and accounts."""

from daemon.core.corrections import Correction
from daemon.core.subject import Subject
from daemon.subjects.statements import (
    accounts,
    gaps,
    monthly,
    payments,
    ranges,
    rates,
    settings,
    unmatched,
    usage,
)
from daemon.subjects.statements.topics import BANK_ROWS, DETAILS, PAID, TAXED
from market.statements.rules import StatementRules

_STATEMENT, _ACCOUNT = monthly.DUTY.name, accounts.DUTY.name

SUBJECT = Subject(
    kinds=[payments.KIND],
    duties=[monthly.DUTY, usage.DUTY, accounts.DUTY, unmatched.DUTY, gaps.DUTY],
    parts=[ranges.RATE_RANGES, ranges.RULE_RANGES, rates.RATES, settings.INVOICING],
    rule_sets=[StatementRules],
    corrections=[
        Correction(
            name="invoice_pdf",
            topics=[DETAILS.name, TAXED.name],
            new_files=["INVOICE", "SELFBILL", "USAGE-NS", "USAGE-SN"],
        ),
        Correction(name="replacement_interest", duties=[_STATEMENT]),
        Correction(name="late_amendments", duties=[_STATEMENT]),
        Correction(name="capacity_reconciliation", duties=[_STATEMENT]),
        Correction(name="vat_by_rate", duties=[_STATEMENT]),
        Correction(name="credits_on_account", duties=[_ACCOUNT], topics=[PAID.name]),
        Correction(name="repeated_payments", kinds=[payments.KIND.name], topics=[BANK_ROWS.name]),
    ],
)
