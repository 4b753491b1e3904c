"""What every kind of workbook is checked for before it is parsed."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from formats.limits import Limits
from formats.tables.grid import too_large
from formats.tables.sheet import SAVE_AS
from market.faults import FaultError


def check_size(path: Path, limits: Limits) -> None:
    """Refuse a workbook that has too many bytes."""
    if path.stat().st_size > limits.workbook_bytes:
        raise too_large(f"A workbook may have at most {limits.workbook_bytes:,} bytes.")


def check_packing(archive: ZipFile, limits: Limits) -> None:
    """Refuse a workbook that unpacks to too much. zipfile stops at each part's stated size."""
    parts = archive.infolist()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise FaultError("unrecognised", f"The workbook is packed in an unusual way. {SAVE_AS}")
    if sum(part.file_size for part in parts) > (most := limits.unpacked_workbook_bytes):
        raise too_large(f"A workbook may unpack to at most {most:,} bytes.")


@contextmanager
def damage_refused(cause: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged workbook into a refusal with this cause."""
    try:
        yield
    except (FaultError, MemoryError):
        raise
    except Exception as error:  # zipfile, expat and openpyxl raise errors of every class.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise  # The fault is the disk's, and not the file's.
        raise FaultError("unrecognised", f"{cause} {SAVE_AS}") from error
