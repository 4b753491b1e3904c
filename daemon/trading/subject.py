from daemon.core.subject import Subject
from daemon.trading import decisions, gate_closure, kinds

SUBJECT = Subject(
    kinds=[*kinds.KINDS, decisions.KIND],
    duties=[decisions.DUTY, gate_closure.DUTY],
)
