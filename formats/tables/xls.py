"""Excel 97 to 2003 workbooks (.xls) as sheets.

calamine believes the sizes that a file claims, and ends its process if it cannot have the memory.
So it is run in a process of its own, with bounds on memory and time.
"""

import pickle
import signal
import subprocess
import sys
from pathlib import Path

from formats.limits import Limits
from formats.tables.grid import BYTES_A_CELL, Grid, sheets_of, too_large, words_in
from formats.tables.packed import check_size
from formats.tables.sheet import AUTHOR, SAVE_AS, Sheet, too_many_rows
from market.faults import FaultError, Findings

_PROGRAM = Path(__file__).with_name("xls_cells.py")
_DAMAGED = "The file is a damaged .xls workbook, has a password, or is another kind of Office file."


def open_xls(path: Path, file_name: str, limits: Limits, findings: Findings) -> list[Sheet]:
    """The sheets that a workbook shows. Raises `FaultError` if it is damaged or past a limit."""
    check_size(path, limits)
    most_cells = limits.unpacked_workbook_bytes // BYTES_A_CELL
    command = [sys.executable, "-P", str(_PROGRAM), str(path), str(most_cells)]
    for _ in range(2):
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        # A signal that was meant to stop the daemon says nothing of the file.
        if -done.returncode not in (signal.SIGINT, signal.SIGTERM):
            break
    if done.returncode:
        raise FaultError("unrecognised", f"{_DAMAGED} {SAVE_AS}")
    if (book := pickle.loads(done.stdout)) is None:
        raise too_large("The workbook has too many cells.")
    author, number_formats, sheets = book
    grids = [Grid(*sheet) for sheet in sheets]
    if len(grids) > limits.sheets:
        raise too_large(f"A workbook may have at most {limits.sheets} sheets.")
    if sum(len(grid.rows) for grid in grids) > limits.rows:
        raise too_many_rows(limits.rows)
    blank = Sheet(
        file_name,
        lambda _: iter(()),
        limits.rows,
        from_template=author == AUTHOR,
        number_formats=words_in(number_formats),
    )
    return sheets_of(grids, blank, limits, findings)
