import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from daemon.core.progress import progress
from daemon.metering.parts import LAYOUTS
from daemon.options import SiteOption, config_if_any
from formats.limits import Limits
from formats.metering.layouts import Layout, layout_for
from formats.tables.opening import open_sheets
from formats.words import located, printable
from market.faults import FaultError, Findings


def command(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, metavar="FILE")],
    meter: Annotated[
        str | None, typer.Option(metavar="ID", help="The meter, for a file that names none.")
    ] = None,
    layout: Annotated[
        str | None, typer.Option(metavar="NAME", help="A layout in the site's tieline.toml.")
    ] = None,
    site: SiteOption = None,
) -> None:
    """Print any meter file as meter_id,trading_day,period,kwh."""
    from formats.metering.reader import read_meter_file
    from formats.metering.writer import write_own_layout

    config = config_if_any(site)
    limits = config.limits if config else Limits()
    chosen = _layout(file.name, layout, meter, config[LAYOUTS] if config else {})
    findings = Findings()
    with tempfile.TemporaryDirectory() as scratch:
        with findings.at(None), progress("Reading meters", size := file.stat().st_size) as report:
            if size > limits.metering_bytes:
                raise FaultError("too_large", f"The file has over {limits.metering_bytes:,} bytes.")
            sheets = open_sheets(file, file.name, limits, findings)
            batches = read_meter_file(sheets, chosen, Path(scratch), limits, findings, report)
        for level, faults in (("warning", findings.warnings), ("fault", findings.faults)):
            for code, message, line in faults:
                where = located(file.name, line)
                typer.echo(printable(f"{where}: {level} [{code}] {message}"), err=True)
        if findings.faults:
            raise typer.Exit(1)
        write_own_layout(batches, sys.stdout)


def _layout(
    file_name: str, name: str | None, meter: str | None, layouts: dict[str, Layout]
) -> Layout:
    if name is not None and name not in layouts:
        known = f"The site has {', '.join(layouts)}." if layouts else "No site here has any."
        raise typer.BadParameter(f"There is no such layout. {known}", param_hint="--layout")
    layout = layout_for(file_name, layouts) if name is None else layouts[name]
    return layout.model_copy(update={"meter": meter}) if meter else layout
