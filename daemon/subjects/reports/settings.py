"""`[reports]` in tieline.toml."""

from pathlib import Path

from pydantic import Field

from daemon.config.config import toml_part
from daemon.config.tables import Table


class ReportSettings(Table):
    """`[reports]`: who gets a day report, and where metrics are written."""

    # Whether each party is sent its own day report. The operator always is.
    for_parties: bool = True
    # Absolute, or within the site.
    metrics_file: Path = Path("state/metrics.prom")


class _File(Table):
    reports: ReportSettings = Field(default_factory=ReportSettings)


REPORTS = toml_part("tieline.toml", _File, lambda file, _: file.reports)
