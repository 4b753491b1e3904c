"""A stored batch's seal: the SHA-256 of each of its files, against which every read is checked.

A batch that is still being made has none, and nor has one that format 1 stored.
"""

import errno
import hashlib
import json
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")

SEAL = "seal.json"


class DamagedBatchError(OSError):
    """A stored batch that cannot be trusted until it has been rebuilt from the archive."""

    def __init__(self, folder: Path, cause: str) -> None:
        self.folder = folder
        self.finding = f"The stored readings in state/readings/{_place(folder)} {cause}"
        remedy = f"`tieline rework {folder.parent.name}` rebuilds them"
        super().__init__(errno.EIO, f"{self.finding}. {remedy}")

    def __str__(self) -> str:
        return f"{self.strerror}."


class Seal(NamedTuple):
    """What a batch's files must be."""

    # The day and name of the batch, so that another's files cannot pass for its own.
    batch: str
    files: dict[str, str]
    # The lowest and highest number of a meter in each part, where that is known.
    meters: Mapping[str, tuple[int, int]]
    # Whether format 1 stored it, and today's reader makes something else of its file.
    is_doubted: bool = False


def write_seal(
    folder: Path,
    kept_as: Path,
    meters: Mapping[str, tuple[int, int]] | None = None,
    *,
    is_doubted: bool = False,
) -> None:
    """Seal the files of a folder, which is to be stored as `kept_as`."""
    paths = sorted(folder.glob("*.parquet"))
    files = dict(zip((path.name for path in paths), _each(_digest_of, paths), strict=True))
    fields = Seal(_place(kept_as), files, meters or {}, is_doubted)._asdict()
    text = json.dumps(fields | {"sha256": _digest(json.dumps(fields).encode())}, indent=1)
    (folder / SEAL).write_text(text)


def seal_of(folder: Path) -> Seal | None:
    """A batch's seal, if it has one."""
    try:
        fields = json.loads((folder / SEAL).read_bytes())
        if fields.pop("sha256") == _digest(json.dumps(fields).encode()):
            if fields["batch"] != _place(folder):
                raise DamagedBatchError(folder, "are those of another batch")
            return Seal(**fields)
    except FileNotFoundError:
        if folder.is_dir():
            return None
        raise DamagedBatchError(folder, "are missing") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise DamagedBatchError(folder, f"have a damaged {SEAL}")


def checked(path: Path, seal: Seal | None) -> bytes:
    """The bytes of one of a batch's files, which its seal vouches for if it has one."""
    try:
        data = path.read_bytes()
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.EIO):
            raise
        raise DamagedBatchError(path.parent, f"have lost {path.name}") from error
    if seal and seal.files.get(path.name) != _digest(data):
        raise DamagedBatchError(path.parent, f"have a damaged {path.name}")
    return data


def check_whole(folder: Path) -> None:
    """Raise `DamagedBatchError` unless a batch is there and has just the files of any seal."""
    if seal := seal_of(folder):
        names = sorted({*seal.files, *(path.name for path in folder.glob("*.parquet"))})
        _each(lambda path: len(checked(path, seal)), [folder / name for name in names])


def _each(work: Callable[[Path], T], paths: list[Path]) -> list[T]:
    """A large batch is hashed on two threads."""
    with ThreadPoolExecutor(2) as pool:
        return list((pool.map if len(paths) > 2 else map)(work, paths))


def _digest_of(path: Path) -> str:
    return _digest(path.read_bytes())


def _place(folder: Path) -> str:
    return f"{folder.parent.name}/{folder.name}"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
