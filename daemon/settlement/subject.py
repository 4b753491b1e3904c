from daemon.core.subject import Subject
from daemon.settlement import kinds, settling, tariff
from market.settlement.rules import SettlementRules

SUBJECT = Subject(
    kinds=kinds.KINDS,
    duties=[settling.DUTY],
    parts=[tariff.TARIFF],
    rule_sets=[SettlementRules],
)
