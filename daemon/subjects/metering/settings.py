"""Metering's parts of the configuration: meters.csv, and the layouts in tieline.toml."""

from typing import TYPE_CHECKING

from pydantic import Field

from daemon.config.config import Config, Part, toml_part
from daemon.config.tables import ConfigError, Table
from daemon.core.logs import log
from formats.metering.layouts import Layout
from market.faults import Findings

if TYPE_CHECKING:
    from daemon.subjects.metering.register import MeterRegister

_FILE = "meters.csv"
_MOST_SHOWN = 10


class _Layouts(Table):
    layouts: dict[str, Layout] = Field(default_factory=dict)


def _load_meters(config: Config) -> "MeterRegister":
    from daemon.subjects.metering.register import load_register

    findings, parties = Findings(), config.register
    suppliers = parties.ever("supplier")
    meters = load_register(
        config.files.get(_FILE), suppliers, parties.units, config.limits, findings
    )
    if findings.faults:
        first, *others = findings.faults[:_MOST_SHOWN]
        rest = (str(ConfigError(_FILE, other.message, other.line)) for other in others)
        raise ConfigError(_FILE, "\n".join([first.message, *rest]), first.line)
    for code, message, line in findings.warnings:
        log().warning("config_warning", file=_FILE, line=line, code=code, message=message)
    return meters


LAYOUTS = toml_part("tieline.toml", _Layouts, lambda read, _: read.layouts)
METERS = Part(_load_meters)
