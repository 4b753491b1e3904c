"""Records: the facts in the ledger, whether filed by someone or worked out by a duty."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Generic, TypeAlias, TypeVar

from pydantic import TypeAdapter

from market.controls import Control

T = TypeVar("T")

# What a record or a duty is about: usually a Trading Day, or a month as "2005-10".
Scope: TypeAlias = date | str


class Topic(Generic[T]):
    """A type of record. Its name and its JSON are stored, so neither may change meaning."""

    def __init__(self, name: str, value_type: type[T]) -> None:
        self.name = name
        self._type = value_type

    @cached_property
    def _adapter(self) -> TypeAdapter[T]:
        return TypeAdapter(self._type)

    def record(self, scope: Scope, key: str, value: T) -> "Record":
        """A record that replaces any earlier one of this topic with the same scope and key."""
        return Record(self, str(scope), key, value)

    def encode(self, value: T) -> bytes:
        return self._adapter.dump_json(value)

    def decode(self, body: bytes) -> T:
        value: T = self._adapter.validator.validate_json(body)  # Without the adapter's own cost.
        return value


@dataclass(frozen=True)
class Record:
    """One fact, under its topic, scope and key."""

    topic: Topic[Any]
    scope: str
    key: str
    value: object
    # Set when it comes from an earlier receipt than the one being taken in (ISC 9.1).
    receipt: int | None = None


# Under the scope "" and a receipt's number: the records that it had brought count for nothing.
WITHDRAWALS = Topic("withdrawal", Control)
# Under a day or a month: its files may be issued again by rules that have been corrected.
REWORKS = Topic("rework", Control)


# The last number that the site had used before it was restored from an earlier backup. The scope
# is "receipt", "version", "invoice" or "manifest". The key is a series, or "" for a number above
# them all.
RESERVED = Topic("reserved", int)
