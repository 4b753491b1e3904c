"""A document under construction: its rows, and for each the way back to its working."""

from collections.abc import Callable
from datetime import date

from daemon.core.duties import Document, Working
from formats.output import Cell, csv_bytes
from market.working import Figure


class Draft:
    def __init__(self, *headings: str) -> None:
        self._rows: list[tuple[Cell, ...]] = [headings]
        self._working: list[Working] = []

    def add(self, *cells: Cell) -> None:
        self._rows.append(cells)

    def explain(self, figure: Callable[[], Figure], period: int | None, *words: str) -> None:
        """Give a working for the row just added."""
        self._working.append(Working(len(self._rows), figure, period, words))

    def document(self, kind: str, party: str, day: date) -> Document:
        return Document(kind, party, day, csv_bytes(self._rows), working=lambda: self._working)
