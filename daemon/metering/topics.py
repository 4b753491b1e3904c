"""What the ledger knows of readings: which batches count for a Trading Day, and in what order."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from daemon.core.records import Topic
from daemon.core.view import View
from daemon.site import Site


@dataclass(frozen=True)
class BatchSize:
    meters: int
    readings: int


# Its scope is the Trading Day, and its key the batch's name.
READINGS = Topic("readings", BatchSize)


class Stored(NamedTuple):
    day: date
    folder: Path
    receipt: int


def day_folder(site: Site, day: date) -> Path:
    return site.state / "readings" / day.isoformat()


def batches_of(view: View, day: date) -> list[Stored]:
    """Newest first, which is the order in which their readings prevail."""
    folder = day_folder(view.site, day)
    filed = view.records(READINGS, day)
    stored = (Stored(day, folder / name, record.receipt) for name, record in filed.items())
    return sorted(stored, key=lambda batch: -batch.receipt)
