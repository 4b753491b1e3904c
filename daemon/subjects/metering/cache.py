"""The files of state/cache, each with its SHA-256 beside it. One that fails that is made again."""

import hashlib
import io
import uuid
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import polars as pl

from daemon.config.site import Site
from daemon.core.lock import holds_lock

_ROW_GROUP = 20_000


def load(path: Path) -> bytes | None:
    """A cached file's bytes, unless it is missing or damaged."""
    with suppress(OSError):
        data = path.read_bytes()
        if hashlib.sha256(data).hexdigest().encode() == _hash_of(path).read_bytes():
            return data
    return None


def is_whole(path: Path) -> bool:
    """Whether a cached file can be used. It is hashed again only when it has changed."""
    try:
        return _is_whole(path, path.stat().st_ctime_ns, _hash_of(path).stat().st_ctime_ns)
    except OSError:
        return False


def save(site: Site, path: Path, table: pl.DataFrame, notes: dict[str, str] | None = None) -> None:
    """Keep a table if there is room. Only the daemon does, so no other user leaves a file there."""
    if not holds_lock(site):
        return
    data, draft = io.BytesIO(), site.scratch / uuid.uuid4().hex
    table.write_parquet(data, compression="lz4", row_group_size=_ROW_GROUP, metadata=notes)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data.getbuffer())
        draft.replace(path)
        _hash_of(path).write_text(hashlib.sha256(data.getbuffer()).hexdigest())
    with suppress(OSError):
        draft.unlink()


def _hash_of(path: Path) -> Path:
    return path.with_suffix(".sha256")


@lru_cache(maxsize=1000)
def _is_whole(path: Path, *_changed: int) -> bool:
    return load(path) is not None
