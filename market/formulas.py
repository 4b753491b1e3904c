"""Spell out a figure's formula, once in the rule book's words and once in numbers."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from market.exact import plain
from market.working import Figure

PLACES, SHORT_PLACES = 15, 9
# An operand is bracketed if it binds less tightly than its operator.
BINDING = {"+": 1, "−": 1, "×": 2, "÷": 2}
ATOM = 3
FUNCTIONS = {
    "abs": "|{}|",
    "lesser": "lesser of ({}, {})",
    "greater": "greater of ({}, {})",
    "whole": "whole share of ({})",
}


def number(value: Fraction) -> str:
    """Exact, or else cut short with an ellipsis."""
    text = plain(value, PLACES)
    return text if Fraction(text) == value else f"{plain(value, SHORT_PLACES)}…"


def definition(figure: Figure) -> Figure:
    """The figure's calculation, without its own name."""
    return Figure(figure.value, figure.operator, figure.operands)


def in_words(figure: Figure) -> str:
    """A figure's formula, with the names of its terms."""
    return _spelled(definition(figure), lambda term: term.name or number(term.value))[0]


def in_numbers(figure: Figure) -> str:
    """A figure's formula, with the values of its terms."""
    return _spelled(definition(figure), lambda term: number(term.value))[0]


def steps(figure: Figure) -> Iterator[Figure]:
    """The figure and the unnamed steps of its own formula."""
    yield figure
    for part in (*figure.operands, *figure.grounds):
        if not part.name:
            yield from steps(part)


def terms(figure: Figure) -> list[Figure]:
    """The named figures that its formula uses, or that decided which formula applies."""
    parts = (*figure.operands, *figure.grounds)
    found = (term for part in parts for term in ([part] if part.name else terms(part)))
    return list({(t.name, t.value, t.sources): t for t in found}.values())


def _spelled(figure: Figure, spell: Callable[[Figure], str]) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if figure.name or not figure.operands:
        text = spell(figure)
        return text, 0 if text.startswith("-") else ATOM
    operator, operands = figure.operator, [_spelled(each, spell) for each in figure.operands]
    if operator == "=":
        return operands[0]
    if operator == "negative":
        return f"−{_bracketed(operands[0], ATOM)}", BINDING["×"]
    if operator in FUNCTIONS:
        return FUNCTIONS[operator].format(*(text for text, _ in operands)), ATOM
    binding = BINDING[operator]
    on_the_right = binding + (operator in "−÷")
    rest = (_bracketed(each, on_the_right) for each in operands[1:])
    return f" {operator} ".join([_bracketed(operands[0], binding), *rest]), binding


def _bracketed(operand: tuple[str, int], needed: int) -> str:
    text, binding = operand
    return text if binding >= needed else f"({text})"
