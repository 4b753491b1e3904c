"""Read a large table of the operator's where it lies, while it is being copied and hashed.

What was read counts only if the file has not changed by the time that both are done, so it is what
the copy holds. After any trouble, or a death, the copy is read as any other is.
"""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.channels import Arrival
from daemon.engine.crash_guard import deaths, in_hand, mark_of
from daemon.engine.intake.parse import Content, read_file
from daemon.engine.intake.unpack import as_text
from daemon.ledger.archive import Archive, Copy

LEAST_BYTES = 32 * 1024 * 1024
# An open file can be opened again here, whatever has become of its name.
_OPEN_FILES = Path("/proc/self/fd")


class _ChangedError(Exception):
    pass


def copy_and_read(
    arrival: Arrival, stream: BinaryIO, config: Config, site: Site
) -> tuple[Copy, Content | None]:
    """Copy an arrival, and give what it says too if that could be read meanwhile."""
    origin, archive = arrival.origin, Archive(site)
    is_table = origin[:2] == ("folder", "") and origin.name.lower().endswith((".csv", ".txt"))
    if not (is_table and arrival.size >= LEAST_BYTES and _OPEN_FILES.is_dir()):
        return archive.copy(stream), None
    mark = mark_of(site, f"reading-early-{hashlib.sha256(arrival.identity.encode()).hexdigest()}")
    if deaths(mark):
        mark.unlink()
        return archive.copy(stream), None
    with in_hand(mark), ThreadPoolExecutor(1) as copier:
        copying = copier.submit(archive.copy_uncached, stream)

        def sha256() -> str:
            digest = copying.result().sha256
            if not arrival.unchanged():
                raise _ChangedError
            return digest

        path, name = _OPEN_FILES / str(stream.fileno()), as_text(origin.name)
        try:
            content = read_file(path, name, config, store_in=site, sha256=sha256)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # Reading the copy meets it again, and reports it.
            return copying.result(), None
        return copying.result(), content
