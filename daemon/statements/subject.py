from daemon.core.subject import Subject
from daemon.statements import accounts, payments, rates, stating, usage
from market.statements.rules import StatementRules

SUBJECT = Subject(
    kinds=[payments.KIND],
    duties=[stating.DUTY, usage.DUTY, accounts.DUTY],
    parts=[rates.RATES],
    rule_sets=[StatementRules],
)
