"""Compare the stored readings with those that the archive gives."""

import filecmp
from collections.abc import Iterator
from pathlib import Path

from daemon.engine.books import Books
from daemon.queries.replay.differences import Difference
from daemon.queries.replay.scratch_site import Replay
from daemon.subjects.metering.topics import READINGS


def compare_readings(original: Books, replay: Replay) -> Iterator[Difference]:
    """Which stored batches of readings differ from those that the archive gives."""
    # A duplicate is read too, and may now make a batch that an earlier release never stored.
    query = "SELECT scope, key FROM records WHERE topic = ?"
    counted = set(original.ledger.db.execute(query, (READINGS.name,)))
    for rebuilt in sorted(replay.site.state.glob("readings/*/*")):
        if (rebuilt.parent.name, rebuilt.name) not in counted:
            continue
        subject = rebuilt.relative_to(replay.site.root)
        if not _same_batch(original.site.root / subject, rebuilt):
            message = "The stored readings are not those of the archived meter file."
            yield Difference("readings_differ", str(subject), message)


def borrow_batches(original: Books, replay: Replay, step: int) -> None:
    """Give the replay those of a step's batches that today's reader does not make."""
    for topic, day, name, _ in original.ledger.records.of_step(step):
        place = Path("readings", day, name)
        stored, wanted = original.site.state / place, replay.site.state / place
        if topic == READINGS.name and not wanted.exists():
            wanted.parent.mkdir(parents=True, exist_ok=True)
            # An empty folder stands for one that is lost, which is then reported.
            wanted.symlink_to(stored.absolute()) if stored.is_dir() else wanted.mkdir()


def _same_batch(stored: Path, rebuilt: Path) -> bool:
    names = [path.name for path in rebuilt.iterdir()]
    if not stored.is_dir() or {path.name for path in stored.iterdir()} != set(names):
        return False
    _, differing, unreadable = filecmp.cmpfiles(stored, rebuilt, names, shallow=False)
    return not unreadable and all(_same_rows(stored / name, rebuilt / name) for name in differing)


def _same_rows(one: Path, other: Path) -> bool:
    """Another version of Polars writes other bytes for the same rows."""
    import polars as pl

    try:
        first, second = (pl.read_parquet(path, glob=False).sort(pl.all()) for path in (one, other))
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return False
    return first.equals(second)
