"""The operator's controls: what waits for approval, why to look twice, and what was decided."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

Action: TypeAlias = Literal["approve", "withdraw", "confirm", "rework"]
Currency: TypeAlias = Literal["GBP", "EUR"]
NOTHING = Decimal("0.00")


class Control(NamedTuple):
    """One decision of the operator's."""

    action: Action
    # The id that is approved, the receipt that is withdrawn or confirmed, or the day or month.
    target: str
    by: str
    reason: str


@dataclass(frozen=True)
class Flag:
    """A reason to look twice, with the receipt and line behind it if there are any."""

    code: str
    message: str
    receipt: int | None = None
    line: int | None = None


class Account(NamedTuple):
    """What one party owes in one currency for one month, such as "2005-11"."""

    party: str
    month: str
    currency: Currency = "GBP"


@dataclass(frozen=True)
class Change:
    """What a party owes for one charge, before and after. It has VAT, and no interest."""

    party: str
    month: str
    currency: Currency
    charge: str
    before: Decimal
    after: Decimal

    @property
    def account(self) -> Account:
        return Account(self.party, self.month, self.currency)


def changes(
    account: Account, before: Mapping[str, Decimal], after: Mapping[str, Decimal]
) -> list[Change]:
    """Every charge of an account, given its amounts by charge before and after."""
    charges = {**before, **after}
    return [Change(*account, c, before.get(c, NOTHING), after.get(c, NOTHING)) for c in charges]


def totals(listed: Iterable[Change]) -> dict[Account, tuple[Decimal, Decimal]]:
    """Each account's total, before and after."""
    found: dict[Account, tuple[Decimal, Decimal]] = {}
    for each in listed:
        before, after = found.get(each.account, (NOTHING, NOTHING))
        found[each.account] = before + each.before, after + each.after
    return dict(sorted(found.items()))


class Bounds(NamedTuple):
    """How far a total may move before it is flagged."""

    times: Decimal
    # A smaller move than this is never flagged, however many times the total it is.
    least: Decimal

    def are_passed(self, before: Decimal, after: Decimal) -> bool:
        """Whether a total has grown or shrunk that many times, or has changed sides."""
        smaller, larger = sorted((abs(before), abs(after)))
        is_far = before * after < 0 or larger >= smaller * self.times
        return is_far and abs(after - before) >= self.least and after != before
