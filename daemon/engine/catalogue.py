"""The list of subjects. A file is offered to their kinds in this order."""

from daemon.channels.mail.subject import SUBJECT as MAIL
from daemon.config.config import Config, config_files
from daemon.config.site import Site
from daemon.engine.compaction import ARCHIVE
from daemon.subjects.balancing.subject import SUBJECT as BALANCING
from daemon.subjects.controls.subject import controls_over
from daemon.subjects.interconnectors.subject import SUBJECT as INTERCONNECTORS
from daemon.subjects.metering.subject import SUBJECT as METERING
from daemon.subjects.moyle.subject import SUBJECT as MOYLE
from daemon.subjects.reports.subject import SUBJECT as REPORTS
from daemon.subjects.settlement.subject import SUBJECT as SETTLEMENT
from daemon.subjects.statements.subject import SUBJECT as STATEMENTS
from daemon.subjects.templates.subject import SUBJECT as BLANKS
from daemon.subjects.trading.subject import SUBJECT as TRADING

_CONTROLLED = (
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

SUBJECTS = (*_CONTROLLED, controls_over(_CONTROLLED))

KINDS = tuple(kind for subject in SUBJECTS for kind in subject.kinds)
DUTIES = {duty.name: duty for subject in SUBJECTS for duty in subject.duties}
PARTS = (*(part for subject in SUBJECTS for part in subject.parts), ARCHIVE)
RULE_SETS = tuple(rules for subject in SUBJECTS for rules in subject.rule_sets)
TEMPLATES = {template.name: template for subject in SUBJECTS for template in subject.templates}
CHANNELS = tuple(channel for subject in SUBJECTS for channel in subject.channels)
CORRECTIONS = tuple(each for subject in SUBJECTS for each in subject.corrections)
SERVICES = tuple(service for subject in SUBJECTS for service in subject.services)


def config_of(site: Site) -> Config:
    """The configuration as it stands in a site's config/."""
    return Config(config_files(site), RULE_SETS)
