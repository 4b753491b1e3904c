"""The list of subjects. A file is offered to their kinds in this order."""

from daemon.balancing.subject import SUBJECT as BALANCING
from daemon.interconnectors.subject import SUBJECT as INTERCONNECTORS
from daemon.mail.subject import SUBJECT as MAIL
from daemon.metering.subject import SUBJECT as METERING
from daemon.moyle.subject import SUBJECT as MOYLE
from daemon.reports.subject import SUBJECT as REPORTS
from daemon.settlement.subject import SUBJECT as SETTLEMENT
from daemon.statements.subject import SUBJECT as STATEMENTS
from daemon.templates.subject import SUBJECT as BLANKS
from daemon.trading.subject import SUBJECT as TRADING

SUBJECTS = (
    INTERCONNECTORS,
    TRADING,
    SETTLEMENT,
    MOYLE,
    STATEMENTS,
    BALANCING,
    METERING,
    MAIL,
    REPORTS,
    BLANKS,
)

KINDS = tuple(kind for subject in SUBJECTS for kind in subject.kinds)
DUTIES = {duty.name: duty for subject in SUBJECTS for duty in subject.duties}
PARTS = tuple(part for subject in SUBJECTS for part in subject.parts)
RULE_SETS = tuple(rules for subject in SUBJECTS for rules in subject.rule_sets)
TEMPLATES = {template.name: template for subject in SUBJECTS for template in subject.templates}
CHANNELS = tuple(channel for subject in SUBJECTS for channel in subject.channels)
