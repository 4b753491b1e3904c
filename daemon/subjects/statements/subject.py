"""The month end as a subject: statements, invoices, payments and accounts."""

from daemon.core.subject import Subject
from daemon.subjects.statements import accounts, monthly, payments, rates, settings, usage
from market.statements.rules import StatementRules

SUBJECT = Subject(
    kinds=[payments.KIND],
    duties=[monthly.DUTY, usage.DUTY, accounts.DUTY],
    parts=[rates.RATES, settings.INVOICING],
    rule_sets=[StatementRules],
)
