"""A caller's days, times and numbers as Tieline's own, and the system's errors as Tieline's."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from os import PathLike
from typing import TypeAlias

from daemon.config.site import SiteError
from daemon.core.errors import in_words
from formats.tables.cells import read_date
from market.calendar.periods import BELFAST
from market.faults import FaultError

File: TypeAlias = str | PathLike[str]
Day: TypeAlias = date | str
Number: TypeAlias = int | float | Decimal | str


@contextmanager
def own_errors() -> Iterator[None]:
    """Raise a `SiteError` for a file or a ledger that cannot be used."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.Error) as error:
        raise SiteError(in_words(error)) from error
    except FaultError as error:
        raise SiteError(error.fault.message) from None


def as_day(day: Day) -> date:
    """A date, or text such as 2005-10-28."""
    with own_errors():
        return read_date(f"{day:%Y-%m-%d}" if isinstance(day, date) else day, "The day")


def as_time(time: datetime | str) -> datetime:
    """A datetime or ISO 8601 text, which is in Belfast time unless it has an offset."""
    try:
        moment = datetime.fromisoformat(time) if isinstance(time, str) else time
    except ValueError:
        raise SiteError(f"{time!r} is no time. Write it as 2005-10-26T16:00:00.") from None
    as_day(moment)
    return moment.replace(tzinfo=moment.tzinfo or BELFAST, microsecond=0).astimezone(UTC)


def as_number(value: Number, name: str, *, least: int | None = None) -> Decimal:
    """An exact number. A float counts as it is printed, so 0.1 is a tenth."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite():
        raise SiteError(f"{name} is {value!r}, which is not a number.")
    if least is not None and number < least:
        raise SiteError(f"{name} is {value}, and cannot be below {least}.")
    return number
