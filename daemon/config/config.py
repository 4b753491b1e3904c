"""One version of a site's configuration."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from daemon.config.amendments import read_amendment
from daemon.config.parties import PartiesFile, read_register
from daemon.config.settings import SiteFile
from daemon.config.site import OPERATOR, Site, SiteError
from daemon.config.tables import Model, TomlFile
from market.calendar.timetable import Timetable, TimetableRules
from market.dated import Amendment, RuleSet
from market.faults import quoted

T = TypeVar("T")
Rules = TypeVar("Rules", bound=RuleSet)


@dataclass(frozen=True, eq=False)
class Part(Generic[T]):
    """A subject's own part of the configuration, read when first asked for."""

    # Raises `ConfigError`.
    load: Callable[["Config"], T]
    # The top-level keys that it reads, as (file, key).
    keys: tuple[tuple[str, str], ...] = ()


def toml_part(file: str, model: type[Model], build: Callable[[Model, "Config"], T]) -> Part[T]:
    """The part made from those top-level keys of a TOML file that `model` has fields for."""
    keys = tuple((file, key) for key in model.model_fields)
    return Part(lambda config: build(config.toml(file).read(model), config), keys)


def config_files(site: Site) -> dict[str, Path]:
    """The files that make up the configuration. Others, such as a password file, do not."""
    if not site.exists():
        remedy = "Name one with --site, or make one with `tieline init`."
        if around := next(
            (each for each in site.root.resolve().parents if Site(each).exists()), None
        ):
            remedy = f"It is within one: use --site {around}"
        raise SiteError(f"{site.root} is not a site: it has no config/tieline.toml. {remedy}")
    found = sorted([*site.config.glob("[!.]*.toml"), *site.config.glob("meters.csv")])
    return {path.name: path for path in found}


class Config:
    """One version of a site's configuration. A subject's part is read when first asked for."""

    def __init__(
        self,
        files: Mapping[str, Path],
        rule_sets: Iterable[type[RuleSet]],
        digests: Mapping[str, str] | None = None,
    ) -> None:
        self.files = files
        self._digests = dict(digests or {})
        self._tomls: dict[str, TomlFile] = {}
        self._parts: dict[Part[Any], Any] = {}
        settings = self.toml("tieline.toml").read(SiteFile)
        self.site, self.intake, self.limits = settings.site, settings.intake, settings.limits
        self.outbox = settings.outbox
        self.calendars = settings.holidays.calendars
        self.register = read_register(self.toml("parties.toml"))
        known: list[type[RuleSet]] = [TimetableRules, *rule_sets]
        self.amendments: tuple[Amendment, ...] = tuple(
            read_amendment(self.toml("tieline.toml"), ("rules", index), table, known)
            for index, table in enumerate(settings.rules)
        )

    def __getitem__(self, part: Part[T]) -> T:
        if part not in self._parts:
            self._parts[part] = part.load(self)
        return cast(T, self._parts[part])

    def toml(self, name: str) -> TomlFile:
        if name not in self._tomls:
            self._tomls[name] = TomlFile(name, self.files.get(name))
        return self._tomls[name]

    def digest(self, name: str) -> str:
        """The SHA-256 of one of the files."""
        if name not in self._digests:
            self._digests[name] = hashlib.sha256(self.files[name].read_bytes()).hexdigest()
        return self._digests[name]

    @property
    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file, which together name this version."""
        return {name: self.digest(name) for name in self.files}

    def rules(self, printed: Rules, day: date) -> Rules:
        """The rule book's provisions, with the site's changes that have come by the day."""
        return printed.in_force(day, self.amendments)

    def timetable(self, day: date) -> Timetable:
        return Timetable(day, self.rules(TimetableRules(), day), self.calendars)

    @cached_property
    def operator_emails(self) -> frozenset[str]:
        return frozenset(address.lower() for address in self.site.emails)

    def check(self, parts: Iterable[Part[Any]]) -> None:
        """Read every part now, and refuse keys that belong to none."""
        parts = tuple(parts)
        known = {key for part in parts for key in part.keys}
        known |= {("tieline.toml", key) for key in SiteFile.model_fields}
        known |= {("parties.toml", key) for key in PartiesFile.model_fields}
        for name in self.files.keys() & {file for file, _ in known}:
            for key in self.toml(name).values:
                if (name, key) not in known:
                    raise self.toml(name).unknown((key,), [k for f, k in known if f == name])
        self._check_gate_order()
        for part in parts:
            self[part]

    def _check_gate_order(self) -> None:
        """An allocation before the gate would leave out files that are in time."""
        for index, amendment in reversed(list(enumerate(self.amendments))):
            moved = sorted(amendment.values.keys() & {"ians_gate_time", "allocation_time"})
            rules = self.rules(TimetableRules(), max(amendment.since, TimetableRules().since))
            if moved and rules.allocation_time < rules.ians_gate_time:
                raise self.toml("tieline.toml").error(
                    ("rules", index, moved[0]),
                    f"`allocation_time` ({rules.allocation_time}) cannot be before "
                    f"`ians_gate_time` ({rules.ians_gate_time}). Move both",
                )


def party_id(name: str, config: Config) -> str:
    """The party that a user names, by id or full name."""
    if party := config.register.party_named(name):
        return party.id
    raise SiteError(f"No party is registered as {quoted(name)}. config/parties.toml lists them.")


def party_or_operator(name: str, config: Config) -> str:
    """The party that a user names, or else the operator."""
    return OPERATOR if name.lower() == OPERATOR else party_id(name, config)
