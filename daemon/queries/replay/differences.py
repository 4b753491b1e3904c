"""What `verify` can find wrong."""

from typing import NamedTuple


class Difference(NamedTuple):
    """One thing that is not as it was stored, or as the archive would give it."""

    code: str
    # An issued file's name, a path within the site, or a record.
    subject: str
    message: str
    step: int | None = None
