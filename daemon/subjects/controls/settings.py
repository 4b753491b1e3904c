"""`[controls]` in tieline.toml."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from daemon.config.config import toml_part
from daemon.config.tables import Table, within
from market.controls import Bounds


class Controls(Table):
    """`[controls]`: what may go out by itself, and what is flagged."""

    approve_above_pounds: Annotated[Decimal, within(0, 10**9, "pounds")] = Decimal(0)
    # A total is flagged if it is so many times the last version's, or the last month's.
    large_change_times: Annotated[Decimal, within(1, 1000, "times")] = Decimal(2)
    large_month_times: Annotated[Decimal, within(1, 1000, "times")] = Decimal(5)
    large_change_pounds: Annotated[Decimal, within(0, 10**9, "pounds")] = Decimal(100)
    # How long before a draft is due its alarm is raised.
    alarm_business_days: Annotated[int, within(0, 20, "Business Days")] = 2

    @property
    def between_versions(self) -> Bounds:
        return Bounds(self.large_change_times, self.large_change_pounds)

    @property
    def between_months(self) -> Bounds:
        return Bounds(self.large_month_times, self.large_change_pounds)

    def is_weakened_by(self, other: "Controls | None") -> bool:
        """Whether the other lets more through unseen."""
        bounds = (
            "approve_above_pounds",
            "large_change_times",
            "large_month_times",
            "large_change_pounds",
        )
        return other is None or any(getattr(other, n) > getattr(self, n) for n in bounds)


class _File(Table):
    controls: Controls | None = Field(default=None)


CONTROLS = toml_part("tieline.toml", _File, lambda file, _: file.controls)
