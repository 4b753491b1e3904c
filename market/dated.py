"""Rates, tolerances and deadlines as dated data, each naming its clause."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, NamedTuple, Self, TypeAlias, TypeVar

from annotated_types import Gt, Lt

from market.exact import Exact
from market.working import Figure, parameter

T = TypeVar("T")

# Bounds that a site's own value for a provision must keep to.
Share: TypeAlias = Annotated[Decimal, Lt(1)]
Positive: TypeAlias = Annotated[Decimal, Gt(0)]


class Amendment(NamedTuple):
    """New values for some provisions, from a day onwards."""

    since: date
    values: Mapping[str, Any]


def provision(default: T, name: str, clause: str, unit: str = "") -> T:
    """Declare one field of a `RuleSet`, with the rule book's value for it."""
    about = {"name": name, "unit": unit, "clause": clause}
    return field(default_factory=lambda: default, metadata=about)


@dataclass(frozen=True, kw_only=True)
class RuleSet:
    """The provisions of one part of a rule book, as they stand on one day."""

    since: date
    amended: Mapping[str, date] = field(default_factory=dict)

    def on(self, day: date, amendments: Iterable[Amendment]) -> Self:
        """These provisions after every amendment that has come by `day`.

        Of two amendments from one day, the later in the list prevails. Names that belong to
        another rule set are passed over.
        """
        values: dict[str, Any] = {}
        amended = dict(self.amended)
        for since, changes in sorted(amendments, key=lambda amendment: amendment.since):
            if since <= day:
                for name in changes.keys() & self.__dataclass_fields__.keys():
                    values[name], amended[name] = changes[name], max(since, self.since)
        return replace(self, amended=amended, **values)

    def in_force(self, day: date, amendments: Sequence[Amendment] = ()) -> Self:
        """The rules of a day: the rule book's version then, under the site's own amendments."""
        return self.on(day, self.revisions(day, amendments)).on(day, amendments)

    def revisions(self, day: date, amendments: Sequence[Amendment]) -> Iterable[Amendment]:
        """The rule book's own later versions. A site's amendments may move their dates."""
        return ()

    def figure(self, name: str, entry: Exact | None = None) -> Figure:
        """A numeric provision, or one entry of a table, with its clause and date."""
        about = self.__dataclass_fields__[name].metadata
        since = self.amended.get(name, self.since)
        value = getattr(self, name) if entry is None else entry
        return parameter(about["name"], value, about["unit"], about["clause"], since)


@dataclass(frozen=True, slots=True)
class Span:
    """Trading Days from `first` to `last`, both included."""

    first: date = date.min
    last: date = date.max

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def overlaps(self, other: "Span") -> bool:
        return self.first <= other.last and other.first <= self.last
