"""Compare the stored readings with those that the archive gives."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path

from daemon.engine.books import Books
from daemon.queries.replay.differences import Difference
from daemon.queries.replay.scratch_site import Replay
from daemon.subjects.metering.topics import READINGS, BatchSize
from formats.metering.seal import SEAL

DAMAGED = "The stored readings are not those of the archived meter file."


def compare_readings(original: Books, replay: Replay) -> Iterator[Difference]:
    """Which stored batches of readings differ from those of their name that the archive gives."""
    last = replay.ledger.steps.last()
    counting = cache(lambda day: {*original.ledger.records.keys(READINGS.name, day, last)})
    for day, name, size in _stored(original, "step <= ?", last):
        rebuilt = _folder(replay, day, name)
        counts = name in counting(day)
        if (
            counts
            and rebuilt.is_dir()
            and not rebuilt.is_symlink()
            and _compare(original, day, name, size, rebuilt) != "same"
        ):
            yield _damaged(day, name)


def sift_batches(
    original: Books, replay: Replay, step: int, found: list[Difference]
) -> list[Difference]:
    """A step's differences, given that today's reader may give a batch of format 1 another name.

    If the readings are the same, the name is no difference. If they are damaged, that is one.
    """
    made = [key[1:3] for key in replay.ledger.records.of_step(step) if key[0] == READINGS.name]
    for day, name, size in _stored(original, "step = ?", step):
        if (day, name) in made:
            continue
        twin = next((n for d, n in made if d == day and n[:16] == name[:16]), None)
        rebuilt = _folder(replay, day, twin) if twin else None
        finding = _compare(original, day, name, size, rebuilt)
        if finding != "doubted":
            subjects = {f"{READINGS.name} {day} {each}" for each in (name, twin)}
            found = [each for each in found if each.subject not in subjects]
        if finding == "damaged":
            found = [*found, _damaged(day, name)]
            if rebuilt:
                _stand_in(rebuilt, _folder(replay, day, name))
    return found


def _stand_in(rebuilt: Path, wanted: Path) -> None:
    """Replay with today's batch for a damaged one, or what was rightly billed would differ too."""
    if not wanted.exists():
        unsealed = wanted.with_name(f"unsealed-{wanted.name}")
        shutil.copytree(rebuilt, unsealed, ignore=shutil.ignore_patterns(SEAL))
        wanted.symlink_to(unsealed.absolute())


def borrow_batches(original: Books, replay: Replay, step: int) -> None:
    """Give the replay those of a step's batches that today's reader does not make."""
    for day, name, _ in _stored(original, "step = ?", step):
        if not (wanted := _folder(replay, day, name)).is_symlink() and not wanted.exists():
            wanted.parent.mkdir(parents=True, exist_ok=True)
            wanted.symlink_to(_folder(original, day, name).absolute())


def _stored(books: Books, where: str, step: int) -> Iterator[tuple[str, str, BatchSize]]:
    query = f"SELECT DISTINCT scope, key, body FROM records WHERE topic = ? AND {where}"
    for day, name, body in books.ledger.db.execute(query, (READINGS.name, step)).fetchall():
        with suppress(ValueError):  # A damaged record is reported as that.
            yield day, name, READINGS.decode(body)


def _folder(books: Books, day: str, name: str) -> Path:
    return books.site.state / "readings" / day / name


def _compare(original: Books, day: str, name: str, size: BatchSize, rebuilt: Path | None) -> str:
    from daemon.subjects.metering.rebuilding import compare  # Brings in Polars.

    def archived() -> AbstractContextManager[Path]:
        """A batch's name starts with its file's hash."""
        sha256 = next((each for each in original.archive.digests() if each[:16] == name[:16]), name)
        return original.archive.original(sha256)

    return compare(_folder(original, day, name), size, rebuilt, archived)


def _damaged(day: str, name: str) -> Difference:
    message = f"{DAMAGED} `tieline rework {day}` rebuilds them."
    return Difference("readings_differ", f"state/readings/{day}/{name}", message)
