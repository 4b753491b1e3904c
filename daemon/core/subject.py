"""A subject: one part of the market, with its files, duties and configuration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

from daemon.config.config import Config, Part
from daemon.core.channels import Channel, Host, Service
from daemon.core.corrections import Correction
from daemon.core.duties import Duty
from daemon.core.kinds import Kind
from market.dated import RuleSet


class TemplateRequest(NamedTuple):
    """What `tieline template` was asked for."""

    # None without a site.
    config: Config | None
    party: str
    day: date
    format: Literal["xlsx", "csv"]


class Template(NamedTuple):
    """A blank for `tieline template`."""

    name: str
    # Gives the file's name and its bytes.
    build: Callable[[TemplateRequest], tuple[str, bytes]]


@dataclass(frozen=True, kw_only=True)
class Subject:
    """All that one part of the market adds to the daemon."""

    kinds: Sequence[Kind[Any]] = ()
    duties: Sequence[Duty] = ()
    parts: Sequence[Part[Any]] = ()
    # Those whose provisions `[[rules]]` may change. No two provisions may share a name.
    rule_sets: Sequence[type[RuleSet]] = ()
    templates: Sequence[Template] = ()
    channels: Sequence[Callable[[Host], Channel]] = ()
    corrections: Sequence[Correction] = ()
    services: Sequence[Callable[[Host], Service]] = ()
