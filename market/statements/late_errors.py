"""ISC 19.5: an error that a replacement brought in may be put right for 12 months from its date."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Self, TypeAlias

from market.calendar.months import months_after
from market.statements.lines import Key, Line
from market.statements.moves import moves
from market.statements.rates import Rates
from market.statements.rules import StatementRules
from market.statements.statement import VAT_ON, Draft, Statement, add_vat

# A Trading Day's period, or the code of a monthly charge.
Place: TypeAlias = tuple[date, int | None] | str


def _place(key: Key) -> Place:
    """A slip can turn makeup into spill, so all of a period's lines go together."""
    return (key.day, key.period) if key.day else key.charge


def _shifts(before: Sequence[Line], after: Sequence[Line]) -> Iterator[tuple[Place, bool]]:
    """Each place whose amount differs, and whether it has gone up."""
    net: dict[Place, Decimal] = defaultdict(Decimal)
    for move in moves(before, after):
        net[_place(move.key)] += move.difference
    return ((place, amount > 0) for place, amount in net.items() if amount)


@dataclass(frozen=True)
class Reopened:
    """A statement that is too old to amend, except to take back what a recent version changed.

    To go further the same way would be to correct the first version, for which it is too late.
    """

    stated: Statement
    # What the recent versions moved, and whether up.
    shifts: frozenset[tuple[Place, bool]]

    @classmethod
    def of(
        cls, versions: Sequence[Statement], dates: Sequence[date], day: date, rules: StatementRules
    ) -> Self:
        """What may still be amended on a day, given every version and its date."""
        recent = (
            _shifts(old.lines, new.lines)
            for (old, new), dated in zip(pairwise(versions), dates[1:], strict=False)
            if day <= months_after(dated, rules.amendment_months)
        )
        return cls(versions[-1], frozenset().union(*recent))

    def limit(self, draft: Draft, rates: Rates) -> Draft:
        """The draft, with every line that may not be amended as it was stated."""
        stated, now = self.stated, _shifts(self.stated.lines, draft.lines)
        places = {place for place, is_up in now if (place, not is_up) in self.shifts}
        if not places:
            return replace(draft, lines=list(stated.lines))
        kept = {line for line in stated.lines if _place(line.key) not in places}
        fresh = {line for line in draft.lines if _place(line.key) in places}
        lines = [line for line in kept | fresh if line.charge not in VAT_ON.values()]
        daily = sorted((line for line in lines if line.day), key=lambda line: line.key)
        monthly = sorted((line for line in lines if not line.day), key=lambda e: e.key.order)
        limited = replace(
            draft,
            lines=daily + monthly,
            notes=[],
            working=dict(draft.working),
            vat_percents={},
            remarks={code: words for code, words in draft.remarks.items() if code in places},
            gaps=[],
            kept={line.key for line in {*lines}.difference(draft.lines)},
        )
        add_vat(limited, rates)
        return replace(limited, notes=list(stated.notes))
