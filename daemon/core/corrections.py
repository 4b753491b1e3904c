"""A correction: a rule or a reader that an earlier release had wrong."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What lets `verify` tell a figure that would now come out otherwise from damage.

    It excuses only steps that were made in an earlier format. docs/upgrading.md lists each by name.
    """

    name: str
    # The last format that had the fault.
    format: int = 1
    # The duties whose files, and the kinds of file whose answers, it may change.
    duties: Collection[str] = ()
    kinds: Collection[str] = ()
    # Topics that are new, or whose records may differ though the step's files are the same.
    topics: Collection[str] = ()
    # Kinds of issued file that are new.
    new_files: Collection[str] = ()
