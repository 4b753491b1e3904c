"""What a form's tables state: whole kWh by role and by name, and the sums that must hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Self, TypedDict

from formats.forms import headings
from formats.forms.grid import Grid
from formats.forms.headings import TOTAL, Block, Column, Roles
from formats.forms.identification import Identification, placeholder
from formats.forms.labels import Page
from formats.tables.cells import read_identifier
from market.calendar.periods import periods
from market.faults import FaultError, quoted
from market.trading.forms import Profile


class Common(TypedDict):
    """The fields that every form with a table has."""

    day: date
    lines: tuple[int | None, ...]
    named_at: dict[str, int]
    in_mw: bool


@dataclass
class Amounts:
    """The columns of a form's tables, which a reader asks for by role."""

    page: Page
    day: date
    _grids: list[Grid] = field(default_factory=list)
    _profiles: dict[tuple[str, str], Profile] = field(default_factory=dict)

    @classmethod
    def of(cls, page: Page, day: date, roles: Roles) -> Self:
        """The amounts of a form with one table."""
        amounts = cls(page, day)
        amounts.read(list(headings.blocks(page.rows)), roles)
        return amounts

    def read(self, blocks: Sequence[Block], roles: Roles) -> None:
        """A second table that names no unit is in the unit of the first."""
        grid = Grid(self.page, self.day, in_mw=self._in_mw)
        self._grids.append(grid)
        if not blocks:
            self.page.findings.fault("no_table", "The form has no columns headed Start and End.")
            return
        grid.read(blocks, roles)
        identification = Identification(self.page)
        for column, kwh in grid.profiles.items():
            try:
                self._keep(column, kwh, identification if column.role in roles.groups else None)
            except FaultError as error:
                code, message, line = error.fault
                self.page.findings.fault(code, message, line or column.line)
                grid.unread.update(grid.rows)

    def common(self) -> Common:
        return Common(
            day=self.day, lines=self._lines, named_at=self.page.named_at, in_mw=self._in_mw
        )

    def has(self, role: str) -> bool:
        return any(its == role for its, _ in self._profiles)

    def named(self, role: str) -> dict[str, Profile]:
        return {name: kwh for (its, name), kwh in self._profiles.items() if its == role}

    def sum_of(self, *roles: str) -> Profile:
        profiles = [kwh for (role, _), kwh in self._profiles.items() if role in roles]
        return tuple(sum(kwh[i] for kwh in profiles) for i in range(len(periods(self.day))))

    def check_total(self, parts: Sequence[str], said: str) -> None:
        """The column of totals repeats what the others say, so a form may do without it."""
        if self.has(TOTAL):
            untotalled = self._grids[0].untotalled
            self.check_equal(self.sum_of(*parts), self.sum_of(TOTAL), said, skip=untotalled)

    def check_equal(
        self, parts: Profile, whole: Profile, said: str, skip: Iterable[int] = ()
    ) -> None:
        """`said` is a sentence with a place for each of the two amounts."""
        passed_over = set(skip).union(*(grid.unread for grid in self._grids))
        for period, part, total, line in zip(
            periods(self.day), parts, whole, self._lines, strict=True
        ):
            if part != total and period.number not in passed_over:
                where = f"In period {period.number} (from {period.start_label}) "
                message = where + said.format(f"{part} kWh", f"{total} kWh")
                self.page.findings.fault("sum", message, line)

    @property
    def _in_mw(self) -> bool:
        return any(grid.in_mw for grid in self._grids)

    @property
    def _lines(self) -> tuple[int | None, ...]:
        lines = {number: row.line for number, row in self._grids[0].rows.items()}
        return tuple(lines.get(period.number) for period in periods(self.day))

    def _keep(self, column: Column, kwh: Profile, identification: Identification | None) -> None:
        name = self._name(column, kwh, identification) if identification else ""
        if name is None:
            return
        if (column.role, name) in self._profiles:
            what = quoted(name) if name else "the same amount"
            raise FaultError("repeated", f"Two columns are for {what}. Make them one.")
        self._profiles[column.role, name] = kwh

    def _name(self, column: Column, kwh: Profile, identification: Identification) -> str | None:
        """Whom a column is for, or None for a spare column that was left empty."""
        named = identification.resolve(column.name, column.line) if column.name else None
        if not any(kwh) and (named is None or placeholder(named.name)):
            return None
        if named is None:
            raise FaultError(
                "unidentified",
                f"Column {column.name or column.place + 1} has amounts, but the form does not say "
                "whose they are. Head it with an id, or fill in the identification table.",
            )
        name = read_identifier(named.name, "A column's name")
        self.page.named_at.setdefault(name, named.line)
        return name
