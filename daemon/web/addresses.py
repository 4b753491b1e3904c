"""The console's addresses: how a link is made, and how its days and numbers are read back."""

import re
from contextlib import suppress
from datetime import date
from typing import Any

from flask import request, url_for
from werkzeug.exceptions import BadRequest
from werkzeug.routing import BaseConverter, ValidationError

from daemon.queries.browse.tables import Wanted
from daemon.web.console import this_console
from market.calendar.months import Month

# Before a heading, it makes an argument that picks a table's lines: `is_period=24`.
PICK = "is_"

_YEAR = "(?:19|20|21)[0-9]{2}"


class DayConverter(BaseConverter):
    """A day in a path, as 2005-11-30."""

    regex = _YEAR + "-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise ValidationError from None


class MonthConverter(BaseConverter):
    """A month in a path, as 2005-11."""

    regex = _YEAR + "-(?:0[1-9]|1[0-2])"

    def to_python(self, value: str) -> Month:
        return Month.named(value)


class NumberConverter(BaseConverter):
    """The number of a receipt or a line, which the ledger can hold."""

    regex = "[0-9]{1,15}"

    def to_python(self, value: str) -> int:
        return int(value)


CONVERTERS = {"day": DayConverter, "month": MonthConverter, "number": NumberConverter}


def link(endpoint: str, **values: Any) -> str:
    """The address of a page, with the token."""
    return url_for(endpoint, **values, token=this_console().token)


def here(**changes: Any) -> str:
    """The address of the present page, with some arguments changed or, by None, left out."""
    kept = {k: v for k, v in request.args.lists() if re.fullmatch("[a-z][a-z_]*", k)}
    dropped = ("token", "notice", "endpoint")
    values = {k: v for k, v in kept.items() if k not in dropped} | (request.view_args or {})
    return link(str(request.endpoint), **values | changes)


def asked_number(name: str) -> int | None:
    """An argument that is a whole number, if it is given."""
    if not (text := request.args.get(name, "").replace(",", "").strip()):
        return None
    if not re.fullmatch(NumberConverter.regex, text):
        raise BadRequest(f"The {name} must be a whole number.")
    return int(text)


def asked_day() -> date | None:
    """The argument `day`, if it is given."""
    if not (text := request.args.get("day", "").strip()):
        return None
    with suppress(ValueError):
        if re.fullmatch(DayConverter.regex, text):
            return date.fromisoformat(text)
    raise BadRequest("Write the day as 2005-11-30.")


def asked_lines() -> Wanted:
    """The lines of a table that the arguments pick."""
    values = {k.removeprefix(PICK): v for k, v in request.args.lists() if k.startswith(PICK)}
    return Wanted(values, request.args.get("words", "").split())
