"""Faults as data, so that one rejection can list all that is wrong with a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_LISTED = 100
LONGEST_QUOTE = 60


class Fault(NamedTuple):
    """A stable code, a sentence that gives the cause and the remedy, and the line."""

    code: str
    message: str
    line: int | None = None


class FaultError(Exception):
    """A fault that stops the reading of a row or, if no row catches it, of the file."""

    def __init__(self, code: str, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.fault = Fault(code, message, line)


@dataclass
class Findings:
    """The faults and warnings of one file: the first `MOST_LISTED` of each."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    # How the file was read and what it was taken to say, each under a short name.
    understood: dict[str, str] = field(default_factory=dict)
    # Whether it stops where a whole file seldom does, so that its writer may only have paused.
    may_be_cut: bool = False

    def fault(self, code: str, message: str, line: int | None = None) -> None:
        _note(self.faults, Fault(code, message, line))

    def warn(self, code: str, message: str, line: int | None = None) -> None:
        _note(self.warnings, Fault(code, message, line))

    def add(self, other: "Findings") -> None:
        """Take over all that was found in a part of the file."""
        for fault in other.faults:
            self.fault(*fault)
        for warning in other.warnings:
            self.warn(*warning)
        self.understood |= other.understood
        self.may_be_cut |= other.may_be_cut

    @property
    def full(self) -> bool:
        """Whether reading on could add nothing to the list of faults."""
        return len(self.faults) >= MOST_LISTED

    @contextmanager
    def at(self, line: int | None) -> Iterator[None]:
        """Note a `FaultError` raised in the block against `line`, and carry on after it."""
        try:
            yield
        except FaultError as error:
            self.fault(error.fault.code, error.fault.message, error.fault.line or line)


def _note(listed: list[Fault], fault: Fault) -> None:
    if len(listed) < MOST_LISTED and fault not in listed:
        listed.append(fault)


def quoted(text: str) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…")
