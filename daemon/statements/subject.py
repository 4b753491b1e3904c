from daemon.core.subject import Subject
from daemon.statements import accounts, invoicing, payments, rates, stating, usage
from market.statements.rules import StatementRules

SUBJECT = Subject(
    kinds=[payments.KIND],
    duties=[stating.DUTY, usage.DUTY, accounts.DUTY],
    parts=[rates.RATES, invoicing.INVOICING],
    rule_sets=[StatementRules],
)
