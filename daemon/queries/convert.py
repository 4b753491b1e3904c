"""Any meter file as readings in Tieline's own layout."""

import tempfile
from pathlib import Path
from typing import TextIO

from daemon.config.config import Config
from daemon.config.site import SiteError
from daemon.core.progress import progress
from daemon.subjects.metering.settings import LAYOUTS
from formats.limits import Limits
from formats.metering.layouts import Layout, layout_for
from formats.metering.reader import read_meter_file
from formats.metering.writer import write_own_layout
from formats.tables.opener import open_sheets
from market.faults import FaultError, Findings


def convert(
    file: Path, output: TextIO, config: Config | None, meter: str | None, layout: str | None
) -> Findings:
    """Write a file's readings to `output`, unless it has a fault, and return what was found."""
    limits = config.limits if config else Limits()
    chosen = _layout(file.name, layout, meter, config[LAYOUTS] if config else {})
    findings = Findings()
    with tempfile.TemporaryDirectory() as scratch:
        with findings.at(None), progress("Reading meters", size := file.stat().st_size) as report:
            if size > limits.metering_bytes:
                raise FaultError("too_large", f"The file has over {limits.metering_bytes:,} bytes.")
            sheets = open_sheets(file, file.name, limits, findings)
            batches = read_meter_file(sheets, chosen, Path(scratch), limits, findings, report)
        if not findings.faults:
            write_own_layout(batches, output)
    return findings


def _layout(
    file_name: str, name: str | None, meter: str | None, layouts: dict[str, Layout]
) -> Layout:
    if name is not None and name not in layouts:
        known = f"The site has {', '.join(layouts)}." if layouts else "No site here has any."
        raise SiteError(f"--layout: There is no such layout. {known}")
    layout = layout_for(file_name, layouts) if name is None else layouts[name]
    return layout.model_copy(update={"meter": meter}) if meter else layout
