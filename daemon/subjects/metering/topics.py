"""What the ledger knows of readings: which batches count for a Trading Day, and in what order."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from daemon.config.site import Site
from daemon.core.view import View
from daemon.ledger.topics import Topic
from formats.metering.layouts import Layout
from market.working import Filed

if TYPE_CHECKING:
    from formats.metering.batches import Batch

# The codes of the warnings that say that a file was read on an assumed unit, zone, stamp or meter.
ASSUMED = frozenset(
    f"assumed_{setting}"
    for setting in ("unit", "zone", "stamp", "meter", "day_starts", "headings", "direction")
)


@dataclass(frozen=True)
class BatchSize:
    """How many meters and readings a batch has."""

    meters: int
    readings: int


# Its scope is the Trading Day, and its key the batch's name.
READINGS = Topic("readings", BatchSize)


class Taken(dict[tuple[date, str], BatchSize]):
    """The size of each of a file's batches, by day and name, with the batches themselves."""

    def __init__(self) -> None:
        super().__init__()
        self.batches: list[Batch] = []
        self.layout = Layout()


class Stored(NamedTuple):
    """A batch that counts, and the receipt that brought it."""

    day: date
    folder: Path
    receipt: int


def day_folder(site: Site, day: date) -> Path:
    """The folder that holds a Trading Day's batches."""
    return site.state / "readings" / day.isoformat()


def batches_of(view: View, day: date) -> list[Stored]:
    """A day's batches, newest first, which is the order in which their readings prevail."""
    folder = day_folder(view.site, day)
    order: list[tuple[str, Filed[BatchSize]]] = []
    latest = None
    for name, filed in sorted(view.records(READINGS, day).items(), key=lambda f: f[1].receipt):
        at, place = filed.received_at, len(order)
        latest = max(at, latest or at)
        # Mail may be fetched late. From a folder, an earlier time shows only a clock set back.
        if at < latest and view.came_by_mail(filed.receipt):
            place = next(n for n, (_, other) in enumerate(order) if other.received_at > at)
        order.insert(place, (name, filed))
    return [Stored(day, folder / name, filed.receipt) for name, filed in reversed(order)]
