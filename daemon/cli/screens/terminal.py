"""Laying out a terminal's screen. Every string is shown as it is, and never read as markup."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from formats.words import printable
from market.calendar.periods import local

WIDTH_IN_A_PIPE = 100


def text(words: object, style: str = "") -> Text:
    """Any value as styled text, with its control characters spelled out."""
    return Text(printable(str(words)), style)


class Screen:
    """Standard output, written as lines, aligned rows and titled sections."""

    def __init__(self) -> None:
        self._console = Console(highlight=False)
        if not self._console.is_terminal:
            self._console.width = WIDTH_IN_A_PIPE

    def line(self, *parts: str | Text) -> None:
        """Never broken, so that a path in it can be copied."""
        self._console.print(Text.assemble(*map(_as_text, parts)), soft_wrap=True)

    def rows(self, rows: Iterable[Sequence[str | Text]], right: Sequence[int] = ()) -> None:
        """Aligned and indented. Only the last column is wrapped."""
        cells = [[_as_text(cell) for cell in row] for row in rows]
        if not (count := max(map(len, cells), default=0)):
            return
        columns = (
            Column(
                justify="right" if n in right else "left", overflow="fold", no_wrap=n < count - 1
            )
            for n in range(count)
        )
        table = Table.grid(*columns, padding=(0, 2))
        for row in cells:
            table.add_row(*row)
        self.indented(table)

    def indented(self, block: RenderableType) -> None:
        for line in self._console.render_lines(Padding(block, (0, 0, 0, 2)), pad=False):
            shown = Text.assemble(*((each.text, each.style or "") for each in line))
            shown.rstrip()
            self.line(shown)

    def section(self, title: str, rows: Iterable[Sequence[str | Text]]) -> None:
        if rows := list(rows):
            self.line()
            self.line(text(title, "bold"))
            self.rows(rows)


def _as_text(cell: str | Text) -> Text:
    return cell if isinstance(cell, Text) else text(cell)


def short_day(day: date) -> str:
    """A day as "Fri 28 Oct"."""
    return f"{day:%a %d %b}"


def short_time(moment: datetime) -> str:
    """A moment in Belfast time, as "Wed 26 Oct 12:00"."""
    return f"{local(moment):%a %d %b %H:%M}"
