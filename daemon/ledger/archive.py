"""The archive: every file and configuration, under its SHA-256."""

import hashlib
import uuid
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO, NamedTuple

from daemon.config.site import Site
from daemon.ledger.disk import sync

CHUNK_BYTES = 2 * 1024 * 1024
CHUNKS_AHEAD = 4


class Copy(NamedTuple):
    """A private copy of some bytes, which nothing else can change."""

    path: Path
    sha256: str


class Archive:
    """The folder that keeps each file's bytes under their SHA-256."""

    def __init__(self, site: Site) -> None:
        self._site = site

    def path(self, sha256: str) -> Path:
        return self._site.archive / sha256[:2] / sha256

    def holds(self, sha256: str) -> bool:
        """Whether it has these bytes, undamaged."""
        return self.path(sha256).is_file() and digest_of(self.path(sha256)) == sha256

    def copy(self, stream: BinaryIO) -> Copy:
        """Copy into the scratch folder. The bytes are not safe until `keep`."""
        path = self._site.scratch / uuid.uuid4().hex
        digest = hashlib.sha256(chunk := stream.read(CHUNK_BYTES))
        try:
            with path.open("wb") as out, ThreadPoolExecutor(1) as writer:
                out.write(chunk)
                # Writing takes as long as reading and hashing, so a large file has a core for each.
                writing: deque[Future[int]] = deque()
                while chunk := stream.read(CHUNK_BYTES):
                    writing.append(writer.submit(out.write, chunk))
                    digest.update(chunk)
                    if len(writing) > CHUNKS_AHEAD:
                        writing.popleft().result()
                for written in writing:
                    written.result()
        except OSError:
            path.unlink(missing_ok=True)
            raise
        return Copy(path, digest.hexdigest())

    def keep(self, copy: Copy) -> Path:
        target = self.path(copy.sha256)
        sync(copy.path)
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True, exist_ok=True)
            sync(self._site.archive)
        copy.path.chmod(0o440)
        copy.path.replace(target)
        sync(target.parent)
        return target


def digest_of(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
