"""Trading Data's kinds of file and duties."""

from daemon.core.subject import Subject
from daemon.subjects.trading import cross_checks, decisions, gate_closure, kinds, nomination_watch

SUBJECT = Subject(
    kinds=[*kinds.KINDS, decisions.KIND],
    duties=[decisions.DUTY, cross_checks.DUTY, gate_closure.DUTY, nomination_watch.DUTY],
)
