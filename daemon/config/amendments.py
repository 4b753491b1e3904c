"""Dated changes to provisions: `[[rules]]` in tieline.toml, and changes to a unit's data."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import TypeAdapter, ValidationError

from daemon.config.remedies import bound_in
from daemon.config.tables import Location, TomlFile
from market.dated import Amendment, RuleSet


def read_amendment(
    file: TomlFile, at: Location, table: Mapping[str, Any], rule_sets: Iterable[type[RuleSet]]
) -> Amendment:
    """Read one dated change to some provisions. With no `from`, it has always held."""
    provisions = {each.name: each for rules in rule_sets for each in fields(rules) if each.metadata}
    types: dict[str, Any] = {"from": date} | {name: each.type for name, each in provisions.items()}
    values = {}
    for name, value in table.items():
        if name not in types:
            raise file.unknown((*at, name), list(types))
        try:
            values[name] = TypeAdapter(types[name]).validate_python(value)
        except ValidationError as error:
            if bound := bound_in(error.errors()[0].get("ctx", {})):
                unit = provisions[name].metadata["unit"]
                raise file.error((*at, name), f"{value} must be {bound} {unit}".strip()) from None
            raise file.invalid(error, types[name], (*at, name)) from None
        if isinstance(values[name], int | Decimal) and values[name] < 0:
            raise file.error((*at, name), "this cannot be negative")
    return Amendment(values.pop("from", date.min), values)
