"""TOML files as checked models, with errors that name the file, key and line."""

import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from daemon.config.remedies import remedy, syntax_remedy
from daemon.config.site import SiteError
from formats.words import located
from market.dated import Span

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[str | int]

MonthName = Annotated[str, StringConstraints(pattern=r"^(199\d|20\d\d)-(0[1-9]|1[0-2])$")]
Amount = Annotated[Decimal, Field(ge=0)]
OpenDate = Annotated[date | None, BeforeValidator(lambda value: value or None)]


def within(least: int | str, most: int | str, unit: str) -> AfterValidator:
    """The check that a number is in its plausible range. The message gives the unit."""

    def check(value: Decimal) -> Decimal:
        if not Decimal(least) <= value <= Decimal(most):
            raise ValueError(f"{value} is not from {Decimal(least):,} to {Decimal(most):,} {unit}")
        return value

    return AfterValidator(check)


class ConfigError(SiteError):
    """A fault in a configuration file, with its line."""

    def __init__(self, file: str, message: str, line: int | None = None) -> None:
        stop = "" if message.endswith((".", "?")) else "."
        super().__init__(f"config/{located(file, line)}: {message}{stop}")


class Table(BaseModel):
    """A table of settings. An unknown key is an error, since it is probably a misspelling."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Spanned(Table):
    """Settings that hold from one Trading Day to another, both included."""

    first: OpenDate = Field(None, alias="from")
    last: OpenDate = Field(None, alias="to")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.span.last < self.span.first:
            raise ValueError("`to` is before `from`")
        return self

    @property
    def span(self) -> Span:
        return Span(self.first or date.min, self.last or date.max)


class TomlFile:
    """One TOML file of the configuration, which knows the line of each key."""

    def __init__(self, name: str, path: Path | None) -> None:
        """A file that is absent reads as an empty one."""
        self.name = name
        try:
            self._text = _decoded(path.read_bytes()) if path else ""
            self.values: Mapping[str, Any] = tomllib.loads(self._text, parse_float=Decimal)
        except UnicodeDecodeError as error:
            line = error.object[: error.start].count(b"\n") + 1
            raise ConfigError(name, "this is not UTF-8. Save the file as UTF-8.", line) from None
        except tomllib.TOMLDecodeError as error:
            place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
            cause, at = (place[1], int(place[2])) if place else (str(error), None)
            raise ConfigError(name, f"this is not valid TOML. {syntax_remedy(cause)}", at) from None

    def read(self, model: type[Model]) -> Model:
        """Check the top-level keys that `model` has, and leave the rest to other models."""
        try:
            return model.model_validate(
                {key: value for key, value in self.values.items() if key in model.model_fields}
            )
        except ValidationError as error:
            raise self.invalid(error, model) from None

    def invalid(self, error: ValidationError, expected: Any, within: Location = ()) -> ConfigError:
        # A misspelt key is also a missing one, and the misspelling is the better clue.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        location = (*within, *first["loc"])
        if first["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            return self.unknown(location, _keys_at(expected, first["loc"][:-1]))
        if first["type"] == "missing":
            return self.error(location, "this is required")
        return self.error(self._as_written(location), remedy(first))

    def _as_written(self, location: Location) -> Location:
        """A location without the names that pydantic gives to the members of a union."""
        value: Any = self.values
        kept: list[str | int] = []
        for part in location:
            if isinstance(value, dict) and isinstance(part, int):
                kept.append(part)  # One table that stands for a list of them.
            elif part in (range(len(value)) if isinstance(value, list) else _keys_of(value)):
                kept.append(part)
                value = value[part]
        return kept or location

    def unknown(self, location: Location, known: Sequence[str]) -> ConfigError:
        close = get_close_matches(str(location[-1]), known, n=1)
        hint = f". Did you mean `{close[0]}`?" if close else ""
        return self.error(location, f"there is no such setting{hint}")

    def error(self, location: Location, message: str) -> ConfigError:
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in location)
        return ConfigError(self.name, f"{key}: {message}", self._line_of(location))

    def _line_of(self, location: Location) -> int | None:
        """The line of the key, or else of the nearest table around it."""
        best_depth, best_line = 0, None
        table: list[str | int] = []
        counts: dict[tuple[str | int, ...], int] = {}
        for number, line in enumerate(self._text.splitlines(), start=1):
            if heading := re.match(r"\s*(\[\[?)([^\]=,{]+)\]", line):
                table = [part.strip(" \"'") for part in heading[2].split(".")]
                if heading[1] == "[[":
                    counts[tuple(table)] = counts.get(tuple(table), -1) + 1
                    table.append(counts[tuple(table)])
                path = table
            elif key := re.match(r"\s*\"?([\w-]+)\"?\s*=", line):
                path = [*table, key[1]]
            else:
                continue
            if len(path) > best_depth and list(location[: len(path)]) == path:
                best_depth, best_line = len(path), number
        return best_line


def _keys_of(value: object) -> Collection[object]:
    return value if isinstance(value, dict) else ()


def _keys_at(expected: Any, location: Location) -> list[str]:
    """The keys that the table at `location` may have, within a value of the type `expected`."""
    types: dict[str, Any]
    if isinstance(expected, type) and issubclass(expected, BaseModel):
        types = {f.alias or name: f.annotation for name, f in expected.model_fields.items()}
    elif is_dataclass(expected):
        types = {each.name: each.type for each in fields(expected)}
    else:
        # A list or a dictionary uses up one part of the location, and a union uses none.
        rest = location[1:] if get_origin(expected) in (tuple, list, dict) else location
        return [key for each in get_args(expected) for key in _keys_at(each, rest)]
    return _keys_at(types.get(str(location[0])), location[1:]) if location else list(types)


def _decoded(data: bytes) -> str:
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
