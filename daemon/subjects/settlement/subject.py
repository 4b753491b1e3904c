"""Daily settlement as a subject: its files, its duty and its tariff."""

from daemon.core.subject import Subject
from daemon.subjects.settlement import daily, kinds, tariff
from market.settlement.rules import SettlementRules

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[daily.DUTY],
    parts=[tariff.TARIFF],
    rule_sets=[SettlementRules],
)
