"""Start on the operator's tables early, so that every core has work.

A large one is read where it lies while it is being copied. That counts only if the file has not
changed by the time that both are done, so it is what the copy holds. Small ones in a backlog are
copied and read before their turn. After any trouble, or a death, a file is read as any other is.
"""

import hashlib
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.channels import Arrival
from daemon.engine.crash_guard import deaths, in_hand, mark_of
from daemon.engine.intake.parse import Content, read_file
from daemon.engine.intake.poison_files import deaths_on
from daemon.engine.intake.unpack import as_text
from daemon.ledger.archive import Archive, Copy
from daemon.ledger.disk import sync

LARGE_BYTES = 32 * 1024 * 1024
SMALL_BYTES = range(8 * 1024, 4 * 1024 * 1024)
FILES_AHEAD = 3
# An open file can be opened again here, whatever has become of its name.
_OPEN_FILES = Path("/proc/self/fd")


class Copied(NamedTuple):
    """An arrival's copy, and what it says if that has been read already."""

    copy: Copy
    content: Content | None = None


class HeadStart:
    """Copies arrivals, and reads some of them early."""

    def __init__(self, site: Site) -> None:
        self._site, self._archive = site, Archive(site)
        self._readers = ThreadPoolExecutor(FILES_AHEAD)
        self._begun: dict[str, tuple[Config, Future[Copied]]] = {}

    def close(self) -> None:
        self.keep_only(())
        self._readers.shutdown()

    def begin(self, arrivals: Iterable[Arrival], config: Config) -> None:
        """Start on those of the next few arrivals that are worth it."""
        for each in arrivals:
            if _is_table(each) and each.size in SMALL_BYTES and each.identity not in self._begun:
                self._begun[each.identity] = config, self._readers.submit(self._small, each, config)

    def keep_only(self, identities: Collection[str]) -> None:
        """Drop what was begun for arrivals that are no longer waiting."""
        for identity in [each for each in self._begun if each not in identities]:
            self._begun.pop(identity)[1].add_done_callback(_discard)

    def copied(self, arrival: Arrival, config: Config) -> Copied:
        """An arrival's copy, when its turn has come."""
        if begun := self._begun.pop(arrival.identity, None):
            with suppress(OSError):
                found = begun[1].result()
                return found if begun[0] is config else Copied(found.copy)
        with arrival.open() as stream:
            if _is_table(arrival) and arrival.size >= LARGE_BYTES and _OPEN_FILES.is_dir():
                return self._large(arrival, stream, config)
            return Copied(self._archive.copy(stream))

    def _small(self, arrival: Arrival, config: Config) -> Copied:
        with arrival.open() as stream:
            copy = self._archive.copy(stream)
        if self._has_killed(arrival) or deaths_on(self._site, copy):
            return Copied(copy)
        content = self._read(arrival, copy.path, config, lambda: copy.sha256)
        with suppress(OSError):  # It is synced again when it is kept.
            sync(copy.path)
        return Copied(copy, content)

    def _large(self, arrival: Arrival, stream: BinaryIO, config: Config) -> Copied:
        if self._has_killed(arrival):
            return Copied(self._archive.copy(stream))
        with ThreadPoolExecutor(1) as copier:
            copying = copier.submit(self._archive.copy_uncached, stream)

            def sha256() -> str:
                digest = copying.result().sha256
                if not arrival.unchanged():
                    raise InterruptedError
                return digest

            content = self._read(arrival, _OPEN_FILES / str(stream.fileno()), config, sha256)
            return Copied(copying.result(), content)

    def _read(
        self, arrival: Arrival, path: Path, config: Config, sha256: Callable[[], str]
    ) -> Content | None:
        name = as_text(arrival.origin.name)
        try:
            with in_hand(self._mark(arrival)):
                return read_file(path, name, config, store_in=self._site, sha256=sha256)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # Reading it in its turn meets the same, and reports it.
            return None

    def _has_killed(self, arrival: Arrival) -> bool:
        """Whether the process died while this was read early. Its usual guard then takes over."""
        found = deaths(mark := self._mark(arrival))
        mark.unlink(missing_ok=True)
        return found > 0

    def _mark(self, arrival: Arrival) -> Path:
        digest = hashlib.sha256(arrival.identity.encode(errors="replace")).hexdigest()
        return mark_of(self._site, f"reading-early-{digest}")


def _is_table(arrival: Arrival) -> bool:
    origin = arrival.origin
    is_operators = origin[:2] == ("folder", "") and not origin.refusal
    return is_operators and origin.name.lower().endswith((".csv", ".txt"))


def _discard(work: Future[Copied]) -> None:
    with suppress(OSError):
        work.result().copy.path.unlink()
