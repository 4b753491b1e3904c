"""Trading Data's kinds of file, duties and rules."""

from daemon.core.corrections import Correction
from daemon.core.subject import Subject
from daemon.subjects.forms.topics import FORMS
from daemon.subjects.trading import (
    cross_checks,
    cuts,
    decisions,
    gate_closure,
    kinds,
    nomination_watch,
)
from daemon.subjects.trading.ranges import RANGES
from market.trading.rules import SlipRules

CORRECTIONS = (
    Correction(
        name="lapsed_nominations",
        duties=["allocation", "cross_checks", "gate_closure", "settlement"],
    ),
    Correction(name="despatch_within_availability", duties=["gate_closure"]),
    Correction(
        name="form_checks",
        kinds=[*(topic.name for topic in FORMS.values()), "decision", "ians"],
    ),
)

SUBJECT = Subject(
    kinds=[*kinds.KINDS, decisions.KIND],
    duties=[decisions.DUTY, cross_checks.DUTY, gate_closure.DUTY, cuts.DUTY, nomination_watch.DUTY],
    parts=RANGES,
    rule_sets=[SlipRules],
    corrections=CORRECTIONS,
)
