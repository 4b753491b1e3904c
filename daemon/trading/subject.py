from daemon.core.subject import Subject
from daemon.trading import cross_checking, decisions, gate_closure, kinds, watching

SUBJECT = Subject(
    kinds=[*kinds.KINDS, decisions.KIND],
    duties=[decisions.DUTY, cross_checking.DUTY, gate_closure.DUTY, watching.DUTY],
)
