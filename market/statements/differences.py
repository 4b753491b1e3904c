"""Check a statement that someone else issued against our own calculation."""

from collections.abc import Iterable, Sequence
from typing import get_args

from market.settlement.charges import Code
from market.statements.lines import SIDES, Key, Line
from market.statements.moves import Move

DAILY_CHARGES = frozenset(get_args(Code))
_TOTALS = frozenset(f"OWED_{side.upper()}" for side in SIDES)


def is_daily(theirs: Iterable[Line]) -> bool:
    """Whether it is a statement under ISC 19.1, which has no System Charges or monthly lines."""
    return all(line.day and line.charge != "SSC" for line in theirs)


def differences(ours: Iterable[Line], theirs: Sequence[Line]) -> list[Move]:
    """The lines in which their statement differs from ours.

    A sort of total that their statement never gives is not missed.
    """
    given = {_sort(line.key) for line in theirs}
    if any(line.day is None for line in theirs):
        given.add("monthly charge")
    own = {line.key: line for line in ours if _sort(line.key) in given}
    other = {line.key: line for line in theirs}
    keys = sorted(own.keys() | other.keys(), key=lambda key: key.order)
    pairs = (Move(key, own.get(key), other.get(key)) for key in keys)
    return [pair for pair in pairs if pair.difference or _energies_differ(pair)]


def _sort(key: Key) -> str:
    if key.day:
        return "period" if key.period else "day's total"
    if key.charge in _TOTALS:
        return "side's total"
    return "month's total" if key.charge in {*DAILY_CHARGES, "SSC"} else "monthly charge"


def _energies_differ(pair: Move) -> bool:
    """Theirs may show fewer decimals."""
    _, ours, theirs = pair
    if not (ours and theirs) or ours.kwh is None or theirs.kwh is None:
        return False
    return 2 * abs(ours.kwh - theirs.kwh).scaleb(-min(int(theirs.kwh.as_tuple().exponent), 0)) > 1
