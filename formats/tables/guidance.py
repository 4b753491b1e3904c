"""What a template shows only for a person: its instructions, and each period's clock time.

Such cells end their rows, and are dropped as a file is opened. So no reader sees them, whether the
template is sent as a workbook or saved as CSV.
"""

import re

from market.calendar.periods import Period

CLOCK_HEADING = "[Clock time]"

is_guidance = re.compile(r"Step [1-3] of 3: |\[(Clock time|\d\d:\d\d to \d\d:\d\d)\]$").match


def step_words(number: int, words: str) -> str:
    """One of a template's three instructions."""
    return f"Step {number} of 3: {words}"


def clock_words(period: Period) -> str:
    """A period's times on the clock."""
    return f"[{period.start_label} to {period.end_label}]"
