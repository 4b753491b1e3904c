"""The schema of each kind of issued file, for the programs that collect them.

A CSV file's is a Frictionless Table Schema, made from its writer's declaration. A JSON file's is a
JSON Schema.
"""

from typing import Any, TypeAlias

from formats.columns import Column, IssuedTable
from formats.issued import TABLES

Schema: TypeAlias = dict[str, Any]

_OF_A_TYPE: dict[str, Schema] = {
    "boolean": {"trueValues": ["Y"], "falseValues": ["N"]},
    "time": {"format": "%H:%M"},
}


def table_schema(kind: str, table: IssuedTable) -> Schema:
    """The Table Schema of a kind of CSV file, with what its total and its versions mean."""
    total: Schema = {"column": table.total.column} if table.total else {}
    if table.total and table.total.where:
        total["where"] = dict([table.total.where])
    further = {
        "total": total,
        "noRows": table.no_rows,
        "headerRecord": [_field(column) for column in table.header_record],
    }
    return {
        "name": kind.lower(),
        "description": table.about,
        "fields": [_field(column) for column in table.columns],
        "missingValues": [""],
        "supersedes": not table.adds,
        **{name: value for name, value in further.items() if value},
    }


def _field(column: Column) -> Schema:
    return {
        "name": column.name,
        "type": column.type,
        **_OF_A_TYPE.get(column.type, {}),
        **({"unit": column.unit} if column.unit else {}),
        "description": column.meaning + (f" Blank {column.blank}." if column.blank else ""),
        "constraints": {"required": not column.blank},
    }


def _value(types: str, meaning: str, **rules: Any) -> Schema:
    listed = types.split()
    return {"type": listed if listed[1:] else types, "description": meaning, **rules}


def _object(meaning: str, required: Schema, **optional: Schema) -> Schema:
    """It allows other fields, since a later release may add some."""
    return _value("object", meaning, properties=required | optional, required=list(required))


_SHA256 = "^[0-9a-f]{64}$"
_FAULT = _object(
    "One thing that is wrong or doubtful.",
    {
        "code": _value("string", "A stable word for its kind, such as late."),
        "message": _value("string", "The cause and the remedy. The wording may change."),
        "line": _value("integer null", "Its line in the file, if it has one."),
    },
)
_ACK = _object(
    "The answer to one file that was received.",
    {
        "receipt": _value("integer", "The file's number among all that the site has received."),
        "file": _value("string", "Its name."),
        "sha256": _value("string null", "Its hash, unless it was refused unread.", pattern=_SHA256),
        "kind": _value("string null", "Its kind, such as ians, if it was recognised."),
        "received_at": _value("string", "When it came, on Belfast's clocks.", format="date-time"),
        "status": _value(
            "string",
            "What became of it. Only an accepted file counts.",
            enum=["accepted", "rejected", "duplicate", "test"],
        ),
        "reasons": _value("array", "Why it was rejected: the first 100 faults.", items=_FAULT),
        "warnings": _value("array", "What is doubtful: the first 100 warnings.", items=_FAULT),
    },
    envelope=_object(
        "The mail or ZIP file that it came in.",
        {
            "file": _value("string", "Its name."),
            "sha256": _value("string null", "Its hash.", pattern=_SHA256),
            "from": _value("string null", "The address that a mail is from."),
        },
    ),
    understood=_value(
        "object",
        "What it was taken to say, in words: its trading_day, its totals, what it replaces, and "
        "correct_by, the deadline for a correction.",
        additionalProperties={"type": "string"},
    ),
)
_LISTED = _object(
    "One issued file.",
    {
        "name": _value("string", "Its name, in the same folder."),
        "sha256": _value("string", "The hash of its bytes.", pattern=_SHA256),
        "kind": _value("string", "The word with which its name begins, such as DAILY or ACK."),
        "day": _value("string null", "Its Trading Day, if it is for one.", format="date"),
        "scope": _value("string", "What it is for: a day, a month, an auction or a receipt."),
        "version": _value("integer", "Its version, from 1.", minimum=1),
        "rows": _value("integer null", "For a CSV file, the number of rows below the first."),
        "total": _value(
            "string null",
            "The exact sum that its kind's schema names under total, if that names one.",
            pattern=r"^-?[0-9]+(\.[0-9]+)?$",
        ),
        "supersedes": _value("string null", "The file that it wholly replaces, if any."),
    },
)
_MANIFEST = _object(
    "The files that a party has been issued since its last manifest.",
    {
        "party": _value("string", "The party's id, or operator."),
        "sequence": _value("integer", "One more than that of the party's last.", minimum=1),
        "issued_at": _value("string", "When it was issued.", format="date-time"),
        "backlog": _value(
            "boolean",
            "Whether its files were issued while manifests were off, and so may have been "
            "collected already.",
        ),
        "files": _value("array", "The files, in order of issue.", items=_LISTED, minItems=1),
    },
)
_DRAFT = "https://json-schema.org/draft/2020-12/schema"

# Under the word with which a file's name begins.
SCHEMAS: dict[str, Schema] = {
    "ACK": {"$schema": _DRAFT, "title": "ACK", **_ACK},
    "MANIFEST": {"$schema": _DRAFT, "title": "MANIFEST", **_MANIFEST},
    **{kind: table_schema(kind, table) for kind, table in TABLES.items()},
}
