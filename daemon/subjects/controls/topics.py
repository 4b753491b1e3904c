"""The records of what waits, what was approved and what is flagged."""

import hashlib
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from daemon.ledger.topics import Topic
from market.controls import Change, Control, Flag

Waits: TypeAlias = Literal["clock", "configuration", "statement"]


@dataclass(frozen=True, kw_only=True)
class Pending:
    """Something that waits for approval. Its id stands for exactly these figures."""

    id: str
    kind: Waits
    summary: str
    changes: tuple[Change, ...] = ()
    flags: tuple[Flag, ...] = ()
    # The changed lines of a configuration, or the causes of a replacement.
    details: tuple[str, ...] = ()
    # The issued files that a configuration would change.
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Held:
    """The last thing to have waited in one place."""

    pending: Pending
    # The digest of its figures.
    figures: str
    # False once it has gone ahead, or come to nothing.
    waits: bool = True


@dataclass(frozen=True)
class Flagged:
    """A received value's flag, while it bears on a month."""

    flag: Flag
    # The step that received it.
    step: int
    # Empty if it may be anybody's.
    parties: tuple[str, ...]


def id_for(figures: str, last: Held | None) -> str:
    """An id that lasts while the figures do. It never comes back, even if they do."""
    if last and last.waits and last.figures == figures:
        return last.pending.id
    return hashlib.sha256(f"{figures} {last and last.pending.id}".encode()).hexdigest()[:8]


# The scope of what the engine itself holds, under the keys "configuration" and "clock".
SITE = "site"
# Scoped by `SITE`, or by duty and scope as "statement 2005-11". A bill's key is "party/name".
HELD = Topic("held", Held)
# Under the scope of what it approves, and that thing's own id.
APPROVALS = Topic("approval", Control)
# Scoped by the receipt whose flags were looked at and found right.
CONFIRMATIONS = Topic("confirmation", Control)
# Scoped by month; by receipt and the flag's place among its warnings. None once it is gone.
FLAGS = Topic("flag", cast(type[Flagged | None], Flagged | None))
