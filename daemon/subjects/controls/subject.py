"""The controls, as the engine sees them."""

from collections.abc import Iterable

from daemon.core.subject import Subject
from daemon.subjects.controls import decisions
from daemon.subjects.controls.flags import flags_duty
from daemon.subjects.controls.settings import CONTROLS


def controls_over(subjects: Iterable[Subject]) -> Subject:
    """The subject that controls the files of these others."""
    kinds = [kind for subject in subjects for kind in subject.kinds]
    return Subject(kinds=[decisions.KIND], duties=[flags_duty(kinds)], parts=[CONTROLS])
