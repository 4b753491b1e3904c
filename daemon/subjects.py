"""The list of subjects. A file is offered to their kinds in this order."""

from importlib import import_module
from importlib.util import find_spec

from daemon.core.subject import Subject

_NAMES = ("interconnectors", "trading", "settlement", "moyle", "statements", "balancing")
_NAMES += ("metering", "mail", "reports", "templates")  # type: ignore[assignment]
SUBJECTS: tuple[Subject, ...] = tuple(
    import_module(f"daemon.{name}.subject").SUBJECT
    for name in _NAMES
    if find_spec(f"daemon.{name}") and find_spec(f"daemon.{name}.subject")
)

KINDS = tuple(kind for subject in SUBJECTS for kind in subject.kinds)
DUTIES = {duty.name: duty for subject in SUBJECTS for duty in subject.duties}
PARTS = tuple(part for subject in SUBJECTS for part in subject.parts)
RULE_SETS = tuple(rules for subject in SUBJECTS for rules in subject.rule_sets)
TEMPLATES = {template.name: template for subject in SUBJECTS for template in subject.templates}
CHANNELS = tuple(channel for subject in SUBJECTS for channel in subject.channels)
