"""What the reader of each kind of envelope hands to the unpacker."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from market.faults import Fault, FaultError


@dataclass(frozen=True)
class Packed:
    """Compressed bytes, which are inflated only once the whole envelope is within its limits."""

    size: int
    chunks: Callable[[int], Iterator[bytes]]


@dataclass(frozen=True)
class Forwarded:
    """A mail within a mail that is no file of its own."""

    parts: "Iterable[Part]"
    written_at: datetime | None = None


@dataclass(frozen=True)
class Wrapped:
    """A mail's own attachments, inside a wrapping such as its signature."""

    parts: "Iterable[Part]"


@dataclass(frozen=True)
class Part:
    """One attachment or member under its own name, or the reason that it cannot be had."""

    name: str
    content: bytes | Packed | Forwarded | Wrapped | Fault
    warning: Fault | None = None


@dataclass(frozen=True)
class Opened:
    """An envelope whose parts can be listed. Only a mail has a sender."""

    sender: str | None
    parts: Iterable[Part]
    written_at: datetime | None = None
    # Why its From line is not to be believed.
    distrust: Fault | None = None


class TooLargeError(FaultError):
    """The refusal of an envelope that is past a limit."""

    def __init__(self, cause: str) -> None:
        super().__init__("too_large", f"{cause} Send the files separately, or fewer at a time.")
