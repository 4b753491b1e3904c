from daemon.core.subject import Subject
from daemon.subjects.settlement import daily, kinds, tariff
from market.settlement.rules import SettlementRules

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[daily.DUTY],
    parts=[tariff.TARIFF],
    rule_sets=[SettlementRules],
)
