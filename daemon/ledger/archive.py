"""The archive: every file and configuration, under its SHA-256.

A large file is compressed once it is old. Its name and all that reads it still go by the original.
"""

import errno
import fcntl
import hashlib
import mmap
import os
import tempfile
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from io import BufferedReader
from itertools import cycle
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from daemon.config.site import Site
from daemon.ledger.disk import sync

CHUNK_BYTES = 2 * 1024 * 1024
CHUNKS_AHEAD = 4
DIRECT_BYTES = 4 * 1024 * 1024
PACKED = ".zst"
LEVEL, LEAST_BYTES_TO_COMPRESS = 1, 64 * 1024
# A workbook or a ZIP file is compressed already, and would not shrink to this share.
WORTH_IT = 0.9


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
        """Whether it has these bytes at `path`, undamaged and not compressed."""
        return self.path(sha256).is_file() and digest_of(self.path(sha256)) == sha256

    def has(self, sha256: str) -> bool:
        """Whether it has a file under this hash, in either form."""
        return self.path(sha256).exists() or self._packed(sha256).exists()

    def digests(self) -> list[str]:
        """The hash of everything in it."""
        # Twice, since one scan could miss both names of a file that is being compressed.
        found = [*self._site.archive.glob("*/[!.]*"), *self._site.archive.glob("*/[!.]*")]
        return sorted({path.name.removesuffix(PACKED) for path in found})

    @contextmanager
    def stored(self, sha256: str) -> Iterator[Path]:
        """The file that holds these bytes, in whichever form. It stays until the block ends."""
        with ExitStack() as stack:
            path = self.path(sha256)
            with suppress(FileNotFoundError):
                fcntl.flock(stack.enter_context(path.open("rb")), fcntl.LOCK_SH)
            yield (
                path if path.exists() or not self._packed(sha256).exists() else self._packed(sha256)
            )

    @contextmanager
    def original(self, sha256: str, scratch: Path | None = None) -> Iterator[Path]:
        """A file of the original bytes. One that was compressed lasts until the block ends."""
        with self.stored(sha256) as path:
            if path.suffix != PACKED:
                yield path
                return
            with tempfile.NamedTemporaryFile(dir=scratch) as unpacked:
                unpacked.writelines(chunks_of(path))
                unpacked.flush()
                yield Path(unpacked.name)

    def trouble_with(self, sha256: str) -> str | None:
        """What is wrong with the archive's copy, if anything."""
        try:
            with self.stored(sha256) as path:
                return (
                    None
                    if is_whole(path, sha256)
                    else "Its bytes have changed since it was written."
                )
        except OSError as error:
            return f"It cannot be read: {error.strerror}."

    def compress(self, sha256: str, stopping: Callable[[], bool]) -> bool:
        """Compress a file if that is worth it. Returns False if it must be tried again later.

        The original goes only once the compressed file has been read back and is on the disk.
        """
        import zstandard

        path, packed, draft = (
            self.path(sha256),
            self._packed(sha256),
            self._site.scratch / uuid.uuid4().hex,
        )
        if not path.is_file() or (size := path.stat().st_size) < LEAST_BYTES_TO_COMPRESS:
            return True
        draft = draft.with_suffix(PACKED)
        try:
            with zstandard.open(draft, "wb", zstandard.ZstdCompressor(level=LEVEL)) as out:
                for chunk in chunks_of(path):
                    if stopping():
                        return False
                    out.write(chunk)
            if draft.stat().st_size > size * WORTH_IT or not is_whole(draft, sha256):
                return True  # A damaged original is left for `verify` to report.
            self._place(draft, packed)
        finally:
            draft.unlink(missing_ok=True)
        with path.open("rb") as original:
            try:
                fcntl.flock(original, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False  # It is being verified or copied.
            path.unlink()
        return True

    def _packed(self, sha256: str) -> Path:
        return self.path(sha256).with_suffix(PACKED)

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

    def copy_uncached(self, stream: BinaryIO) -> Copy:
        """As `copy`, but straight to the disk where that can be done.

        That takes half of the processor's time, and suits a copy that will not be read soon.
        """
        path, digest, size = self._site.scratch / uuid.uuid4().hex, hashlib.sha256(), 0
        try:
            out = os.open(path, os.O_WRONLY | os.O_CREAT | getattr(os, "O_DIRECT", 0), 0o666)
        except OSError:
            path.unlink(missing_ok=True)
            return self.copy(stream)
        # Such writes must be of whole pages, from memory that starts a page.
        buffers = cycle(memoryview(mmap.mmap(-1, DIRECT_BYTES)) for _ in range(CHUNKS_AHEAD + 1))
        writing: deque[Future[None]] = deque()
        try:
            with ThreadPoolExecutor(CHUNKS_AHEAD) as writers:
                while count := cast(BufferedReader, stream).readinto(buffer := next(buffers)):
                    pages = buffer[: count + -count % mmap.PAGESIZE]
                    writing.append(writers.submit(_write_at, out, pages, size))
                    digest.update(buffer[:count])
                    size += count
                    if len(writing) > CHUNKS_AHEAD:
                        writing.popleft().result()
                for written in writing:
                    written.result()
            os.ftruncate(out, size)
        except OSError as error:
            path.unlink()
            if error.errno != errno.EINVAL:
                raise
            stream.seek(0)
            return self.copy(stream)
        finally:
            os.close(out)
        return Copy(path, digest.hexdigest())

    def keep(self, copy: Copy) -> Path:
        """Move a copy into the archive, and see it onto the disk."""
        self._place(copy.path, target := self.path(copy.sha256))
        return target

    def _place(self, path: Path, target: Path) -> None:
        sync(path)
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True, exist_ok=True)
            sync(self._site.archive)
        path.chmod(0o440)
        path.replace(target)
        sync(target.parent)


def _write_at(descriptor: int, data: memoryview, offset: int) -> None:
    while data:
        written = os.pwrite(descriptor, data, offset)
        data, offset = data[written:], offset + written


def digest_of(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def chunks_of(path: Path) -> Iterator[bytes]:
    """The original bytes of an archived file, whether or not it is compressed."""
    import zstandard

    try:
        with zstandard.open(path, "rb") if path.suffix == PACKED else path.open("rb") as stream:
            yield from iter(partial(stream.read, CHUNK_BYTES), b"")
    except zstandard.ZstdError as error:
        raise OSError(errno.EIO, "Its compressed bytes are damaged", str(path)) from error


def is_whole(path: Path, sha256: str) -> bool:
    """Whether an archived file's original bytes have this hash."""
    digest = hashlib.sha256()
    for chunk in chunks_of(path):
        digest.update(chunk)
    return digest.hexdigest() == sha256
