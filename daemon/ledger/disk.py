"""Writing files so that neither a reader nor a power cut finds half of one."""

import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# A file system commits the syncs that reach it together as one.
SYNCS_AT_ONCE = 16


def sync(path: Path) -> None:
    """Make a file's bytes, or a folder's names, survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_all(paths: Collection[Path]) -> None:
    """Sync several files and folders, in no order."""
    with ThreadPoolExecutor(SYNCS_AT_ONCE) as pool:
        list((pool.map if len(paths) > 2 else map)(sync, paths))


def write_whole(
    path: Path, content: bytes, *, mode: int | None = None, synced: bool = True
) -> None:
    """Write under a hidden name, and then rename. A link left at that name is not followed."""
    hidden = path.with_name(f".{path.name}.tmp")
    hidden.unlink(missing_ok=True)
    with hidden.open("xb") as stream:
        stream.write(content)
        stream.flush()
        if mode is not None:
            os.fchmod(stream.fileno(), mode)
        if synced:
            os.fsync(stream.fileno())
    hidden.replace(path)
    if synced:
        sync(path.parent)
